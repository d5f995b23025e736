// Encoders for the compressed transfer syntaxes, to make test images with.
import { createRequire } from 'node:module';

export interface Frame {
  pixels: Uint8Array | Uint16Array | Int16Array;
  columns: number;
  rows: number;
}

const getFrameBytes = ({ pixels }: Frame) =>
  new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.byteLength);

function packBits(bytes: Uint8Array) {
  const packed = [];
  for (let index = 0; index < bytes.length;) {
    let run = 1;
    while (run < 128 && bytes[index + run] === bytes[index]) run++;
    const literal = bytes.subarray(index, index + 3);
    packed.push(...(run > 1 ? [257 - run, bytes[index]] : [literal.length - 1, ...literal]));
    index += run > 1 ? run : literal.length;
  }
  return Buffer.from(packed.length % 2 ? [...packed, 0] : packed);
}

export function encodeRle(frame: Frame) {
  const size = frame.pixels.BYTES_PER_ELEMENT;
  const header = new Uint32Array(16);
  let offset = 64;
  header[0] = size;
  const segments = Array.from({ length: size }, (_, segment) => {
    const packed = packBits(
      getFrameBytes(frame).filter((_, index) => index % size === size - 1 - segment),
    );
    header[segment + 1] = offset;
    offset += packed.length;
    return packed;
  });
  return Buffer.concat([new Uint8Array(header.buffer), ...segments]);
}

const toBigEndianBytes = (value: number) => [value >> 8, value & 0xff];
const segment = (marker: number, body: number[]) => [
  0xff,
  marker,
  ...toBigEndianBytes(body.length + 2),
  ...body,
];

function encodeLosslessInterval(pixels: Uint16Array, columns: number, predictor: number) {
  let bits = '';
  pixels.forEach((value, i) => {
    const a = pixels[i - 1];
    const b = pixels[i - columns];
    const c = pixels[i - columns - 1];
    const inner = [a, b, c, a + b - c, a + ((b - c) >> 1), b + ((a - c) >> 1), (a + b) >> 1];
    const prediction =
      i === 0 ? 32768 : i < columns ? a : i % columns === 0 ? b : inner[predictor - 1];
    const difference = ((value - prediction) << 16) >> 16;
    const size = 32 - Math.clz32(Math.abs(difference));
    const extra = difference < 0 ? difference + 2 ** size - 1 : difference;
    bits += size.toString(2).padStart(5, '0');
    if (size > 0 && size < 16) bits += extra.toString(2).padStart(size, '0');
  });
  const bytes = bits.match(/.{1,8}/g)!.map((byte) => parseInt(byte.padEnd(8, '1'), 2));
  return bytes.flatMap((byte) => (byte === 0xff ? [0xff, 0] : [byte]));
}

/** Sixteen-bit lossless JPEG, with a five-bit code for each size of difference. */
export function encodeLosslessJpeg(
  { pixels, columns, rows }: Frame,
  predictor = 1,
  restartRows = 0,
) {
  const counts = Array.from({ length: 16 }, (_, index) => (index === 4 ? 17 : 0));
  const interval = (restartRows || rows) * columns;
  const scan = [];
  for (let index = 0; index < pixels.length; index += interval) {
    if (index > 0) scan.push([0xff, 0xd0 + ((index / interval - 1) % 8)]);
    scan.push(
      encodeLosslessInterval(
        new Uint16Array(pixels.slice(index, index + interval)),
        columns,
        predictor,
      ),
    );
  }
  return Buffer.from([
    ...[0xff, 0xd8],
    ...segment(0xc3, [16, ...toBigEndianBytes(rows), ...toBigEndianBytes(columns), 1, 1, 0x11, 0]),
    ...segment(0xc4, [0, ...counts, ...Array(17).keys()]),
    ...(restartRows ? segment(0xdd, toBigEndianBytes(interval)) : []),
    ...segment(0xda, [1, 1, 0, predictor, 0, 0]),
    ...scan.flat(),
    ...[0xff, 0xd9],
  ]);
}

const load = createRequire(import.meta.url);

async function loadCompiledEncoder(library: string, name: string) {
  const module = await load(`@cornerstonejs/codec-${library}/wasmjs`)({ print: () => {} });
  return (frame: Frame) => {
    const encoder = new module[name]();
    const { columns: width, rows: height, pixels } = frame;
    const bitsPerSample = 8 * pixels.BYTES_PER_ELEMENT;
    const isSigned = pixels instanceof Int16Array;
    const layout = { width, height, bitsPerSample, componentCount: 1, isSigned };
    encoder.getDecodedBuffer(layout).set(getFrameBytes(frame));
    encoder.setDecompositions?.(2);
    encoder.encode();
    const stream = Buffer.from(encoder.getEncodedBuffer());
    encoder.delete();
    return stream;
  };
}

export const encodeJpegLs = await loadCompiledEncoder('charls', 'JpegLSEncoder');
export const encodeJpeg2000 = await loadCompiledEncoder('openjpeg', 'J2KEncoder');
export const encodeBaselineJpeg = await loadCompiledEncoder('libjpeg-turbo-8bit', 'JPEGEncoder');

/** Each lossless compressed syntax, with its encoder. */
export const COMPRESSED = {
  RLE: ['1.2.840.10008.1.2.5', encodeRle],
  'lossless JPEG': ['1.2.840.10008.1.2.4.70', encodeLosslessJpeg],
  'JPEG-LS': ['1.2.840.10008.1.2.4.80', encodeJpegLs],
  'JPEG 2000': ['1.2.840.10008.1.2.4.90', encodeJpeg2000],
} as const;

export function splitIntoThree(stream: Uint8Array) {
  const size = 2 * Math.ceil(stream.length / 6);
  return [0, 1, 2].map((part) => stream.subarray(part * size, (part + 1) * size));
}
