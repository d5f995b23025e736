export const JPEG_MARKER = {
  huffmanTables: 0xc4,
  startOfScan: 0xda,
  restartInterval: 0xdd,
} as const;

/** The frame headers of baseline, extended, progressive and lossless JPEG, and of JPEG-LS. */
const FRAME_MARKERS = [0xc0, 0xc1, 0xc2, 0xc3, 0xf7];

export interface JpegSegment {
  readonly marker: number;
  readonly body: Buffer;
}

export interface JpegHeader {
  readonly segments: readonly JpegSegment[];
  readonly frameMarker: number;
  readonly precision: number;
  readonly rows: number;
  readonly columns: number;
  readonly components: number;
  /** The coded pixels and all that follows them. */
  readonly scan: Buffer;
}

/** The segments of a JPEG or JPEG-LS stream up to its first scan. Throws if they are damaged. */
export function readJpegHeader(stream: Uint8Array): JpegHeader {
  const bytes = Buffer.from(stream.buffer, stream.byteOffset, stream.length);
  if (bytes.readUInt16BE(0) !== 0xffd8) throw new RangeError('This is no JPEG stream.');
  const segments: JpegSegment[] = [];
  let offset = 2;
  while (segments.at(-1)?.marker !== JPEG_MARKER.startOfScan) {
    if (bytes[offset] !== 0xff) throw new RangeError('A marker is missing.');
    while (bytes[offset] === 0xff) offset++;
    const end = offset + 1 + bytes.readUInt16BE(offset + 1);
    segments.push({ marker: bytes[offset], body: bytes.subarray(offset + 3, end) });
    offset = end;
  }
  const frame = segments.find(({ marker }) => FRAME_MARKERS.includes(marker));
  if (!frame) throw new RangeError('The frame header is missing.');
  return {
    segments,
    frameMarker: frame.marker,
    precision: frame.body[0],
    rows: frame.body.readUInt16BE(1),
    columns: frame.body.readUInt16BE(3),
    components: frame.body[5],
    scan: bytes.subarray(offset),
  };
}
