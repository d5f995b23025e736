import { open, type FileHandle } from 'node:fs/promises';
import { flushAndClose } from './durable';

/** Opening and closing a file is mostly latency, especially on a network drive. */
export const MAX_CONCURRENT_WRITES = 16;

type Chunks = readonly Uint8Array[];

async function writeAll(handle: FileHandle, chunks: Chunks): Promise<void> {
  const { bytesWritten } = await handle.writev([...chunks]);
  if (bytesWritten === chunks.reduce((sum, chunk) => sum + chunk.length, 0)) return;
  // After a short write, writing the remainder either completes the file or throws the cause.
  await handle.writeFile(Buffer.concat(chunks).subarray(bytesWritten));
}

/** Rejects only after all promises have settled, because the caller then removes the files. */
async function waitForAll(promises: readonly Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(promises);
  await Promise.all(promises);
}

/**
 * Writes and flushes new files, whose contents come in batches of up to `MAX_CONCURRENT_WRITES`.
 * Opening and flushing overlap with other batches, and a batch's buffers can be reused once the
 * next one is requested.
 */
export async function writeFileBatches(
  files: readonly string[],
  batches: AsyncIterable<readonly Chunks[]>,
): Promise<void> {
  const handles: Promise<FileHandle>[] = [];
  const closings: Promise<void>[] = [];
  const markHandled = <T>(promise: Promise<T>): Promise<T> => (
    promise.catch(() => undefined),
    promise
  );

  try {
    for await (const batch of batches) {
      const first = closings.length;
      const end = first + batch.length;
      const ahead = files.slice(handles.length, end + MAX_CONCURRENT_WRITES);
      handles.push(...ahead.map((file) => markHandled(open(file, 'wx'))));
      await waitForAll(
        batch.map(async (chunks, index) => writeAll(await handles[first + index], chunks)),
      );
      closings.push(
        ...handles.slice(first, end).map((handle) => markHandled(handle.then(flushAndClose))),
      );
      await Promise.all(
        closings.slice(
          Math.max(0, first - 2 * MAX_CONCURRENT_WRITES),
          Math.max(0, end - 2 * MAX_CONCURRENT_WRITES),
        ),
      );
    }
  } finally {
    const unused = handles.slice(closings.length).map(async (handle) => (await handle).close());
    await Promise.allSettled([...closings, ...unused]);
  }
  await Promise.all(closings);
  if (closings.length !== files.length) {
    throw new Error(`The batches held ${closings.length} contents for ${files.length} files.`);
  }
}
