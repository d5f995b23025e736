// Which existing files belong to the batch, and which it must not replace.
import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, hasCode } from '@shared/diagnostics/diagnostic';
import { InputError, getErrorDiagnostic } from '@shared/errors';
import { readScanRecord, type CohortScan, type ScanRecord } from '../../../io/cohort/records';
import { computeContentDigest } from '../../../io/cohort/stamps';
import { isSameFile, isPathWithin } from '../../../io/output/file-identity';
import {
  createOutputExistsError,
  createReplacesInputError,
} from '../../../io/output/output-checks';
import { isIgnorableEntry } from '../../../io/output/temporary-files';
import { getFormatFromName } from '../../../io/scans/file-names';
import { readScan } from '../../../io/scans/read-scan';
import type { Batch } from '../manifest/settings';

export interface DigestedFile {
  readonly name: string;
  readonly digest: string;
}

/** One scan's record, compared with the files that are in the output directory. */
export interface OutputState {
  readonly scan: CohortScan;
  readonly record?: ScanRecord;
  /** Whether every file of the record exists as it was written. */
  readonly isComplete: boolean;
  /** The existing files that the batch wrote, with their current digests. */
  readonly ownFiles: readonly DigestedFile[];
  /** The first file that a user has changed since. */
  readonly editedName?: string;
}

/** A power failure or an interrupted copy leaves such a file, so it is not a user's edit. */
async function isTruncatedFile(file: string): Promise<boolean> {
  const stats = statSync(file);
  if (stats.isDirectory()) return false;
  if (stats.size === 0) return true;
  if (!getFormatFromName(file)) return false;
  return readScan(file).then(
    () => false,
    (error: unknown) => hasCode(getErrorDiagnostic(error), 'formats.truncated'),
  );
}

export async function inspectOutputs({ output }: Batch, scan: CohortScan): Promise<OutputState> {
  const record = readScanRecord(output, scan.id);
  const recordedFiles = record ? [...record.files, ...(record.replaces ?? [])] : [];
  const ownFiles: DigestedFile[] = [];
  let editedName: string | undefined;
  for (const [name, versions] of Map.groupBy(recordedFiles, (file) => file.name)) {
    const file = path.join(output, name);
    if (!existsSync(file)) continue;
    const digest = await computeContentDigest(file);
    const isUnchanged = versions.some((version) => version.digest === digest);
    if (isUnchanged || (await isTruncatedFile(file))) ownFiles.push({ name, digest });
    else editedName ??= name;
  }
  const isComplete = (record?.files ?? []).every((file) => includesFile(ownFiles, file));
  return { scan, record, isComplete, ownFiles, editedName };
}

export const includesFile = (files: readonly DigestedFile[], file: DigestedFile): boolean =>
  files.some(({ name, digest }) => name === file.name && digest === file.digest);

export interface OverwritePolicy {
  readonly ownFiles: readonly DigestedFile[];
  /** The files that the scan was read from. */
  readonly inputs: readonly string[];
  readonly force?: boolean;
}

/** Throws if a new file would be among the inputs, or replace one that the batch did not write. */
export async function checkOverwrite(
  { root, output }: Batch,
  { name, digest }: DigestedFile,
  { ownFiles, inputs, force }: OverwritePolicy,
): Promise<void> {
  const file = path.join(output, name);
  const directory = path.dirname(file);
  if (
    isPathWithin(root, directory) &&
    !(isPathWithin(root, output) && isPathWithin(output, directory))
  ) {
    throw new InputError(createDiagnostic('batch.output-inside-input', { file }));
  }
  const isOwn = (candidate: string): boolean => ownFiles.some((own) => own.name === candidate);
  if (!existsSync(file) || isOwn(name)) return;
  if (statSync(file).isDirectory()) {
    // An earlier run's views are subdirectories of the path that a single series takes.
    if (readdirSync(file).every((entry) => isIgnorableEntry(entry) || isOwn(`${name}/${entry}`)))
      return;
    throw new InputError(createDiagnostic('batch.output-is-directory', { file }));
  }
  if ((await computeContentDigest(file)) === digest) return;
  // A link or a detached header in the input may point to a sidecar or to voxels here.
  if (inputs.some((input) => isSameFile(file, input))) throw createReplacesInputError(file);
  if (!force && statSync(file).size > 0) throw createOutputExistsError(file);
}
