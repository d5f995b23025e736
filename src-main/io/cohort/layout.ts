// The paths in a batch's output directory. They are relative, with forward slashes.
import { existsSync } from 'node:fs';
import path from 'node:path';

export const SUMMARY_FILE_NAME = 'summary.csv';
/** The long tables, by the setting that enables each. */
export const TABLE_FILE_NAMES = { asymmetry: 'findings.csv', regions: 'regions.csv' } as const;
export const REPORT_SUFFIX = '.plane.json';
/** A user's decision or correction. A batch reads this file and never writes it. */
export const REVIEW_SUFFIX = '.review.json';
export const ASYMMETRY_SUFFIX = '.asymmetry.json';
export const REGIONS_SUFFIX = '.regions.json';
export const MEASUREMENT_IMAGE_SUFFIXES = {
  map: '_asymmetry.nii.gz',
  outlines: '_outlines.nii.gz',
  regionLabels: '_regions.nii.gz',
} as const;
export const TRANSFORM_SUFFIXES = {
  itk: '.itk.tfm',
  fsl: '.fsl.mat',
  mrtrix: '.mrtrix.txt',
} as const;

const STATE_DIRECTORY = '.midplane';
export const MANIFEST_PATH = `${STATE_DIRECTORY}/batch.json`;
export const RECORDS_DIRECTORY = `${STATE_DIRECTORY}/records`;
export const STAGING_DIRECTORY = `${STATE_DIRECTORY}/staging`;
export const COMMITS_DIRECTORY = `${STATE_DIRECTORY}/commits`;
export const LAST_CHANGE_PATH = `${STATE_DIRECTORY}/last-change`;

export const getRecordPath = (scanId: string): string => `${RECORDS_DIRECTORY}/${scanId}.json`;

export const getThumbnailPath = (scanId: string): string =>
  `${STATE_DIRECTORY}/pictures/${scanId}.png`;

export const getContactSheetName = (pageIndex: number): string =>
  `contact-sheet${pageIndex > 0 ? `-${pageIndex + 1}` : ''}.html`;

export const isBatchOutput = (directory: string): boolean =>
  existsSync(path.join(directory, MANIFEST_PATH));

/** The path of `file` relative to `directory`, with forward slashes. */
export const toRelativePath = (directory: string, file: string): string =>
  path.relative(directory, file).split(path.sep).join('/') || '.';

/** Whether a path is relative and has no `..` segment. */
export const isContainedPath = (name: string): boolean =>
  !path.isAbsolute(name) && !name.split(/[\\/]/).includes('..');

export const isWithinDirectory = (directory: string, file: string): boolean =>
  isContainedPath(path.relative(directory, file));
