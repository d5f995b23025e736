import { getKernelRuntime } from '../../../kernels/runtime';
import { copyBytes, withScratch } from '../../../kernels/scratch';
import { JPEG_MARKER, type JpegHeader } from './jpeg-markers';

const MAX_CODE_BITS = 16;
/** Most codes are no longer than this, and their table fits the fastest cache. */
const SHORT_CODE_BITS = 8;

/** Maps the next 16 bits of the stream to `codeLength * 256 + symbol`. */
function fillHuffmanTable(table: Uint16Array, { segments }: JpegHeader, tableId: number): void {
  table.fill(0);
  for (const { body } of segments.filter(({ marker }) => marker === JPEG_MARKER.huffmanTables)) {
    for (let offset = 0; offset + MAX_CODE_BITS < body.length;) {
      let symbol = offset + 1 + MAX_CODE_BITS;
      for (let length = 1, from = 0; length <= MAX_CODE_BITS; length++) {
        for (let left = body[offset + length]; left > 0; left--, symbol++) {
          const to = from + 2 ** (MAX_CODE_BITS - length);
          if (body[offset] === tableId) table.fill(length * 256 + body[symbol], from, to);
          from = to;
        }
      }
      offset = symbol;
    }
  }
}

/** The entries of `table` whose codes have at most `SHORT_CODE_BITS`, indexed by that many bits. */
const selectShortCodes = (table: Uint16Array): number[] =>
  Array.from({ length: 2 ** SHORT_CODE_BITS }, (_, bits) => {
    const entry = table[bits << (MAX_CODE_BITS - SHORT_CODE_BITS)];
    return entry >> 8 <= SHORT_CODE_BITS ? entry : 0;
  });

/** Lossless JPEG with one component (ITU-T T.81 annex H). Throws on a stream that ends early. */
export function decodeLosslessJpeg(header: JpegHeader): Uint16Array {
  const { segments, columns, rows, precision, scan } = header;
  const [, , tables, predictor, , shift] = segments[segments.length - 1].body;
  const restart = segments.find(({ marker }) => marker === JPEG_MARKER.restartInterval);
  const pixels = new Uint16Array(columns * rows);
  const pixelsPerInterval = restart?.body.readUInt16BE(0) || pixels.length;
  if (pixelsPerInterval % columns !== 0 || !(predictor >= 1 && predictor <= 7)) {
    throw new RangeError('The scan header is damaged.');
  }
  withScratch((scratch) => {
    const codes = scratch.allocate(Uint16Array, 2 ** MAX_CODE_BITS);
    fillHuffmanTable(codes, header, tables >> 4);
    const decoded = scratch.allocate(Uint16Array, pixels.length);
    const isValid = getKernelRuntime().kernels.decodeLosslessScan(
      scratch.copy(Uint8Array, scan).byteOffset,
      scan.length,
      scratch.allocate(Uint8Array, scan.length + 12).byteOffset,
      codes.byteOffset,
      scratch.copy(Uint16Array, selectShortCodes(codes)).byteOffset,
      decoded.byteOffset,
      columns,
      rows,
      pixelsPerInterval / columns,
      predictor,
      1 << (precision - shift - 1),
    );
    if (!isValid)
      throw new RangeError('The scan ends early, or has a code that is not in its table.');
    copyBytes(decoded, pixels);
  });
  return shift ? pixels.map((value) => value << shift) : pixels;
}
