import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type {
  NonScanFileType,
  UnsupportedScanType,
} from '@shared/diagnostics/messages/unsupported-formats';
import { InputError } from '@shared/errors';
import { getFormatFromName } from './file-names';

interface FileSignature<FileType> {
  readonly fileType: FileType;
  /** Matches the file's first bytes, decoded as Latin-1. */
  readonly magicBytes?: RegExp;
  readonly name?: RegExp;
}

/* eslint-disable no-control-regex -- file signatures contain control characters */
const SCAN_SIGNATURES: readonly FileSignature<UnsupportedScanType>[] = [
  { fileType: 'minc', name: /\.mnc(\.gz)?$/i },
  { fileType: 'netcdf', magicBytes: /^CDF[\x01\x02]/ },
  { fileType: 'par-rec', magicBytes: /^# === DATA DESCRIPTION FILE/, name: /\.(par|rec)$/i },
  {
    fileType: 'afni',
    magicBytes: /^\s*type\s*=\s*\w+-attribute/,
    name: /\.(head|brik(\.gz|\.bz2)?)$/i,
  },
  { fileType: 'ecat', magicBytes: /^MATRIX\d/ },
  { fileType: 'mrtrix', magicBytes: /^mrtrix image/, name: /\.mi[fh](\.gz)?$/i },
  { fileType: 'interfile', magicBytes: /^\s*!INTERFILE/i },
  { fileType: 'bruker', name: /(^|[/\\])2dseq$/ },
  { fileType: 'gipl', name: /\.gipl(\.gz)?$/i },
  { fileType: 'scanco', name: /\.(aim|isq)(;\d+)?$/i },
  { fileType: 'brainvoyager', name: /\.(vmr|v16)$/i },
  { fileType: 'vtk', magicBytes: /^# vtk DataFile|<VTKFile/ },
];

/** The first match is used, so plain text comes last. */
const OTHER_SIGNATURES: readonly FileSignature<NonScanFileType>[] = [
  { fileType: 'git-lfs', magicBytes: /^version https:\/\/git-lfs/ },
  { fileType: 'git-annex', magicBytes: /^[./]*(git\/)?annex\/objects\// },
  { fileType: 'gifti', magicBytes: /<(!DOCTYPE )?GIFTI/ },
  { fileType: 'freesurfer-surface', magicBytes: /^\xff\xff\xfecreated/ },
  { fileType: 'tractogram', magicBytes: /^(TRACK\0|mrtrix tracks)/ },
  { fileType: 'stl', name: /\.stl$/i },
  { fileType: 'png', magicBytes: /^\x89PNG/ },
  { fileType: 'jpeg', magicBytes: /^\xff\xd8\xff/ },
  { fileType: 'gif', magicBytes: /^GIF8[79]a/ },
  { fileType: 'tiff', magicBytes: /^(II[*+]\0|MM\0[*+])/ },
  { fileType: 'pdf', magicBytes: /^%PDF-/ },
  { fileType: 'matlab', magicBytes: /^MATLAB \d/ },
  { fileType: 'numpy', magicBytes: /^\x93NUMPY/ },
  { fileType: 'hdf5', magicBytes: /^\x89HDF/ },
  { fileType: 'tar', magicBytes: /^.{257}ustar/s },
  { fileType: '7z', magicBytes: /^7z\xbc\xaf/ },
  { fileType: 'rar', magicBytes: /^Rar!\x1a/ },
  { fileType: 'bzip2', magicBytes: /^BZh\d1AY/ },
  { fileType: 'xz', magicBytes: /^\xfd7zXZ/ },
  { fileType: 'zstandard', magicBytes: /^\x28\xb5\x2f\xfd/ },
  { fileType: 'double-gzip', magicBytes: /^\x1f\x8b\x08/ },
  { fileType: 'apple-double', magicBytes: /^\0\x05\x16\x07/ },
  { fileType: 'html', magicBytes: /^\s*<(!DOCTYPE )?html/i },
  { fileType: 'text', magicBytes: /^[^\0-\x08\x0e-\x1f]+$/ },
];
/* eslint-enable no-control-regex */

const matchSignature = <FileType>(
  signatures: readonly FileSignature<FileType>[],
  file: string,
  leadingText: string,
): FileType | undefined =>
  signatures.find(({ magicBytes, name }) => magicBytes?.test(leadingText) || name?.test(file))
    ?.fileType;

/** Whether a file is a scan in a format that Midplane does not read. */
export const isUnsupportedScan = (file: string, leadingText = ''): boolean =>
  matchSignature(SCAN_SIGNATURES, file, leadingText) !== undefined;

/** Undefined unless the name or the first bytes, as Latin-1, identify an unsupported file type. */
export function createUnsupportedFileError(
  file: string,
  leadingText: string,
): InputError | undefined {
  const scanType = matchSignature(SCAN_SIGNATURES, file, leadingText);
  if (scanType) {
    return new InputError(
      createDiagnostic('formats.unsupported-scan-format', { file, fileType: scanType }),
    );
  }
  const fileType = matchSignature(OTHER_SIGNATURES, file, leadingText);
  const namedFormat = getFormatFromName(file);
  return (
    fileType &&
    new InputError(createDiagnostic('formats.not-a-scan', { file, fileType, namedFormat }))
  );
}
