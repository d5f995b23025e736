// Reads and saves a batch's reviews. Nothing here is slow, so it may run on the main thread.
import type { Review } from '@shared/schemas/review';
import path from 'node:path';
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { findUploadDirectory } from '../../../io/bytes/referenced-file';
import { readBatchManifest, readScanRecord, type ScanRecord } from '../../../io/cohort/records';
import { storedReviewSchema } from '../../../io/migrations/review';
import { writeReviewFile } from '../../../io/store/reviews';
import { readStoredFile } from '../../../io/store/versioned-file';
import { getBatchOutputNames } from '../manifest/output-names';
import type { Batch } from '../manifest/settings';

/** A batch's records refer to scans outside its directory, and reviews saved in a copy are lost. */
export const createUploadedBatchError = (directory: string): InputError =>
  new InputError(createDiagnostic('batch.uploaded-copy', { file: path.basename(directory) }));

export function openBatch(directory: string): Batch {
  if (findUploadDirectory(directory)) throw createUploadedBatchError(directory);
  const batch = readBatchManifest(directory);
  if (batch) return batch;
  throw new InputError(createDiagnostic('batch.not-a-batch', { file: directory }));
}

export const createMissingScanError = ({ output }: Batch): InputError =>
  new InputError(createDiagnostic('batch.scan-missing', { file: output }));

export function requireScanRecord(batch: Batch, id: string): ScanRecord {
  const record = readScanRecord(batch.output, id);
  if (record) return record;
  throw createMissingScanError(batch);
}

export const getReviewPath = (batch: Batch, { scan }: ScanRecord): string =>
  path.join(batch.output, getBatchOutputNames(batch, scan).review);

/** The saved review, which may be newer than the record's. One of other voxels is ignored. */
export function readCurrentReview(batch: Batch, record: ScanRecord): ReviewState | undefined {
  const saved = readStoredFile(getReviewPath(batch, record), storedReviewSchema).content;
  const isStale = record.fingerprint && saved?.fingerprint !== record.fingerprint;
  return (isStale ? undefined : saved) ?? record.review;
}

export const readReviewSavedAt = (batch: Batch, record: ScanRecord): string | null =>
  readStoredFile(getReviewPath(batch, record), storedReviewSchema).content?.savedAt ?? null;

interface BatchDecision {
  readonly fingerprint: string;
  readonly review: ReviewState;
  readonly expectedSavedAt?: string | null;
}

export const saveBatchReview = (
  batch: Batch,
  record: ScanRecord,
  { fingerprint, review, expectedSavedAt }: BatchDecision,
): Promise<Review> =>
  writeReviewFile(getReviewPath(batch, record), fingerprint, review, expectedSavedAt);
