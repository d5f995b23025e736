import { createDiagnostic, excludeDiagnostics } from '@shared/diagnostics/diagnostic';
import { type StoredShift, getCurrentShift, createStoredShift } from '@shared/api/reviews';
import { getReviewReasons } from '@shared/diagnostics/quality';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { measureCalliper } from '@shared/results/calliper';
import type { CohortRow } from '@shared/results/cohort';
import type { Scan } from '../../../io/scans/scan';
import { checkMirrorImage, checkScanOrientation } from '../../alignment/detect-plane';
import type { ReportedShift } from '../../findings/reported-shift';
import { measureScanMidline } from '../../midline/midline';
import type { PlaneFile } from '../../../io/results/plane-file';

export type ShiftColumns = Pick<
  CohortRow,
  'shiftMm' | 'shiftUncertaintyMm' | 'shiftTowards' | 'shiftVerdict' | 'warnings'
>;

export interface StudyShift {
  readonly columns: ShiftColumns;
  /** The measurement for the study's review, which the worklist displays. */
  readonly measuredShift?: StoredShift;
}

/**
 * A user's corrected shift, or else the one that a user accepted, or else what `midplane midline`
 * measures on the study's reference. Its review reasons become warnings, because they do not affect
 * the plane's verdict. `reportedShift` is that measurement, if the findings already include it.
 */
export async function measureStudyShift(
  scan: Scan,
  alignment: AlignmentResult,
  savedReview?: PlaneFile,
  reportedShift?: ReportedShift,
): Promise<StudyShift> {
  const { correctedShift, decision } = savedReview ?? {};
  const savedShift = savedReview && getCurrentShift(savedReview);
  if (correctedShift) {
    const { shiftMm, towards } = measureCalliper(correctedShift);
    const isSideUncertain = [...checkScanOrientation(scan), ...checkMirrorImage(scan)].length > 0;
    const columns: ShiftColumns = {
      shiftMm,
      shiftTowards: towards,
      shiftVerdict: isSideUncertain ? 'review' : 'ok',
      warnings: [createDiagnostic('batch.shift-corrected')],
    };
    return { columns, measuredShift: savedShift };
  }

  const { shift, quality } =
    savedShift && decision === 'accepted'
      ? { shift: savedShift, quality: savedShift.quality }
      : reportedShift
        ? { shift: reportedShift.reading, quality: reportedShift.quality }
        : await measureScanMidline(scan, alignment);
  const measured = quality.verdict === 'failed' ? undefined : shift;
  const columns: ShiftColumns = {
    shiftMm: measured?.shiftMm,
    shiftUncertaintyMm: measured?.uncertaintyMm,
    shiftTowards: measured?.towards,
    shiftVerdict: quality.verdict,
    warnings: excludeDiagnostics(getReviewReasons(quality), alignment.quality.reasons).map(
      (cause) => createDiagnostic('batch.shift-reason', { cause: cause }),
    ),
  };
  return {
    columns,
    measuredShift: measured && createStoredShift({ ...measured, quality }, alignment.plane),
  };
}
