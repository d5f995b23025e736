import { rm } from 'node:fs/promises';
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { ScanRecord } from '../../io/cohort/records';
import type { Batch } from '../batch/manifest/settings';
import {
  getReviewPath,
  readCurrentReview,
  readReviewSavedAt,
  saveBatchReview,
} from '../batch/worklist/reviews';
import { isStudyKey, readListenerTask } from './queue';

interface UndoRequest {
  readonly fingerprint: string;
  /** The review before the decision. Absent if the scan had no plane. */
  readonly review?: ReviewState;
  readonly expectedSavedAt?: string | null;
}

function hasSentSeries({ output }: Batch, { scan, row }: ScanRecord): boolean {
  const task = isStudyKey(row.input) ? readListenerTask(output, row.input) : undefined;
  return task !== undefined && task.references.includes(scan.id) && task.sent.length > 0;
}

/** Undoes a decision in the worklist of a batch or a listener. Returns the new `savedAt`. */
export async function undoDecision(
  batch: Batch,
  record: ScanRecord,
  { fingerprint, review, expectedSavedAt }: UndoRequest,
): Promise<string | null> {
  const savedAt = readReviewSavedAt(batch, record);
  if (savedAt !== expectedSavedAt) throw new InputError(createDiagnostic('window.undo-conflict'));
  if (readCurrentReview(batch, record)?.decision === 'accepted' && hasSentSeries(batch, record)) {
    throw new InputError(createDiagnostic('window.undo-after-send'));
  }
  if (review) {
    return (await saveBatchReview(batch, record, { fingerprint, review, expectedSavedAt })).savedAt;
  }
  await rm(getReviewPath(batch, record), { force: true });
  return null;
}
