import { closeSync, openSync, write, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import { flushDescriptor, flushWrittenFile } from './durable';

export type FileContent = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** After this many bytes, the start of a file is flushed while the rest is computed and written. */
const EARLY_FLUSH_BYTES = 2 ** 22;
/** A smaller write takes less time than a round trip through the thread pool. */
const MIN_ASYNC_WRITE_BYTES = 2 ** 18;

/** Returns the number of bytes written, which can be less than the length of `bytes`. */
async function writeBytes(descriptor: number, bytes: Uint8Array): Promise<number> {
  if (bytes.length < MIN_ASYNC_WRITE_BYTES) return writeSync(descriptor, bytes);
  return (await promisify(write)(descriptor, bytes)).bytesWritten;
}

async function writeChunks(
  descriptor: number,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  let earlyFlush = Promise.resolve();
  let isFlushing = false;
  let unflushedBytes = 0;
  try {
    for await (const chunk of chunks) {
      for (let offset = 0; offset < chunk.length;) {
        if (unflushedBytes >= EARLY_FLUSH_BYTES && !isFlushing) {
          isFlushing = true;
          unflushedBytes = 0;
          // After a failure `isFlushing` stays set, so `earlyFlush` keeps the error.
          earlyFlush = flushDescriptor(descriptor).then(() => void (isFlushing = false));
          earlyFlush.catch(() => undefined);
        }
        const piece = chunk.subarray(offset, offset + EARLY_FLUSH_BYTES);
        const writtenBytes = await writeBytes(descriptor, piece);
        offset += writtenBytes;
        unflushedBytes += writtenBytes;
      }
    }
  } finally {
    await earlyFlush;
  }
}

/** Creates and flushes `file`, which must not exist. The caller flushes its directory. */
export async function writeNewFile(file: string, content: FileContent): Promise<void> {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  const descriptor = openSync(file, 'wx');
  try {
    await writeChunks(descriptor, bytes instanceof Uint8Array ? [bytes] : bytes);
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
  await flushWrittenFile(file, descriptor);
}
