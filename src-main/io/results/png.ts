// Encodes pictures with Node's zlib, which is several times as fast as a deflate in JavaScript.
import { crc32, deflateSync } from 'node:zlib';
import type { Canvas, Colour } from '../../core/picture/canvas';

const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
const BIT_DEPTH = 8;
const COLOUR_TYPES = { rgb: 2, indexed: 3 };
/** A higher level saves a few percent of the size, and takes twice as long. */
const COMPRESSION_LEVEL = 3;

function encodeUint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function encodeChunk(type: string, ...parts: Uint8Array[]): Buffer {
  const body = Buffer.concat([Buffer.from(type), ...parts]);
  return Buffer.concat([encodeUint32(body.length - type.length), body, encodeUint32(crc32(body))]);
}

/** With `palette`, `data` has one index for each pixel instead of three channels. */
export function encodePng(
  { width, height, data }: Canvas,
  palette?: readonly Colour[],
): Uint8Array {
  const rowBytes = data.length / height;
  // Each row starts with its filter type, which is 0 for none.
  const rows = new Uint8Array(data.length + height);
  for (let y = 0; y < height; y++) {
    rows.set(data.subarray(y * rowBytes, (y + 1) * rowBytes), y * (rowBytes + 1) + 1);
  }
  const format = Buffer.of(BIT_DEPTH, COLOUR_TYPES[palette ? 'indexed' : 'rgb'], 0, 0, 0);
  return Buffer.concat([
    SIGNATURE,
    encodeChunk('IHDR', encodeUint32(width), encodeUint32(height), format),
    ...(palette ? [encodeChunk('PLTE', Buffer.from(palette.flat()))] : []),
    encodeChunk('IDAT', deflateSync(rows, { level: COMPRESSION_LEVEL })),
    encodeChunk('IEND'),
  ]);
}
