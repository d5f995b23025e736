import { capitalise } from '@shared/capitalise';
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { getScanExtension, getScanStem } from '../scans/file-names';
import { getInstalledVersion } from '../shipped/installation';
import type { InheritedSidecars } from '../scans/scan';
import { DATASET_DESCRIPTION, mergeInheritedSidecars } from '../sidecars/inheritance';
import {
  ASYMMETRY_SUFFIX,
  MEASUREMENT_IMAGE_SUFFIXES,
  REGIONS_SUFFIX,
  TABLE_FILE_NAMES,
  REPORT_SUFFIX,
  REVIEW_SUFFIX,
  SUMMARY_FILE_NAME,
  TRANSFORM_SUFFIXES,
  toRelativePath,
} from './layout';
import type { Cohort } from './records';
import { readJsonObject } from '../bytes/json-file';

const BIDS_VERSION = '1.9.0';
const DATASET_URI_PREFIX = 'bids::';
const DATA_TYPE_DIRECTORY = /^(anat|func|dwi|fmap|perf|pet|ct|swi)$/;
export const BIDS_DESCRIPTION_LABEL = 'straightened';

export const listSubjectDirectories = (root: string): string[] =>
  readdirSync(root, { withFileTypes: true })
    .filter((entry) => entry.name.startsWith('sub-') && !entry.isFile())
    .map(({ name }) => path.join(root, name));

export const isBidsDataset = (root: string): boolean =>
  existsSync(path.join(root, DATASET_DESCRIPTION)) && listSubjectDirectories(root).length > 0;

/** Turns `sub-01_T1w` into `sub-01_desc-LABEL_T1w`, or appends `label` to an existing `desc` entity. */
export function addDescriptionEntity(stem: string, label: string): string {
  const parts = path.posix.basename(stem).split('_');
  const suffix = parts.pop();
  const existingEntity = parts.find((part) => part.startsWith('desc-'));
  const description = existingEntity ? existingEntity + capitalise(label) : `desc-${label}`;
  const name = [...parts.filter((part) => part !== existingEntity), description, suffix].join('_');
  return path.posix.join(path.posix.dirname(stem), name);
}

/**
 * The session of a file, as a path relative to `root`. Outside a BIDS dataset, the file name must
 * start with the name of its subject directory. Each `space` entity is a separate session.
 */
export function getBidsSession(
  { root, bids }: Pick<Cohort, 'root' | 'bids'>,
  file: string,
): string | undefined {
  const name = path.basename(getScanStem(file)).split('_');
  const segments = path.dirname(file).split(path.sep);
  const subjectIndex = bids
    ? root.replace(/[\\/]$/, '').split(path.sep).length
    : segments.lastIndexOf(name[0]);
  if (!segments[subjectIndex]?.startsWith('sub-') || (!bids && segments.length - subjectIndex > 3))
    return undefined;
  const sessionDepth = segments[subjectIndex + 1]?.startsWith('ses-') ? 1 : 0;
  const subdirectories = segments.slice(subjectIndex + 1 + sessionDepth);
  if (!bids && subdirectories.some((directory) => !DATA_TYPE_DIRECTORY.test(directory)))
    return undefined;
  const directory = toRelativePath(
    root,
    segments.slice(0, subjectIndex + 1 + sessionDepth).join(path.sep),
  );
  const distinguishingEntities = name.filter(
    (part) => /^(sub|ses|space)-/.test(part) && !segments.includes(part),
  );
  return [directory.startsWith('..') ? '.' : directory, ...distinguishingEntities].join(' ');
}

/** The other outputs that a derivative's sidecar refers to. Paths are relative to the datasets. */
export interface BidsDerivation {
  /** The output of the study's reference. */
  readonly reference: string;
  /** The output of each raw scan of the study. */
  readonly outputs: ReadonlyMap<string, string>;
  /** Every scan has its own plane. */
  readonly isGroupedByScan: boolean;
}

