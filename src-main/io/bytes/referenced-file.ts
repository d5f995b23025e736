import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';

// The browser host stores each upload in TMP/midplane-uploads-RUN/ID/Chosen files, so every thread
// can recognise an uploaded file by its path alone.

export const SCRATCH_PREFIX = 'midplane-uploads-';
export const UPLOAD_DIRECTORY = 'Chosen files';

/** The upload directory that contains `file`, if any. */
export function findUploadDirectory(file: string): string | undefined {
  const parts = path.resolve(file).split(path.sep);
  const uploadIndex = parts.findIndex(
    (part, index) => part === UPLOAD_DIRECTORY && parts[index - 2]?.startsWith(SCRATCH_PREFIX),
  );
  return uploadIndex < 0 ? undefined : parts.slice(0, uploadIndex + 1).join(path.sep);
}

/**
 * Resolves the file `name` that `header` refers to. An uploaded header may refer only to files in
 * its own upload. Uploads contain no links, so the check is lexical, and it does not reveal whether
 * a file outside exists.
 */
export function resolveReferencedFile(header: string, name: string): string {
  const file = path.resolve(path.dirname(header), name);
  const upload = findUploadDirectory(header);
  if (upload === undefined || file.startsWith(upload + path.sep)) return file;
  throw new InputError(createDiagnostic('formats.file-outside-upload', { file: header, name }));
}
