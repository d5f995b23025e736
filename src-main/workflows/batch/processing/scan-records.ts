import path from 'node:path';
import { withFile, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError, getErrorDiagnostic } from '@shared/errors';
import {
  readScanRecord,
  writeScanRecord,
  type CohortScan,
  type ScanRecord,
} from '../../../io/cohort/records';
import { BATCH_VERSION } from '@shared/schemas/batch';
import { computeFileStamp } from '../../../io/cohort/stamps';
import { replacePathPrefix } from '../../study/study-destination';
import { isRecordCurrent, type InputDigest } from '../manifest/input-digest';
import type { Batch } from '../manifest/settings';
import type { OutputState } from './output-state';

/** Makes input paths relative, so that a row is the same wherever the input directory is. */
export const withRelativePaths = (
  { root }: Batch,
  diagnostics: readonly Diagnostic[],
): readonly Diagnostic[] => replacePathPrefix(diagnostics, root + path.sep, '');

/** A `failed` row that the next run retries. An earlier result's files stay, and stay recorded. */
export function createFailureRecord(batch: Batch, scan: CohortScan, error: unknown): ScanRecord {
  if (error instanceof CancelledError) throw error;
  const { files = [], replaces, planeFrom } = readScanRecord(batch.output, scan.id) ?? {};
  const cause = scan.error ?? withFile(getErrorDiagnostic(error), scan.input);
  const row = {
    input: scan.input,
    series: scan.series?.id,
    verdict: 'failed',
    reasons: [],
    warnings: [],
    error: withRelativePaths(batch, [cause])[0],
  } as const;
  return { version: BATCH_VERSION, scan, row, files, replaces, planeFrom };
}

/** For a result that is still current, or that a user has edited. */
export function createKeptRecord(
  { output }: Batch,
  { scan, editedName }: OutputState,
  record: ScanRecord,
  digest: InputDigest,
): ScanRecord {
  const files = record.files.map((file) =>
    editedName ? file : { ...file, stamp: computeFileStamp([path.join(output, file.name)]) },
  );
  const madeFrom = isRecordCurrent(record, digest) ? digest.value : record.madeFrom;
  return { ...record, scan, madeFrom, files, edited: editedName, gone: undefined };
}

export async function saveScanRecords(batch: Batch, records: ScanRecord[]): Promise<ScanRecord[]> {
  for (const record of records) await writeScanRecord(batch.output, record);
  return records;
}

export const recordStudyFailure = (
  batch: Batch,
  scans: readonly CohortScan[],
  error: unknown,
): Promise<ScanRecord[]> =>
  saveScanRecords(
    batch,
    scans.map((scan) => createFailureRecord(batch, scan, error)),
  );
