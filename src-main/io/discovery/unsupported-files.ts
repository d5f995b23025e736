// Recognises scans that cannot be processed. Each is reported, so that none is skipped silently.
import { closeSync, openSync, readSync, statSync, type PathLike } from 'node:fs';
import path from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { getFormatFromName, getScanExtension } from '../scans/file-names';
import { createUnsupportedFileError, isUnsupportedScan } from '../scans/unsupported-formats';

/** The signatures of supported formats, for files whose names do not show the format. */
const FORMAT_SIGNATURES: readonly (readonly [signature: RegExp, extension: string])[] = [
  [/^.{344}n\+1\0|^.{4}n\+2\0/s, '.nii'],
  [/^NRRD000/, '.nrrd'],
  [/^(ObjectType = Image|NDims =)/, '.mha'],
];

/** A two-file format is reported once, by its header. */
const PAIR_DATA_EXTENSION = /\.(rec|brik(\.gz|\.bz2)?)$/i;
const EMBEDDED_SCAN_EXTENSION = /\.(nii|nrrd|nhdr|mgz|mgh|mha|mhd|dcm|mnc)(?![a-z])/i;
const ARCHIVE_EXTENSION = /\.(tar(\.(gz|bz2|xz|zst))?|tgz|tbz2?|txz|7z|rar|iso)$/i;
const OTHER_COMPRESSION_EXTENSION = /\.(bz2|xz|zst|Z)$/;
/** These files are never opened, which keeps the search of a large tree fast. */
const IGNORED_EXTENSION =
  /\.(json|[ct]sv(\.gz)?|txt|md|log|html?|xml|pdf|png|jpe?g|svg|bvals?|bvecs?|mat|py|m|sh|zip|md5|sha\d+)$/i;
const MAGIC_BYTE_COUNT = 2 ** 10;
/** A smaller tar archive, such as one of scripts, is reported only if it contains a scan. */
const SMALL_ARCHIVE_BYTES = 2 ** 18;

function readLeadingBytes(file: PathLike, byteCount: number): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const buffer = Buffer.alloc(byteCount);
    return buffer.subarray(0, readSync(descriptor, buffer));
  } finally {
    closeSync(descriptor);
  }
}

const isGzipped = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** The first bytes as Latin-1 text, decompressed if they are gzipped. Empty if they cannot be read. */
export function readMagicBytes(file: PathLike, byteCount = MAGIC_BYTE_COUNT): string {
  try {
    if (!statSync(file).isFile()) return '';
    const bytes = readLeadingBytes(file, byteCount);
    const options = { finishFlush: constants.Z_SYNC_FLUSH };
    return (isGzipped(bytes) ? gunzipSync(bytes, options) : bytes).toString('latin1');
  } catch {
    return '';
  }
}

/** True for the name of a scan file in any format, supported or not. */
export const isScanFileName = (name: string): boolean =>
  getFormatFromName(name) !== undefined ||
  (isUnsupportedScan(name) && !PAIR_DATA_EXTENSION.test(name));

/** True if a name suggests a scan or an archive, and not a DICOM slice. */
export const mayBeScanFileName = (name: string): boolean =>
  isScanFileName(name) ||
  ARCHIVE_EXTENSION.test(name) ||
  (EMBEDDED_SCAN_EXTENSION.test(name) && !/\.dcm(\.gz)?$/i.test(name));

function mayContainScans(archive: string): boolean {
  const content = readMagicBytes(archive, SMALL_ARCHIVE_BYTES);
  const isSmallTar =
    content.startsWith('ustar', 257) && statSync(archive).size < SMALL_ARCHIVE_BYTES;
  return !isSmallTar || /DICM|\.(nii|hdr|nrrd|nhdr|mg[hz]|mh[ad]|mnc|par|zip)\b/i.test(content);
}

const diagnoseWrongExtension = (file: string, extension: string): Diagnostic =>
  createDiagnostic('discovery.wrong-extension', {
    file,
    extension,
    hasTrailingSpace: /\s$/.test(file),
  });

/** FSL stores head motion in .par files, and most VTK files are surfaces. */
function isNonScanWithScanExtension(file: string, magicBytes: string): boolean {
  if (/DATASET (POLYDATA|UNSTRUCTURED)|type="(PolyData|Unstructured)/.test(magicBytes)) return true;
  return file.endsWith('.par') && /^[\s\d.e+-]+$/.test(magicBytes);
}

/** For a file without a supported extension: an error if it is a scan, or may contain one. */
export function diagnoseUnsupportedFile(file: string): Diagnostic | undefined {
  const trimmedPath = file.trimEnd();
  if (IGNORED_EXTENSION.test(trimmedPath) || PAIR_DATA_EXTENSION.test(trimmedPath)) return;
  if (ARCHIVE_EXTENSION.test(trimmedPath)) {
    if (!mayContainScans(file)) return;
    return createDiagnostic('discovery.unsupported-archive', { file });
  }
  const magicBytes = readMagicBytes(file);
  const [, extension] = FORMAT_SIGNATURES.find(([signature]) => signature.test(magicBytes)) ?? [];
  if (extension) {
    const isGzippedNifti = extension === '.nii' && isGzipped(readLeadingBytes(file, 2));
    return diagnoseWrongExtension(file, isGzippedNifti ? '.nii.gz' : extension);
  }
  if (isUnsupportedScan(trimmedPath, magicBytes) && !isNonScanWithScanExtension(file, magicBytes)) {
    const error = createUnsupportedFileError(trimmedPath, magicBytes);
    const diagnostic = error?.diagnostic;
    return diagnostic && { ...diagnostic, parameters: { ...diagnostic.parameters, file } };
  }
  const name = path.basename(file);
  if (OTHER_COMPRESSION_EXTENSION.test(trimmedPath) && EMBEDDED_SCAN_EXTENSION.test(name)) {
    return createDiagnostic('discovery.unsupported-compression', { file });
  }
  // MGH files and the headers of pairs have no signature. A download may be named `aseg.mgz (2)`.
  const originalName = name.replace(/\s*\(\d+\)|\s+$/g, '');
  if (!getFormatFromName(originalName)) return;
  return diagnoseWrongExtension(file, getScanExtension(originalName));
}
