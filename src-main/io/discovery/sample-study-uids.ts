import { InputError } from '@shared/errors';
import { readDicomFileContents } from '../dicom/dicom-index';
import { findDicomFiles } from '../dicom/files/find-files';
import type { SeekableFile } from '../dicom/files/seekable-file';

const SAMPLED_FILE_COUNT = 12;

const readStudyUids = (files: readonly SeekableFile[]): string[] => [
  ...new Set(files.flatMap((file) => readDicomFileContents(file).slices[0]?.image.studyUid ?? [])),
];

/**
 * The study UIDs in a DICOM directory or zip archive. Every shard calls this for every source, so
 * it reads all headers only if an evenly spaced sample does not give exactly one UID.
 */
export async function sampleStudyUids(source: string): Promise<string[]> {
  try {
    const { files } = await findDicomFiles(source);
    const stride = Math.ceil(files.length / SAMPLED_FILE_COUNT);
    const sample = files.filter((_, index) => index % stride === 0 || index === files.length - 1);
    const sampledUids = readStudyUids(sample);
    return sampledUids.length === 1 ? sampledUids : readStudyUids(files);
  } catch (error) {
    // The shard that processes this source reports the error.
    if (error instanceof InputError) return [];
    throw error;
  }
}
