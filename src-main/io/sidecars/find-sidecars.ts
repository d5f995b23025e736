import { existsSync } from 'node:fs';
import path from 'node:path';
import { getScanStem } from '../scans/file-names';
import { countScanFrames } from '../scans/frame-count';
import type { Scan } from '../scans/scan';
import { hasEntryPerFrame } from './gradient-table';
import { tryReadSidecar, type SidecarFields } from './json-sidecar';

export type GradientKind = 'bvec' | 'bval';

/** Paths by kind. A `table` is an ASL run's `_aslcontext.tsv`, or the `.tsv` that names a segmentation's labels. */
export type SidecarFiles = Record<'json' | GradientKind | 'table', string[]>;

/** The last part of the name of a scan's BIDS table, if scans with this stem have one. */
export function getTableSuffix(stem: string): string | undefined {
  const suffix = path.basename(stem).split('_').at(-1);
  if (suffix === 'asl') return 'aslcontext.tsv';
  return suffix === 'dseg' || suffix === 'probseg' ? `${suffix}.tsv` : undefined;
}

/** The path of a table with this suffix, for a scan with this stem. */
export const getTablePath = (stem: string, suffix: string): string =>
  suffix === 'aslcontext.tsv' ? `${stem.replace(/_asl$/, '')}_${suffix}` : `${stem}.tsv`;

/** Gradient files with the scan's stem, in order of precedence. FSL's eddy writes the last name. */
function listStemGradientPaths(scanPath: string, kind: GradientKind): string[] {
  const suffixes = ['.', '_'].flatMap((separator) =>
    ['', 's', '.txt', 's.txt'].map((suffix) => separator + kind + suffix),
  );
  return [...suffixes, `.eddy_rotated_${kind}s`].map((suffix) => getScanStem(scanPath) + suffix);
}

/** FSL and the Human Connectome Project keep one table in each directory, without a stem. */
const listStemlessGradientPaths = (scanPath: string, kind: GradientKind): string[] =>
  ['s', '', 's.txt', '.txt'].map((suffix) => path.join(path.dirname(scanPath), kind + suffix));

/** The paths of a scan's sidecars outside a BIDS dataset. The standard names need not exist. */
export function listSidecarCandidates(scanPath: string): SidecarFiles {
  const stem = getScanStem(scanPath);
  const tableSuffix = getTableSuffix(stem);
  const listGradientPaths = (kind: GradientKind): string[] =>
    [...listStemGradientPaths(scanPath, kind), ...listStemlessGradientPaths(scanPath, kind)].filter(
      (file, index) => index === 0 || existsSync(file),
    );
  return {
    json: [`${stem}.json`],
    bvec: listGradientPaths('bvec'),
    bval: listGradientPaths('bval'),
    table: tableSuffix ? [getTablePath(stem, tableSuffix)] : [],
  };
}

/** A table without a stem belongs to each run in its directory that has one frame per entry. */
export function findGradientFile(scan: Scan, kind: GradientKind): string | undefined {
  const inheritedFile = scan.sidecars?.[kind];
  if (inheritedFile || scan.format === 'dicom') return inheritedFile;
  const stemFile = listStemGradientPaths(scan.path, kind).find((file) => existsSync(file));
  const frameCount = countScanFrames(scan);
  if (stemFile || frameCount === 1 || scan.components) return stemFile;
  return listStemlessGradientPaths(scan.path, kind).find(
    (file) => existsSync(file) && hasEntryPerFrame(file, frameCount, kind === 'bvec' ? [3] : [1]),
  );
}

/** A report or a review often has its scan's stem, but is not a sidecar. */
const isMidplaneResult = (fields: SidecarFields = {}): boolean =>
  'midplane' in fields || ('plane' in fields && ('quality' in fields || 'used' in fields));

export function findJsonSidecar(scan: Scan): string | undefined {
  const file = `${getScanStem(scan.path)}.json`;
  const isSidecar =
    scan.format !== 'dicom' && existsSync(file) && !isMidplaneResult(tryReadSidecar(file));
  return isSidecar ? file : undefined;
}

export const findTableFile = (scan: Scan): string | undefined =>
  scan.sidecars?.table ?? listSidecarCandidates(scan.path).table.find((file) => existsSync(file));

/** The sidecars in a scan's directory, and the tables that it inherits. */
export const listSidecarFiles = (scan: Scan): string[] =>
  [
    findTableFile(scan),
    findGradientFile(scan, 'bvec'),
    findGradientFile(scan, 'bval'),
    findJsonSidecar(scan),
  ].filter((file) => file !== undefined);

/** The fields of a scan's JSON sidecar. An unreadable sidecar is reported when the scan is written. */
export function readSidecarFields(scan: Scan): SidecarFields {
  if (scan.sidecars?.fields) return scan.sidecars.fields;
  const file = findJsonSidecar(scan);
  return (file && tryReadSidecar(file)) || {};
}
