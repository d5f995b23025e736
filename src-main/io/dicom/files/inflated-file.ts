import { promisify } from 'node:util';
import type * as Zlib from 'node:zlib';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  copyRanges,
  readFileRange,
  readFileRangeAsync,
  createTruncatedPixelDataError,
  type ReadRange,
  type SeekableFile,
} from './seekable-file';

/** The maximum compression ratio of deflate. */
const MAX_DEFLATE_RATIO = 1032;
/** The allowance for padding, signatures and vendor data after the requested bytes. */
const MAX_TRAILING_BYTES = 2 ** 26;

export const createExpansionError = (file: string, maxBytes: number): InputError =>
  new InputError(createDiagnostic('dicom.expansion-limit', { file, maxBytes }));

/** Loading zlib takes as long as reading thirty headers, and most files are not deflated. */
const loadZlib = (): typeof Zlib => process.getBuiltinModule('node:zlib');

const getMaxOutputBytes = (expectedBytes: number): number =>
  Math.min(expectedBytes + MAX_TRAILING_BYTES, 2 ** 32 - 1);

const createInflateOptions = (
  compressedBytes: number,
  expectedBytes: number,
): Zlib.ZlibOptions => ({
  finishFlush: loadZlib().constants.Z_SYNC_FLUSH,
  maxOutputLength: getMaxOutputBytes(expectedBytes),
  chunkSize: Math.max(Math.min(expectedBytes + 1024, compressedBytes * 16, 2 ** 26), 1024),
});

const translateInflateError = (file: string, expectedBytes: number, error: unknown): InputError =>
  error instanceof RangeError
    ? createExpansionError(file, getMaxOutputBytes(expectedBytes))
    : new InputError(createDiagnostic('dicom.corrupt-deflate-stream', { file }));

const getRangesEnd = (ranges: readonly ReadRange[]): number =>
  ranges.reduce((max, { start, target }) => Math.max(max, start + target.length), 0);

/** Presents a deflated stream as a file. `fill` passes all the inflated bytes to `verify`. */
export function openInflatedFile(
  compressed: SeekableFile,
  size = Infinity,
  verify?: (inflated: Buffer) => void,
  method: 'inflateRaw' | 'gunzip' = 'inflateRaw',
): SeekableFile {
  const { name } = compressed;
  const inflateSync = loadZlib()[`${method}Sync`];
  const inflateAsync = promisify(loadZlib()[method]);
  function inflatePrefix(compressedBytes: number, expectedBytes: number): Buffer {
    const bytes = readFileRange(compressed, 0, compressedBytes);
    try {
      return inflateSync(bytes, createInflateOptions(compressedBytes, expectedBytes));
    } catch (error) {
      throw translateInflateError(name, expectedBytes, error);
    }
  }
  function copyVerifiedRanges(inflated: Buffer, ranges: readonly ReadRange[]): void {
    verify?.(inflated);
    if (inflated.length < getRangesEnd(ranges)) throw createTruncatedPixelDataError(name);
    copyRanges(inflated, ranges);
  }
  return {
    name,
    size: Math.min(size, compressed.size * MAX_DEFLATE_RATIO),
    head(length) {
      for (let inputBytes = Math.ceil(length / 4); ; inputBytes *= 2) {
        const bytes = inflatePrefix(Math.min(inputBytes, compressed.size), length);
        if (bytes.length >= length || inputBytes >= compressed.size)
          return bytes.subarray(0, length);
      }
    },
    fill: (ranges) =>
      copyVerifiedRanges(inflatePrefix(compressed.size, getRangesEnd(ranges)), ranges),
    async fillAsync(ranges) {
      const end = getRangesEnd(ranges);
      const bytes = await readFileRangeAsync(compressed, 0, compressed.size);
      const inflated = await inflateAsync(bytes, createInflateOptions(bytes.length, end)).catch(
        (error: unknown) => Promise.reject(translateInflateError(name, end, error)),
      );
      copyVerifiedRanges(inflated, ranges);
    },
  };
}

export const startsWithGzipMagic = (bytes: Buffer): boolean =>
  bytes.toString('hex', 0, 3) === '1f8b08';

/**
 * The contents of a gzip file. Its last four bytes give the length, unless it has several members.
 */
export function openGzipFile(compressed: SeekableFile): SeekableFile {
  const declaredSize =
    compressed.size < 4 ? 0 : readFileRange(compressed, compressed.size - 4, 4).readUInt32LE();
  return openInflatedFile(
    compressed,
    declaredSize > compressed.size / 2 ? declaredSize : Infinity,
    undefined,
    'gunzip',
  );
}
