import os from 'node:os';
import { promisify } from 'node:util';
import { constants, crc32, deflateRaw } from 'node:zlib';

/** Fixed, so that the file is the same on any number of cores. Smaller blocks compress worse. */
const BLOCK_BYTES = 2 ** 20;
/** On scans, the default level takes four times as long to save a few percent. */
export const COMPRESSION_LEVEL = 1;
const MEMBER_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const EMPTY_FINAL_BLOCK = Uint8Array.of(3, 0);

const SAMPLE_STRIDE_BYTES = 1009;
/** Above this fraction of multi-byte repeats, searching for matches is worth its time. */
const MAX_REPEAT_FRACTION = 0.03;

/**
 * Run-length encoding is twice as fast as the default strategy, and as compact for noise and a zero
 * background. CT air and 16-bit labels repeat multi-byte values, so they need the default.
 */
function selectStrategy(block: Buffer): number {
  let repeatCount = 0;
  for (let offset = 0; offset + 12 <= block.length; offset += SAMPLE_STRIDE_BYTES) {
    const word = block.readInt32LE(offset);
    const repeated =
      word === block.readInt32LE(offset + 4) && word === block.readInt32LE(offset + 8);
    if (repeated && word !== block.readInt32LE(offset + 1)) repeatCount++;
  }
  const hasRepeats = repeatCount * SAMPLE_STRIDE_BYTES > MAX_REPEAT_FRACTION * block.length;
  return hasRepeats ? constants.Z_DEFAULT_STRATEGY : constants.Z_RLE;
}

/** A sync flush ends each block on a byte boundary, so the blocks concatenate into one stream. */
const compressBlock = (block: Buffer): Promise<Uint8Array> =>
  promisify(deflateRaw)(block, {
    level: COMPRESSION_LEVEL,
    strategy: selectStrategy(block),
    finishFlush: constants.Z_SYNC_FLUSH,
    chunkSize: Math.max(constants.Z_DEFAULT_CHUNK, block.length >> 1),
  });

/** One standard gzip member, whose blocks are compressed in parallel on zlib's threads. */
export async function* compressGzip(
  parts: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const maxInFlight = 2 * Math.min(os.availableParallelism(), 8);
  const inFlight: Promise<Uint8Array>[] = [];
  // Reuse the block buffers round-robin to avoid page faults on new allocations.
  const buffers: Buffer[] = [];
  let checksum = 0;
  let length = 0;
  yield MEMBER_HEADER;
  for await (const part of parts) {
    for (let start = 0; start < part.length; start += BLOCK_BYTES) {
      // Copy the bytes, because the caller may overwrite `part` during compression.
      const bytes = part.subarray(start, start + BLOCK_BYTES);
      const reusable = buffers.length < maxInFlight ? undefined : buffers.shift();
      const buffer =
        reusable && reusable.length >= bytes.length ? reusable : Buffer.allocUnsafe(bytes.length);
      buffers.push(buffer);
      const block = buffer.subarray(0, bytes.length).fill(bytes);
      inFlight.push(compressBlock(block));
      checksum = crc32(block, checksum);
      length += block.length;
      if (inFlight.length >= maxInFlight) yield* inFlight.splice(0, 1);
    }
  }
  yield* inFlight;
  yield EMPTY_FINAL_BLOCK;
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(checksum, 0);
  trailer.writeUInt32LE(length % 2 ** 32, 4);
  yield trailer;
}
