// BIDS's inheritance principle: a sidecar applies to each scan at or below its directory whose name
// contains all of the sidecar's entities.
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { readJsonObject } from '../bytes/json-file';
import { getScanStem } from '../scans/file-names';
import type { InheritedSidecars, Scan } from '../scans/scan';
import { getTableSuffix, type SidecarFiles } from './find-sidecars';

export const DATASET_DESCRIPTION = 'dataset_description.json';

/** The files of the dataset at `root` that apply to a scan, the most general first. */
export function findInheritedSidecars(root: string, scanPath: string): SidecarFiles {
  const stem = getScanStem(scanPath);
  const entities = path.basename(stem).split('_');
  const suffix = entities.pop();
  const segments = path.relative(root, scanPath).split(path.sep);
  const candidates = segments.flatMap((_, depth) => {
    const directory = path.join(root, ...segments.slice(0, depth));
    return readdirSync(directory)
      .map((name) => ({ file: path.join(directory, name), parts: name.split('_') }))
      .filter(({ parts }) => parts.slice(0, -1).every((part) => entities.includes(part)))
      .sort((a, b) => a.parts.length - b.parts.length);
  });
  const filterBySuffix = (lastPart?: string): string[] =>
    candidates.filter(({ parts }) => parts.at(-1) === lastPart).map(({ file }) => file);
  return {
    json: filterBySuffix(`${suffix}.json`),
    bvec: filterBySuffix(`${suffix}.bvec`),
    bval: filterBySuffix(`${suffix}.bval`),
    table: filterBySuffix(getTableSuffix(stem)),
  };
}

/** The nearest file of each kind, and the fields of all JSON files. Nearer fields take precedence. */
export function mergeInheritedSidecars(root: string, scanPath: string): InheritedSidecars {
  const { json, bvec, bval, table } = findInheritedSidecars(root, scanPath);
  const entries = json.flatMap((file) => Object.entries(readJsonObject(file)));
  const fields = json.length > 0 ? Object.fromEntries(entries) : undefined;
  return { fields, bvec: bvec.at(-1), bval: bval.at(-1), table: table.at(-1) };
}

/** The root of the dataset that contains `file`, which is no deeper than sub-X/ses-Y/anat. */
function findBidsRoot(file: string): string | undefined {
  const [subject] = path.basename(file).split('_');
  if (!subject.startsWith('sub-')) return undefined;
  const subjectDirectory = ['..', '../..', '../../..']
    .map((relativePath) => path.resolve(file, relativePath))
    .find((ancestor) => path.basename(ancestor) === subject);
  const root = subjectDirectory && path.dirname(subjectDirectory);
  return root && existsSync(path.join(root, DATASET_DESCRIPTION)) ? root : undefined;
}

/** Sets `sidecars` on a scan that is in a BIDS dataset. */
export function addInheritedSidecars(scan: Scan): Scan {
  const root = scan.format === 'dicom' ? undefined : findBidsRoot(scan.path);
  if (!root) return scan;
  try {
    return { ...scan, sidecars: mergeInheritedSidecars(root, path.resolve(scan.path)) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const cause = error.diagnostic;
    const warning = createDiagnostic('sidecars.inheritance-failed', { cause });
    return { ...scan, warnings: [...scan.warnings, warning] };
  }
}
