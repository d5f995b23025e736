import { getCurrentShift } from '@shared/api/reviews';
import { getReviewReasons, withReviewReasons } from '@shared/diagnostics/quality';
import type { Progress } from '@shared/progress';
import type { Finding } from '@shared/results/asymmetry-result';
import type { CohortRow } from '@shared/results/cohort';
import {
  assessFindings,
  measureFindings,
  type FindingsOutcome,
} from '../../findings/measure-findings';
import type { AlignedStudy } from '../../study/align-study';
import type { Batch } from '../manifest/settings';

/** Undefined if the batch needs no findings of this study. */
export async function measureStudyFindings(
  { settings }: Batch,
  { loadedReference, alignment, savedReview }: AlignedStudy,
  progress: Progress,
): Promise<FindingsOutcome | undefined> {
  const { decision = 'undecided', correctedShift, findingReviews } = savedReview ?? {};
  // The listener measures only to decide whether to hold a study, and a person's decision settles that.
  const isDecided = decision === 'rejected' || (decision === 'accepted' && settings.planesOnly);
  if (!settings.findings || isDecided || alignment.quality.verdict === 'failed') return undefined;
  const measuredShift =
    savedReview && decision === 'accepted' ? getCurrentShift(savedReview) : undefined;
  return measureFindings(
    loadedReference.scan,
    alignment,
    { decision, correctedShift, measuredShift, findingReviews },
    progress,
  );
}

export function getFindingColumns(
  findings: readonly Finding[],
): Pick<CohortRow, 'findings' | 'largestFindingMl' | 'largestFindingSide'> {
  const largest = findings.toSorted((a, b) => b.volumeMl - a.volumeMl).at(0);
  return {
    findings: findings.length,
    largestFindingMl: largest?.volumeMl,
    largestFindingSide: largest && (largest.sideCertain ? largest.side : 'uncertain'),
  };
}

/** Findings in doubt lower the row's verdict, until a person accepts the study. */
export function withFindingsColumns(row: CohortRow, findings?: FindingsOutcome): CohortRow {
  if (!findings) return row;
  const reasons = getReviewReasons(assessFindings(findings));
  const hasResult = 'asymmetry' in findings && findings.asymmetry.quality.verdict !== 'failed';
  const measured = hasResult
    ? { ...row, ...getFindingColumns(findings.asymmetry.result.findings) }
    : row;
  return row.decision === 'accepted'
    ? { ...measured, warnings: [...row.warnings, ...reasons] }
    : withReviewReasons(measured, reasons);
}
