import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeWireMessage, encodeWireMessage, readWireMessages } from '@shared/api/wire';

const MESSAGES = [
  { text: 'Müller 頭', nothing: null, odd: [NaN, Infinity, -Infinity] },
  { bytes: Uint8Array.of(1, 2, 3), inner: [{ values: Float64Array.of(0.1, NaN) }] },
  { part: Int16Array.of(-1, -2, -3, -4).subarray(1, 3), empty: new Float32Array() },
  {},
];

it('round-trips typed arrays and non-finite numbers for any chunk boundaries', async () => {
  const bytes = Buffer.concat(MESSAGES.map(encodeWireMessage));
  const cuts = fc.array(fc.nat(bytes.length), { maxLength: 40 });
  const property = fc.asyncProperty(cuts, async (offsets) => {
    const ends = [0, ...offsets.sort((a, b) => a - b), bytes.length];
    const stream = new ReadableStream({
      start(controller) {
        ends.slice(1).forEach((end, i) => controller.enqueue(bytes.subarray(ends[i], end)));
        controller.close();
      },
    });
    const received = [];
    for await (const frame of readWireMessages(stream)) received.push(frame);
    expect(received).toEqual(MESSAGES);
  });
  await fc.assert(property, { seed: 1 });
});

it('encodes a Buffer as a Uint8Array', () => {
  expect(decodeWireMessage(encodeWireMessage([Buffer.from('ab')]).buffer)).toEqual([
    Uint8Array.of(97, 98),
  ]);
});
