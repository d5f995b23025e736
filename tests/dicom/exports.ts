// Exports of synthetic series, and their headers as dcmjs reads them.
import { readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { data as dcmjs } from 'dcmjs';
import { computeNormalFromAngles } from '@shared/geometry/plane';
import type { Volume } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan, type WriteOptions } from '../../src-main/io/scans/write-scan';
import { createTemporaryDirectory } from '../support/command';
import type { StorageOptions, Tags } from './dicom-bytes';
import { writeDicomDirectory } from './series';

export const PLANE = {
  normal: computeNormalFromAngles({ yaw: 12, roll: -7 }),
  point: [1, 0, 7],
} as const;

export function readExportHeader(directory: string, name = '0001.dcm') {
  const { buffer } = new Uint8Array(readFileSync(path.join(directory, name)));
  const { dict } = dcmjs.DicomMessage.readFile(buffer, { allowMissingHeader: false });
  const dictionary = dcmjs.DicomMetaDictionary as never as { naturalizeDataset(d: unknown): Tags };
  return dictionary.naturalizeDataset(dict);
}

export async function exportVolume(volume: Volume, options: WriteOptions = {}) {
  const directory = createTemporaryDirectory()('export');
  const { warnings } = await writeScan(directory, volume, { format: 'dicom', ...options });
  return { directory, warnings, reread: await readScan(directory) };
}

export const readExportHeaders = (directory: string) =>
  readdirSync(directory).map((name) => readExportHeader(directory, name));

/**
 * Reads the images and exports them, by default as coronal slices, which cross every source slice.
 */
export async function convertImages(
  images: Tags[],
  options: WriteOptions = {},
  storage?: StorageOptions,
) {
  const source = await readScan(writeDicomDirectory(images, storage));
  const writeOptions = { source, sidecars: true, orientation: 'coronal', ...options } as const;
  const written = await exportVolume(source.volume, writeOptions);
  return { ...written, source, header: readExportHeader(written.directory) };
}
