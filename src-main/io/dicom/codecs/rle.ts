import type { CodedFrame } from './coded-frame';

const HEADER_BYTES = 64;

/** Unpacks one segment's runs into every `stride`th byte. */
function unpackSegment(segment: Uint8Array, target: Uint8Array, stride: number): void {
  for (let from = 0, to = 0; to < target.length;) {
    if (from + 1 >= segment.length) throw new RangeError('A segment ends early.');
    const code = segment[from++];
    if (code < 128) {
      for (let remaining = code + 1; remaining > 0; remaining--, to += stride)
        target[to] = segment[from++];
    } else if (code > 128) {
      const value = segment[from++];
      for (let remaining = 257 - code; remaining > 0; remaining--, to += stride) target[to] = value;
    }
  }
}

/** DICOM's run-length coding (PS3.5 annex G): one segment for each byte, the highest first. */
export function decodeRle({ bytes, columns, rows, bytesPerPixel }: CodedFrame): Uint8Array {
  const header = new DataView(bytes.buffer, bytes.byteOffset, HEADER_BYTES);
  const readField = (index: number): number => header.getUint32(index * 4, true);
  if (readField(0) !== bytesPerPixel) throw new RangeError('The segments do not fit the pixels.');
  const pixels = new Uint8Array(columns * rows * bytesPerPixel);
  for (let segment = 1; segment <= bytesPerPixel; segment++) {
    const end = segment < bytesPerPixel ? readField(segment + 1) : bytes.length;
    const target = pixels.subarray(bytesPerPixel - segment);
    unpackSegment(bytes.subarray(readField(segment), end), target, bytesPerPixel);
  }
  return pixels;
}
