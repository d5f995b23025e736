import { statSync } from 'node:fs';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { type FileFormat } from '@shared/scans/scan-formats';
import { readBytes, withByteSource } from '../bytes/byte-source';
import { translateReadError } from '../bytes/file-errors';
import { getFormatFromName, getFilePair } from './file-names';
import { decodeText } from '../bytes/text-file';
import { applySidecarMetadata } from '../sidecars/sidecar-metadata';
import { createUnsupportedFileError } from './unsupported-formats';
import { classifyScan } from './classify-scan';
import type { ReadOptions, Scan, ScanFormat } from './scan';

const SIGNATURE_BYTES = 1024;

const READERS: Readonly<Record<FileFormat, (file: string) => Promise<Scan>>> = {
  nifti: async (file) => (await import('../nifti/read-nifti')).readNifti(file),
  nrrd: async (file) => (await import('../nrrd/read-nrrd')).readNrrd(file),
  mgh: async (file) => (await import('../mgh/read-mgh')).readMgh(file),
  metaimage: async (file) => (await import('../meta-image/read-meta-image')).readMetaImage(file),
};

/** MGH has no magic bytes. It starts with a version, four sizes and a type, all big-endian. */
const looksLikeMgh = (bytes: Buffer): boolean =>
  bytes.length >= 284 &&
  bytes.readUInt32BE(0) < 2 ** 16 &&
  bytes[3] === 1 &&
  [4, 8, 12, 16].every(
    (offset) => bytes.readInt32BE(offset) > 0 && bytes.readInt32BE(offset) < 2 ** 24,
  ) &&
  bytes.readUInt32BE(20) <= 10;

function matchFormatSignature(bytes: Buffer): ScanFormat | undefined {
  const text = bytes.toString('latin1');
  if (text.startsWith('DICM', 128)) return 'dicom';
  if (text.startsWith('n+1\0', 344) || text.startsWith('n+2\0', 4)) return 'nifti';
  const lines = decodeText(bytes);
  if (lines.startsWith('NRRD00')) return 'nrrd';
  if (/^\s*(NDims|DimSize)\s*=\s*\d/m.test(lines) && !text.includes('ustar')) return 'metaimage';
  return looksLikeMgh(bytes) ? 'mgh' : undefined;
}

async function detectFormatFromContent(file: string): Promise<ScanFormat | undefined> {
  // A pair's data file can start with any bytes, but some scanners name DICOM slices .img.
  const isPairDataFile = getFilePair(file)?.data === file;
  const { bytes, compressed } = await withByteSource(
    file,
    isPairDataFile ? { compressed: false } : {},
    async (source) => ({
      bytes: Buffer.from(await readBytes(source, SIGNATURE_BYTES)),
      compressed: source.compressed,
    }),
  );
  const format = matchFormatSignature(bytes);
  if (isPairDataFile) return format === 'dicom' || format === 'nifti' ? format : undefined;
  if (compressed && (format === 'nrrd' || format === 'metaimage')) {
    throw new InputError(createDiagnostic('formats.gzipped-header', { file, format }));
  }
  const unsupportedError = format
    ? undefined
    : createUnsupportedFileError(file, bytes.toString('latin1'));
  if (unsupportedError) throw unsupportedError;
  return format;
}

/**
 * Detects by content, then by name. The default is DICOM, which may have neither magic bytes nor an
 * extension.
 */
export async function detectScanFormat(file: string): Promise<ScanFormat> {
  try {
    const stats = statSync(file);
    if (stats.isDirectory()) return 'dicom';
    if (!stats.isFile()) throw new InputError(createDiagnostic('file.is-device', { file }));
    if (stats.size === 0) throw new InputError(createDiagnostic('formats.empty-file', { file }));
  } catch (error) {
    throw translateReadError(file, error);
  }
  return (await detectFormatFromContent(file)) ?? getFormatFromName(file) ?? 'dicom';
}

async function readFormat(format: ScanFormat, file: string, options: ReadOptions): Promise<Scan> {
  if (format !== 'dicom') return applySidecarMetadata(await READERS[format](file));
  return (await import('../dicom/read-series')).readSeries(file, options);
}

/** Reads a scan in any format. Only that format's module is loaded. */
export async function readScan(file: string, options: ReadOptions = {}): Promise<Scan> {
  options.progress?.('Reading the scan', 0);
  const scan = await readFormat(await detectScanFormat(file), file, options);
  options.progress?.('Reading the scan', 1);
  return classifyScan(scan);
}
