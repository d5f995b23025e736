import { open, type FileHandle } from 'node:fs/promises';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { translateReadError } from './file-errors';

/** Sequential access to a file's bytes, decompressed if necessary. */
export interface ByteSource {
  readonly compressed: boolean;
  /** An upper bound on the byte count, by which a header that declares more is rejected early. */
  readonly maxBytes: number;
  /**
   * Fills `target` and returns the byte count, which is smaller only at the end of the data. A
   * checksum is verified when the end is reached.
   */
  readInto(target: Uint8Array): Promise<number>;
}

/** Deflate cannot compress by more than this. */
const MAX_DEFLATE_RATIO = 1032;
/** Larger chunks need fewer calls to zlib's thread, and smaller ones fit the CPU cache. */
const CHUNK_BYTES = 2 ** 20;
const MIN_CHUNK_BYTES = 2 ** 14;
const MAX_READ_BYTES = 2 ** 30;

/** Returns the byte count, which is less than the length of `target` only at the end of the file. */
async function readAt(handle: FileHandle, target: Uint8Array, position: number): Promise<number> {
  let filledBytes = 0;
  while (filledBytes < target.length) {
    const length = Math.min(target.length - filledBytes, MAX_READ_BYTES);
    const { bytesRead } = await handle.read(target, filledBytes, length, position + filledBytes);
    if (bytesRead === 0) break;
    filledBytes += bytesRead;
  }
  return filledBytes;
}

function createFileSource(handle: FileHandle, start: number, size: number): ByteSource {
  let position = start;
  async function readInto(target: Uint8Array): Promise<number> {
    // Copying from the page cache into new pages is bound by the CPU, so two halves run in parallel.
    const half = Math.max(CHUNK_BYTES, Math.ceil(target.length / 2));
    const [firstBytes, secondBytes] = await Promise.all([
      readAt(handle, target.subarray(0, half), position),
      readAt(handle, target.subarray(half), position + half),
    ]);
    const filledBytes = firstBytes < half ? firstBytes : half + secondBytes;
    position += filledBytes;
    return filledBytes;
  }
  return { compressed: false, maxBytes: size - start, readInto };
}

async function* decompress(file: string, compressedSource: ByteSource): AsyncGenerator<Uint8Array> {
  const { createUnzip } = await import('node:zlib');
  const { Readable, pipeline } = await import('node:stream');
  // Large buffers would make the garbage collector dominate the time for many small files.
  const chunkSize = Math.min(
    CHUNK_BYTES,
    MIN_CHUNK_BYTES + 4 * Math.max(0, compressedSource.maxBytes),
  );
  async function* readChunks(): AsyncGenerator<Uint8Array> {
    for (;;) {
      const chunk = Buffer.allocUnsafe(chunkSize);
      const length = await compressedSource.readInto(chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  }
  const input = Readable.from(readChunks(), { highWaterMark: 1 });
  try {
    yield* pipeline(input, createUnzip({ chunkSize }), () => undefined);
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code ?? '';
    if (code === 'Z_BUF_ERROR') {
      throw new InputError(
        createDiagnostic('formats.truncated', { file, part: 'compressed-data' }),
      );
    }
    throw code.startsWith('Z_')
      ? new InputError(createDiagnostic('formats.corrupt-compression', { file }))
      : error;
  }
}

function createDecompressedSource(chunks: AsyncIterator<Uint8Array>, size: number): ByteSource {
  let pending: Uint8Array = new Uint8Array(0);
  async function readInto(target: Uint8Array): Promise<number> {
    let filledBytes = 0;
    while (filledBytes < target.length) {
      if (pending.length === 0) {
        const next = await chunks.next();
        if (next.done) break;
        pending = next.value;
      }
      const length = Math.min(pending.length, target.length - filledBytes);
      target.set(pending.subarray(0, length), filledBytes);
      pending = pending.subarray(length);
      filledBytes += length;
    }
    return filledBytes;
  }

  return { compressed: true, maxBytes: size * MAX_DEFLATE_RATIO, readInto };
}

const isGzip = (magicBytes: Uint8Array): boolean =>
  magicBytes[0] === 0x1f && magicBytes[1] === 0x8b && magicBytes[2] === 8;

interface ByteSourceOptions {
  readonly start?: number;
  /** Gzip or zlib. By default, gzip is detected from the magic bytes. */
  readonly compressed?: boolean;
}

export async function openByteSource(
  file: string,
  { start = 0, compressed }: ByteSourceOptions,
): Promise<{ source: ByteSource; close(): Promise<void> }> {
  let handle: FileHandle | undefined;
  let chunks: AsyncGenerator<Uint8Array> | undefined;
  const close = async (): Promise<void> => {
    await chunks?.return(undefined);
    await handle?.close();
  };
  try {
    handle = await open(file, 'r');
    const { size } = await handle.stat();
    const fileSource = createFileSource(handle, start, size);
    if (!(compressed ?? isGzip((await handle.read(Buffer.alloc(3), 0, 3, start)).buffer))) {
      return { source: fileSource, close };
    }
    chunks = decompress(file, fileSource);
    return { source: createDecompressedSource(chunks, fileSource.maxBytes), close };
  } catch (error) {
    await close();
    throw translateReadError(file, error);
  }
}

/** Keeps `file` open while `action` runs. */
export async function withByteSource<T>(
  file: string,
  options: ByteSourceOptions,
  action: (source: ByteSource) => Promise<T>,
): Promise<T> {
  const { source, close } = await openByteSource(file, options);
  try {
    return await action(source);
  } catch (error) {
    throw translateReadError(file, error);
  } finally {
    await close();
  }
}

/** The next `count` bytes, or fewer at the end. */
export async function readBytes(source: ByteSource, count: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(count);
  return bytes.subarray(0, await source.readInto(bytes));
}

export async function skipBytes(source: ByteSource, count: number): Promise<void> {
  const scratch = new Uint8Array(Math.min(count, CHUNK_BYTES));
  for (let remaining = count; remaining > 0; remaining -= scratch.length) {
    if ((await source.readInto(scratch.subarray(0, remaining))) === 0) return;
  }
}

export function createMemorySource(bytes: Uint8Array): ByteSource {
  let rest = bytes;
  async function readInto(target: Uint8Array): Promise<number> {
    const chunk = rest.subarray(0, target.length);
    target.set(chunk);
    rest = rest.subarray(chunk.length);
    return chunk.length;
  }
  return { compressed: false, maxBytes: bytes.length, readInto };
}
