import type { ReviewState } from '@shared/api/reviews';
import {
  createDiagnostic,
  deduplicateDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { getReviewReasons } from '@shared/diagnostics/quality';
import type { ScanRecord } from '../../io/cohort/records';
import { statIfExists } from '../../io/output/file-identity';
import type { Batch } from '../batch/manifest/settings';
import { getReviewPath, readCurrentReview } from '../batch/worklist/reviews';
import { createWorklistEntry, type RecordedStudy } from '../batch/worklist/worklist';

export interface Release {
  readonly outcome: 'released';
  readonly reference: ScanRecord;
  readonly review: ReviewState;
}

export type ReleaseDecision =
  | Release
  | { readonly outcome: 'rejected' }
  | { readonly outcome: 'held'; readonly reasons: readonly Diagnostic[] };

export interface ReleaseEvidence {
  /** When the study's images or their completeness last changed. */
  readonly changedMs: number;
  /** From `classifySeries`. */
  readonly reviewReasons: readonly Diagnostic[];
}

/** Whether a study may be sent: nothing requires a review, or a person accepted it as it now is. */
export function decideRelease(
  batch: Batch,
  { records }: RecordedStudy,
  { changedMs, reviewReasons }: ReleaseEvidence,
): ReleaseDecision {
  const { id, row } = createWorklistEntry(records);
  const reference = records.find(({ scan }) => scan.id === id) ?? records[0];
  const review = readCurrentReview(batch, reference);
  const hold = (...reasons: Diagnostic[]): ReleaseDecision => ({ outcome: 'held', reasons });
  // A manual plane makes the row's verdict `ok`, so the scans' own reasons are checked separately.
  const needsReview = row.verdict !== 'ok' || records.some(({ scan }) => scan.doubt);

  if (review?.decision === 'rejected') return { outcome: 'rejected' };
  if (review?.decision === 'accepted') {
    const isCurrent = (statIfExists(getReviewPath(batch, reference))?.mtimeMs ?? 0) >= changedMs;
    if (isCurrent || !needsReview) return { outcome: 'released', reference, review };
    return hold(createDiagnostic('listener.changed-after-acceptance'), ...reviewReasons);
  }
  if (review?.used === 'manual') return hold(createDiagnostic('listener.correction-not-accepted'));
  // The row may still describe a correction that has since been undone.
  const automaticQuality = review?.automatic?.quality;
  if (review && !needsReview && automaticQuality?.verdict === 'ok') {
    return { outcome: 'released', reference, review };
  }
  const otherReasons = [
    ...(automaticQuality ? getReviewReasons(automaticQuality) : []),
    ...getReviewReasons(row),
  ];
  return hold(...deduplicateDiagnostics([...reviewReasons, ...otherReasons]));
}
