// Replaces a study's scans, reports and records in one transaction.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { CohortRow } from '@shared/results/cohort';
import {
  REPORT_SUFFIX,
  TRANSFORM_SUFFIXES,
  getRecordPath,
  toRelativePath,
} from '../../../io/cohort/layout';
import {
  readScanRecord,
  writeScanRecord,
  type CohortScan,
  type ScanRecord,
} from '../../../io/cohort/records';
import { BATCH_VERSION } from '@shared/schemas/batch';
import { computeFileStamp } from '../../../io/cohort/stamps';
import { findStaleSidecars } from '../../../io/output/stale-sidecars';
import type { OutputTransaction } from '../../../io/output/output-transaction';
import { getFormatFromName } from '../../../io/scans/file-names';
import type { InputDigest } from '../manifest/input-digest';
import type { Batch } from '../manifest/settings';
import { checkOverwrite, includesFile, inspectOutputs, type OutputState } from './output-state';
import { createFailureRecord, createKeptRecord, withRelativePaths } from './scan-records';
import type { StagedScan } from './stage-scan';
import type { StagingResult } from './stage-study';

export interface CommitOptions {
  readonly digest: InputDigest;
  readonly force?: boolean;
  /** Leave a file untouched if its new content is the same. */
  readonly skipsUnchangedFiles: boolean;
}

interface ScanCommit {
  readonly record: ScanRecord;
  readonly evict?: readonly string[];
  readonly install?: readonly string[];
}

const holdsTransform = (name: string): boolean =>
  [REPORT_SUFFIX, ...Object.values(TRANSFORM_SUFFIXES)].some((suffix) => name.endsWith(suffix));

/** Accepting a plane does not measure it again, so the row keeps its earlier measurements. */
function withEarlierMeasurements(row: CohortRow, earlier?: CohortRow): CohortRow {
  if (row.used !== 'automatic' || row.symmetry !== undefined) return row;
  return { ...row, symmetry: earlier?.symmetry, uncertaintyDeg: earlier?.uncertaintyDeg };
}

async function planStagedScan(
  batch: Batch,
  stagingDirectory: string,
  { scan, record: earlier, ownFiles }: OutputState,
  { files, inputs, row, ...fields }: StagedScan,
  { digest, force, skipsUnchangedFiles }: CommitOptions,
): Promise<ScanCommit> {
  const resolveOutput = (name: string): string => path.join(batch.output, name);
  for (const file of files) await checkOverwrite(batch, file, { ownFiles, inputs, force });
  const names = files.map(({ name }) => name);
  const ownNames = ownFiles.map(({ name }) => name);
  const unchangedNames = files
    .filter((file) => skipsUnchangedFiles && includesFile(ownFiles, file))
    .map(({ name }) => name);
  const isChanged = (name: string): boolean => !unchangedNames.includes(name);
  const kept = [...[...names, ...ownNames].map(resolveOutput), ...inputs];
  const sidecars = getFormatFromName(names[0] ?? '')
    ? findStaleSidecars(resolveOutput(names[0]), { force, kept })
    : { staleFiles: [], warnings: [] };
  const warnings = withRelativePaths(batch, [...row.warnings, ...sidecars.warnings]);
  const reasons = withRelativePaths(batch, row.reasons);
  const record: ScanRecord = {
    version: BATCH_VERSION,
    scan,
    madeFrom: digest.value,
    row: withEarlierMeasurements({ ...row, reasons, warnings }, earlier?.row),
    ...fields,
    files: files.map((file) => {
      const directory = isChanged(file.name) ? stagingDirectory : batch.output;
      return { ...file, stamp: computeFileStamp([path.join(directory, file.name)]) };
    }),
  };
  const existingNames = [...ownNames, ...names.filter((name) => existsSync(resolveOutput(name)))];
  return {
    record,
    evict: [
      ...existingNames.filter(isChanged),
      ...sidecars.staleFiles.map((file) => toRelativePath(batch.output, file)),
    ],
    install: names.filter(isChanged).toReversed(),
  };
}

async function planScanCommit(
  batch: Batch,
  stagingDirectory: string,
  earlierState: OutputState,
  result: StagingResult,
  options: CommitOptions,
): Promise<ScanCommit> {
  const { scan } = earlierState;
  // Another run may have committed this study since its outputs were inspected.
  const isUnchanged = isDeepStrictEqual(readScanRecord(batch.output, scan.id), earlierState.record);
  const state = isUnchanged ? earlierState : await inspectOutputs(batch, scan);
  if (state.record && state.editedName !== undefined) {
    return { record: createKeptRecord(batch, state, state.record, options.digest) };
  }
  if ('error' in result) return { record: createFailureRecord(batch, scan, result.error) };
  return planStagedScan(batch, stagingDirectory, state, result, options).catch(
    (error: unknown) => ({
      record: createFailureRecord(batch, scan, error),
    }),
  );
}

/** Old reports are evicted first and new ones installed after the scans. The records come last. */
export async function commitStudy(
  batch: Batch,
  { stagingDirectory, commit }: OutputTransaction,
  states: readonly OutputState[],
  results: ReadonlyMap<CohortScan, StagingResult>,
  options: CommitOptions,
): Promise<ScanRecord[]> {
  const { records } = await commit(async () => {
    const commits: ScanCommit[] = [];
    for (const state of states) {
      const result = results.get(state.scan) as StagingResult;
      commits.push(await planScanCommit(batch, stagingDirectory, state, result, options));
    }
    const records = commits.map(({ record }) => record);
    for (const record of records) await writeScanRecord(stagingDirectory, record);
    const compareRanks = (a: string, b: string): number =>
      Number(holdsTransform(a)) - Number(holdsTransform(b));
    const evict = [...new Set(commits.flatMap(({ evict = [] }) => evict))];
    const install = commits.flatMap(({ install = [] }) => install);
    return {
      records,
      evict: evict.toSorted((a, b) => compareRanks(b, a)),
      install: [
        ...install.toSorted(compareRanks),
        ...records.map(({ scan }) => getRecordPath(scan.id)),
      ],
    };
  });
  return records;
}
