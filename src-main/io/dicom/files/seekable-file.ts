import { closeSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { runConcurrently } from './run-concurrently';

export interface ReadRange {
  readonly start: number;
  readonly target: Uint8Array;
}

/** A disk file, a zip entry or a deflated stream, read on demand. */
export interface SeekableFile {
  readonly name: string;
  /** The length in bytes, or an upper bound if it is unknown before decompression. */
  readonly size: number;
  /** Changes when the content does. Absent if that cannot be told without reading the content. */
  readonly revision?: string;
  /** The first `length` bytes, or all of a shorter file. The next call may overwrite them. */
  head(length: number): Buffer;
  fill(ranges: readonly ReadRange[]): void;
  /** Like `fill`, but reads and inflates on Node's thread pool, so that several calls use several cores. */
  fillAsync(ranges: readonly ReadRange[]): Promise<void>;
}

export const createTruncatedPixelDataError = (file?: string): InputError =>
  new InputError(createDiagnostic('dicom.truncated-pixel-data', { file }));

/** `readSync` accepts at most 2 GB. */
const MAX_READ_BYTES = 2 ** 30;
/** The ranges of one file that are read at the same time. */
const MAX_CONCURRENT_RANGES = 4;

function readRange(descriptor: number, { start, target }: ReadRange): number {
  let totalBytes = 0;
  for (let bytesRead = 1; bytesRead > 0 && totalBytes < target.length; totalBytes += bytesRead) {
    const length = Math.min(target.length - totalBytes, MAX_READ_BYTES);
    bytesRead = readSync(descriptor, target, totalBytes, length, start + totalBytes);
  }
  return totalBytes;
}

const readAsync = promisify(read);

async function readRangeAsync(descriptor: number, { start, target }: ReadRange): Promise<number> {
  const length = Math.min(target.length, MAX_READ_BYTES);
  const { bytesRead } = await readAsync(descriptor, target, 0, length, start);
  if (bytesRead === target.length) return bytesRead;
  const remainder = { start: start + bytesRead, target: target.subarray(bytesRead) };
  return bytesRead + readRange(descriptor, remainder);
}

function translateSystemError(file: string, error: unknown): unknown {
  const { code: errorCode = '', syscall } = error as NodeJS.ErrnoException;
  return syscall
    ? new InputError(createDiagnostic('dicom.read-failed', { file, errorCode }))
    : error;
}

function withFileDescriptor<T>(name: string, action: (descriptor: number) => T): T {
  let descriptor: number | undefined;
  try {
    return action((descriptor = openSync(name, 'r')));
  } catch (error) {
    throw translateSystemError(name, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

async function fillFromDisk(name: string, ranges: readonly ReadRange[]): Promise<void> {
  try {
    const descriptor = openSync(name, 'r');
    await runConcurrently(ranges, MAX_CONCURRENT_RANGES, async (range) => {
      const bytesRead = await readRangeAsync(descriptor, range);
      if (bytesRead < range.target.length) throw createTruncatedPixelDataError(name);
    }).finally(() => closeSync(descriptor));
  } catch (error) {
    throw translateSystemError(name, error);
  }
}

/** Thousands of headers are read in sequence, so they share one buffer. */
const headBuffer = Buffer.allocUnsafeSlow(2 ** 20);

export const openDiskFile = (name: string, size: number, revision?: string): SeekableFile => ({
  name,
  size,
  revision,
  head(length) {
    const byteCount = Math.min(length, size);
    const buffer = byteCount <= headBuffer.length ? headBuffer : Buffer.allocUnsafeSlow(byteCount);
    const range = { start: 0, target: buffer.subarray(0, byteCount) };
    const bytesRead = withFileDescriptor(name, (descriptor) => readRange(descriptor, range));
    return buffer.subarray(0, bytesRead);
  },
  fill: (ranges) =>
    withFileDescriptor(name, (descriptor) => {
      if (ranges.some((range) => readRange(descriptor, range) < range.target.length)) {
        throw createTruncatedPixelDataError(name);
      }
    }),
  fillAsync: (ranges) => fillFromDisk(name, ranges),
});

function allocateRange(file: SeekableFile, start: number, length: number): Buffer {
  if (start < 0 || length < 0 || start + length > file.size)
    throw createTruncatedPixelDataError(file.name);
  return Buffer.allocUnsafeSlow(length);
}

export function readFileRange(file: SeekableFile, start: number, length: number): Buffer {
  const target = allocateRange(file, start, length);
  file.fill([{ start, target }]);
  return target;
}

export async function readFileRangeAsync(
  file: SeekableFile,
  start: number,
  length: number,
): Promise<Buffer> {
  const target = allocateRange(file, start, length);
  await file.fillAsync([{ start, target }]);
  return target;
}

/** Presents `size` bytes of `parent`, starting at `offset`, as a file. */
export function openFileRange(
  parent: SeekableFile,
  name: string,
  offset: number,
  size: number,
): SeekableFile {
  const toParentRange = ({ start, target }: ReadRange): ReadRange => {
    if (start + target.length > size) throw createTruncatedPixelDataError(name);
    return { start: offset + start, target };
  };
  return {
    name,
    size,
    head: (length) => readFileRange(parent, offset, Math.min(length, size)),
    fill: (ranges) => parent.fill(ranges.map(toParentRange)),
    fillAsync: async (ranges) => parent.fillAsync(ranges.map(toParentRange)),
  };
}

export function copyRanges(bytes: Buffer, ranges: readonly ReadRange[]): void {
  for (const { start, target } of ranges) bytes.copy(target, 0, start);
}

export const openBufferFile = (name: string, bytes: Buffer): SeekableFile => ({
  name,
  size: bytes.length,
  head: (length) => bytes.subarray(0, length),
  fill: (ranges) => copyRanges(bytes, ranges),
  fillAsync: async (ranges) => copyRanges(bytes, ranges),
});
