import { existsSync } from 'node:fs';
import type { Worklist, WorklistEntry } from '@shared/api/worklist';
import {
  createDiagnostic,
  excludeDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { getReviewReasons, withReviewReasons } from '@shared/diagnostics/quality';
import { scaleProgress, type Progress } from '@shared/progress';
import { compareRowsByReviewPriority, formatRowName, type CohortRow } from '@shared/results/cohort';
import { readScanRecords, type ScanRecord } from '../../../io/cohort/records';
import { collectCohortStudies, type CohortStudy } from '../cohort-study';
import { computeInputDigest, isRecordCurrent } from '../manifest/input-digest';
import type { Batch } from '../manifest/settings';
import { processStudy } from '../processing/process-study';
import { getSummaryRow, writeBatchSummary } from '../summary/write-summary';
import { createMissingScanError, getReviewPath } from './reviews';

export interface RecordedStudy extends CohortStudy {
  /** One for each of `scans`. */
  readonly records: readonly ScanRecord[];
}

export function readRecordedStudies({ output }: Batch): RecordedStudy[] {
  const records = new Map(readScanRecords(output).map((record) => [record.scan, record]));
  const { present = [], removed = [] } = Object.groupBy(records.keys(), (scan) =>
    records.get(scan)?.gone ? 'removed' : 'present',
  );
  return collectCohortStudies(present, removed).map((study) => ({
    ...study,
    records: study.scans.flatMap((scan) => records.get(scan) ?? []),
  }));
}

/** A scan's review reasons that its study's reference does not have. */
function getScanReviewReasons(row: CohortRow, referenceRow: CohortRow): Diagnostic[] {
  const reasons = row.error ? [createDiagnostic('batch.scan-not-written')] : getReviewReasons(row);
  return excludeDiagnostics(reasons, referenceRow.reasons).map((cause) =>
    createDiagnostic('batch.scan-reason', {
      file: formatRowName(row),
      cause: cause,
    }),
  );
}

/** A study's entry is its reference's row, with the review reasons of all its scans. */
export function createWorklistEntry(records: readonly ScanRecord[]): WorklistEntry {
  const referenceId = records.find((record) => record.follows)?.follows;
  const reference = records.find(({ scan }) => scan.id === referenceId) ?? records[0];
  const { id } = reference.scan;
  const row = getSummaryRow(reference);
  if (records.length === 1) return { id, row };
  const otherRows = records.filter((record) => record !== reference).map(getSummaryRow);
  const reasons = otherRows.flatMap((other) => getScanReviewReasons(other, row));
  return { id, row: withReviewReasons(row, reasons), scans: [row, ...otherRows] };
}

function hasUnappliedReview(batch: Batch, study: RecordedStudy): boolean {
  if (!study.records.some((record) => existsSync(getReviewPath(batch, record)))) return false;
  const unedited = study.records.filter(({ edited }) => edited === undefined);
  // One unreadable scan must not leave its study out of date for ever.
  const succeeded = unedited.filter(({ madeFrom }) => madeFrom !== undefined);
  const digest = computeInputDigest(batch, study);
  return (succeeded.length > 0 ? succeeded : unedited).some(
    (record) => !isRecordCurrent(record, digest),
  );
}

export function readWorklist(batch: Batch): Worklist {
  const entries: WorklistEntry[] = [];
  const behind: string[] = [];
  for (const study of readRecordedStudies(batch)) {
    const entry = createWorklistEntry(study.records);
    entries.push(entry);
    if (hasUnappliedReview(batch, study)) behind.push(entry.id);
  }
  return { entries: entries.sort((a, b) => compareRowsByReviewPriority(a.row, b.row)), behind };
}

/** Processes the studies of these scans, as running the batch again would. */
export async function applyBatchReviews(
  batch: Batch,
  scanIds: readonly string[],
  progress: Progress,
): Promise<WorklistEntry[]> {
  const entries: WorklistEntry[] = [];
  const studies = readRecordedStudies(batch);
  try {
    for (const [index, id] of scanIds.entries()) {
      const study = studies.find(({ scans }) => scans.some((scan) => scan.id === id));
      if (!study) throw createMissingScanError(batch);
      const studyProgress = scaleProgress(
        progress,
        index / scanIds.length,
        (index + 1) / scanIds.length,
      );
      entries.push({
        ...createWorklistEntry(await processStudy({ batch, study }, studyProgress)),
        id,
      });
    }
  } finally {
    await writeBatchSummary(batch);
  }
  return entries;
}
