// A frame is two little-endian 32-bit sizes (the whole frame, then its JSON), the JSON, and the
// bytes of each typed array that the JSON refers to.

import type { Diagnostic } from '../diagnostics/diagnostic';

const ARRAYS = {
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
};
type ArrayName = keyof typeof ARRAYS;

const FRAME_HEADER_BYTES = 8;
/** Arrays are aligned to this many bytes, so that they can be viewed without copying. */
const ALIGNMENT = 8;
const alignSize = (size: number): number => Math.ceil(size / ALIGNMENT) * ALIGNMENT;

export type SerializedErrorKind = 'input' | 'usage' | 'cancelled' | 'fault';

export interface SerializedError {
  readonly kind: SerializedErrorKind;
  readonly message: string;
  /** Of an `input` or `usage` failure. */
  readonly diagnostic?: Diagnostic;
}

/** A response is any number of `progress` frames, followed by one `result` or `failure`. */
export type ReplyFrame =
  | { readonly type: 'progress'; readonly step: string; readonly fraction: number }
  | { readonly type: 'result'; readonly value: unknown }
  | ({ readonly type: 'failure' } & SerializedError);

export function encodeWireMessage(content: unknown): Uint8Array<ArrayBuffer> {
  const arrays: [number, Uint8Array][] = [];
  let arrayBytes = 0;
  // `this[key]` is the value before `toJSON`, which would expand a Buffer into an array.
  function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const original = this[key];
    if (typeof original === 'number' && !Number.isFinite(original))
      return { $number: String(original) };
    if (!ArrayBuffer.isView(original)) return value;
    const array = original as Uint8Array;
    const byteOffset = arrayBytes;
    arrays.push([byteOffset, new Uint8Array(array.buffer, array.byteOffset, array.byteLength)]);
    arrayBytes += alignSize(array.byteLength);
    return { $array: array[Symbol.toStringTag], at: byteOffset, length: array.length };
  }
  const json = new TextEncoder().encode(JSON.stringify(content, replace));
  const start = alignSize(FRAME_HEADER_BYTES + json.length);
  const frame = new Uint8Array(start + arrayBytes);
  const sizes = new DataView(frame.buffer);
  sizes.setUint32(0, frame.length, true);
  sizes.setUint32(4, json.length, true);
  frame.set(json, FRAME_HEADER_BYTES);
  for (const [byteOffset, array] of arrays) frame.set(array, start + byteOffset);
  return frame;
}

export function decodeWireMessage(frame: ArrayBuffer): unknown {
  const jsonBytes = new DataView(frame).getUint32(4, true);
  const json = new TextDecoder().decode(new Uint8Array(frame, FRAME_HEADER_BYTES, jsonBytes));
  const start = alignSize(FRAME_HEADER_BYTES + jsonBytes);
  return JSON.parse(json, (_key, value) => {
    if (typeof value?.$number === 'string') return Number(value.$number);
    if (!Object.hasOwn(ARRAYS, value?.$array)) return value;
    return new ARRAYS[value.$array as ArrayName](frame, start + value.at, value.length);
  });
}

/** Decodes the frames of a stream. Each byte is copied once, regardless of chunk boundaries. */
export async function* readWireMessages(
  stream: ReadableStream<Uint8Array>,
): AsyncGenerator<unknown> {
  const reader = stream.getReader();
  let frame = new Uint8Array(FRAME_HEADER_BYTES);
  let filled = 0;
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    for (let rest = read.value; rest.length > 0;) {
      const taken = rest.subarray(0, frame.length - filled);
      frame.set(taken, filled);
      filled += taken.length;
      rest = rest.subarray(taken.length);
      if (filled < frame.length) continue;
      if (filled === FRAME_HEADER_BYTES) {
        const header = frame;
        frame = new Uint8Array(new DataView(header.buffer).getUint32(0, true));
        frame.set(header);
      } else {
        yield decodeWireMessage(frame.buffer);
        [frame, filled] = [new Uint8Array(FRAME_HEADER_BYTES), 0];
      }
    }
  }
}
