// Decides whether a study's stored results are still current.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { readScanRecord, type CohortScan, type ScanRecord } from '../../../io/cohort/records';
import { computeFileStamp, computeShortDigest } from '../../../io/cohort/stamps';
import { computeVersion2Digest } from '../../../io/migrations/batch';
import type { CohortStudy } from '../cohort-study';
import { getBatchOutputNames } from './output-names';
import type { Batch } from './settings';

export interface InputDigest {
  /** What a new record stores as `madeFrom`. */
  readonly value: string;
  /** What a record of version 1 or 2 stored for the same inputs. */
  readonly version2Value?: string;
}

function readReviewText(batch: Batch, scan: CohortScan): string | undefined {
  try {
    return readFileSync(path.join(batch.output, getBatchOutputNames(batch, scan).review), 'latin1');
  } catch {
    return undefined;
  }
}

/** Changes with the settings, and with any of the study's inputs and reviews. */
export function computeInputDigest(batch: Batch, study: CohortStudy): InputDigest {
  const scans = study.scans.map((scan) => ({ ...scan, review: readReviewText(batch, scan) }));
  const removedScanReviews = study.removedScans.flatMap(
    (scan) => readReviewText(batch, scan) ?? [],
  );
  const value = computeShortDigest({
    settings: Object.entries(batch.settings).toSorted(([a], [b]) => (a < b ? -1 : 1)),
    scans: scans.map(({ id, stamp, review, doubt }) => [
      id,
      stamp,
      review,
      doubt?.map((reason) => reason.code),
    ]),
    removedScanReviews,
  });
  const { version2Settings, output } = batch;
  if (!version2Settings) return { value };
  const version2Scans = scans.map((scan) => ({
    ...scan,
    doubt: scan.doubt && (readScanRecord(output, scan.id)?.scan.doubt ?? scan.doubt),
  }));
  return {
    value,
    version2Value: computeVersion2Digest(version2Settings, version2Scans, removedScanReviews),
  };
}

export const isRecordCurrent = (record: ScanRecord | undefined, digest: InputDigest): boolean =>
  record?.madeFrom !== undefined && [digest.value, digest.version2Value].includes(record.madeFrom);

/**
 * A study's records, if all are current and their files are unchanged. This compares only sizes and
 * modification times, so that resuming thousands of scans takes seconds.
 */
export function readCompletedRecords(batch: Batch, study: CohortStudy): ScanRecord[] | undefined {
  const records = study.scans.flatMap(({ id }) => readScanRecord(batch.output, id) ?? []);
  if (records.length < study.scans.length) return undefined;
  const digest = computeInputDigest(batch, study);
  const isCompleted = (record: ScanRecord, index: number): boolean =>
    isRecordCurrent(record, digest) &&
    record.scan.study?.id === study.scans[index].study?.id &&
    record.edited === undefined &&
    record.files.every(
      ({ name, stamp }) => computeFileStamp([path.join(batch.output, name)]) === stamp,
    );
  return records.every(isCompleted) ? records : undefined;
}
