// Older systems wrote file names in Latin-1. Node decodes each such byte as U+FFFD, and the
// resulting string names no file.
import { isUtf8 } from 'node:buffer';
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { mayBeScanFileName, readMagicBytes } from './unsupported-files';

/** Percent-encodes the high bytes, so that names stay distinct, as M%FCller and M%F6ller do. */
const escapeName = (name: Buffer): string =>
  name
    .toString('latin1')
    .replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);

function isDirectory(rawPath: Buffer): boolean {
  try {
    return statSync(rawPath).isDirectory();
  } catch {
    return false;
  }
}

/** An error for each scan and subdirectory whose name is not UTF-8, and one for all such DICOM files. */
export function diagnoseNonUtf8Names(directory: string): Diagnostic[] {
  const names = readdirSync(directory, 'buffer').filter(
    (name) => !isUtf8(name) && !escapeName(name).startsWith('.'),
  );
  const errors: Diagnostic[] = [];
  const dicomFiles: string[] = [];
  for (const name of names.sort(Buffer.compare)) {
    const rawPath = Buffer.concat([Buffer.from(directory + path.sep), name]);
    const file = path.join(directory, escapeName(name));
    if (isDirectory(rawPath) || mayBeScanFileName(escapeName(name))) {
      errors.push(createDiagnostic('discovery.name-not-utf8', { file }));
    } else if (/\.(dcm|ima|zip)$/i.test(file) || readMagicBytes(rawPath).startsWith('DICM', 128)) {
      dicomFiles.push(file);
    }
  }
  const [file] = dicomFiles;
  const fileCount = dicomFiles.length;
  if (fileCount === 1) errors.push(createDiagnostic('discovery.name-not-utf8', { file }));
  if (fileCount > 1) {
    errors.push(createDiagnostic('discovery.slice-names-not-utf8', { file, fileCount }));
  }
  return errors;
}
