import {
  FILE_FORMATS,
  FILE_FORMAT_IDS,
  SCAN_EXTENSIONS,
  type FileFormat,
} from '@shared/scans/scan-formats';

const SCAN_EXTENSION = new RegExp(`\\.(${SCAN_EXTENSIONS.join('|').replaceAll('.', '\\.')})$`, 'i');

/** A scan's extension in its original case, such as `.nii.gz`, or '' for any other file. */
export const getScanExtension = (file: string): string => SCAN_EXTENSION.exec(file)?.[0] ?? '';

/** The path without that extension, which is what sidecars are named after. */
export const getScanStem = (file: string): string => file.replace(SCAN_EXTENSION, '');

export function getFormatFromName(file: string): FileFormat | undefined {
  const extension = getScanExtension(file).toLowerCase().slice(1);
  return FILE_FORMAT_IDS.find((id) =>
    FILE_FORMATS[id].extensions.some((candidate) => candidate === extension),
  );
}

/** The header and data paths, for a format that stores them in separate files. */
export function getFilePair(file: string): { header: string; data: string } | undefined {
  const match = /^(.*\.)(hdr|img|nhdr|mhd)(\.gz)?$/is.exec(file);
  if (!match) return undefined;
  const [, stem, kind, gzipSuffix = ''] = match;
  const withExtension = (other: string): string => {
    if (kind.toLowerCase() === other) return file;
    return stem + (kind === kind.toUpperCase() ? other.toUpperCase() : other) + gzipSuffix;
  };
  return /^(nhdr|mhd)$/i.test(kind)
    ? { header: file, data: withExtension('raw') }
    : { header: withExtension('hdr'), data: withExtension('img') };
}

/** Both files of a pair, with the header last, or else `file` alone. */
export function expandFilePair(file: string): string[] {
  const pair = getFilePair(file);
  return pair ? [pair.data, pair.header] : [file];
}
