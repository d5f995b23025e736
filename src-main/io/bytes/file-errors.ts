import { createDiagnostic, type DiagnosticCode } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';

/** Maps system error codes to diagnostic codes. */
type ErrorCodeMap = Readonly<
  Record<string, Exclude<FileErrorCode, 'file.text-too-large' | 'file.json-too-deep'>>
>;
type FileErrorCode = Extract<DiagnosticCode, `file.${string}`>;

const COMMON_ERRORS: ErrorCodeMap = {
  ENAMETOOLONG: 'file.name-too-long',
  ELOOP: 'file.symlink-loop',
  EIO: 'file.io-error',
  EMFILE: 'file.too-many-open',
  EISDIR: 'file.is-directory',
};

const READ_ERRORS: ErrorCodeMap = {
  ...COMMON_ERRORS,
  ENOENT: 'file.not-found',
  ENOTDIR: 'file.not-found',
  EACCES: 'file.not-readable',
  EPERM: 'file.not-readable',
};

/** Node decodes each invalid byte of a file name as U+FFFD, and then finds no such file. */
const INVALID_NAME_ERRORS: ErrorCodeMap = { ...READ_ERRORS, ENOENT: 'file.name-not-utf8' };

const WRITE_ERRORS: ErrorCodeMap = {
  ...COMMON_ERRORS,
  EACCES: 'file.not-writable',
  EPERM: 'file.not-writable',
  ENOENT: 'file.not-writable',
  EROFS: 'file.read-only-disk',
  ENOSPC: 'file.disk-full',
  EDQUOT: 'file.quota-exceeded',
  EFBIG: 'file.too-large-for-disk',
  ENOTDIR: 'file.parent-is-file',
  EEXIST: 'file.parent-is-file',
  EBUSY: 'file.locked',
};

export const getSystemErrorCode = (error: unknown): string | undefined =>
  error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;

function translateError(file: string, error: unknown, codes: ErrorCodeMap): unknown {
  const code = codes[getSystemErrorCode(error) ?? ''];
  return code ? new InputError(createDiagnostic(code, { file })) : error;
}

/** Converts a known file system error to an `InputError`. Returns any other error unchanged. */
export const translateReadError = (file: string, error: unknown): unknown =>
  translateError(file, error, file.includes('\uFFFD') ? INVALID_NAME_ERRORS : READ_ERRORS);

export const translateWriteError = (file: string, error: unknown): unknown =>
  translateError(file, error, WRITE_ERRORS);