/** Maps `IntendedFor` from raw scans to outputs. It keeps URIs as URIs, and a list as a list. */
function mapIntendedFor(
  links: unknown,
  input: string,
  { outputs, isGroupedByScan }: BidsDerivation,
): unknown {
  const subject = `${input.split('/')[0]}/`;
  // BIDS requires an M0 scan to name its run, even if the two have separate planes.
  const getSeparateOutputName = (rawPath: string): string | undefined =>
    isGroupedByScan && getScanStem(input).endsWith('_m0scan')
      ? addDescriptionEntity(getScanStem(rawPath), BIDS_DESCRIPTION_LABEL) +
        getScanExtension(rawPath)
      : undefined;
  const outputLinks = [links].flat().flatMap((link) => {
    if (typeof link !== 'string') return [];
    const rawPath = link.startsWith(DATASET_URI_PREFIX)
      ? link.slice(DATASET_URI_PREFIX.length)
      : subject + link;
    const output = outputs.get(rawPath) ?? getSeparateOutputName(rawPath);
    if (output === undefined) return [];
    return link.startsWith(DATASET_URI_PREFIX)
      ? DATASET_URI_PREFIX + output
      : output.slice(subject.length);
  });
  return Array.isArray(links) && outputLinks.length > 0 ? outputLinks : outputLinks[0];
}

/** The scan's inherited sidecars, with the fields that BIDS requires of a derivative. */
export function createDerivativeSidecars(
  root: string,
  scan: string,
  derivation: BidsDerivation,
): InheritedSidecars {
  const { fields: inherited = {}, ...files } = mergeInheritedSidecars(root, scan);
  const input = toRelativePath(root, scan);
  const fields = {
    SkullStripped: false,
    ...inherited,
    IntendedFor: mapIntendedFor(inherited.IntendedFor, input, derivation),
    RawSources: undefined,
    Description: "Rigidly moved so that the head's symmetry plane lies at x = 0.",
    Sources: [`bids:raw:${input}`],
  };
  return { ...files, fields, spatialReference: DATASET_URI_PREFIX + derivation.reference };
}

export const BIDS_IGNORE_FILE_NAME = '.bidsignore';
/** The files of a batch that BIDS does not define. */
export const BIDS_IGNORE_PATTERNS = [
  SUMMARY_FILE_NAME,
  ...Object.values(TABLE_FILE_NAMES),
  'contact-sheet*.html',
  ...[
    REPORT_SUFFIX,
    REVIEW_SUFFIX,
    ASYMMETRY_SUFFIX,
    REGIONS_SUFFIX,
    ...Object.values(TRANSFORM_SUFFIXES),
    ...Object.values(MEASUREMENT_IMAGE_SUFFIXES),
  ].map((suffix) => `*${suffix}`),
];

/** The top-level files of a derivative dataset. */
export function createDatasetFiles(root: string, output: string): [name: string, text: string][] {
  const { Name } = readJsonObject(path.join(root, DATASET_DESCRIPTION));
  const name = typeof Name === 'string' && Name ? Name : path.basename(root);
  const description = {
    Name: `${name}, straightened`,
    BIDSVersion: BIDS_VERSION,
    DatasetType: 'derivative',
    GeneratedBy: [{ Name: 'Midplane', Version: getInstalledVersion() }],
    DatasetLinks: { raw: toRelativePath(output, root) },
  };
  const readme = [
    `The scans of "${name}", each rigidly moved by Midplane so that its symmetry plane lies at x = 0.`,
    `${SUMMARY_FILE_NAME} gives each scan's verdict and angles, and *${REPORT_SUFFIX} its transform.`,
  ];
  return [
    [DATASET_DESCRIPTION, JSON.stringify(description, null, 2)],
    [BIDS_IGNORE_FILE_NAME, BIDS_IGNORE_PATTERNS.join('\n')],
    ['README', readme.join('\n')],
  ].map(([file, text]) => [file, `${text}\n`]);
}
