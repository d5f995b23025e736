import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { createQuality, type Quality } from '@shared/diagnostics/quality';
import type { Progress } from '@shared/progress';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { measureCalliper, type Calliper } from '@shared/results/calliper';
import type { Shift, ShiftReading } from '@shared/results/midline-result';
import type { Scan } from '../../io/scans/scan';
import { checkMirrorImage, checkScanOrientation, showsAnatomy } from '../alignment/detect-plane';
import { measureScanMidline } from '../midline/midline';

export interface ReportedShift {
  /** Absent if the verdict is `failed`. */
  readonly reading?: ShiftReading;
  /** Absent if a stored reading could not be reproduced. */
  readonly geometry?: Calliper & Pick<Shift, 'traced'>;
  readonly quality: Quality;
}

type ReviewedShifts = Pick<ReviewState, 'measuredShift' | 'correctedShift'>;

/** Readings that differ by less than this are one measurement. */
const SHIFT_TOLERANCE_MM = 0.01;

const toReading = ({ shiftMm, uncertaintyMm, towards }: ShiftReading): ShiftReading => ({
  shiftMm,
  uncertaintyMm,
  towards,
});

/** The shift that a review holds. A user's calliper overrides the measurement. */
export function getReviewedShift(
  scan: Scan,
  { measuredShift, correctedShift }: ReviewedShifts,
): ReportedShift | undefined {
  if (!correctedShift)
    return measuredShift && { reading: toReading(measuredShift), quality: measuredShift.quality };
  // A user's calliper cannot tell the side if the header does not.
  const sideReasons = [...checkScanOrientation(scan), ...checkMirrorImage(scan)];
  return {
    reading: measureCalliper(correctedShift),
    geometry: { ...correctedShift, traced: [] },
    quality: createQuality(sideReasons, [createDiagnostic('batch.shift-corrected')]),
  };
}

/**
 * The review's shift, or else a new measurement. A review stores no calliper for a measured shift,
 * so that is measured again, and its calliper is used only if it gives the stored reading.
 */
export async function measureReportedShift(
  scan: Scan,
  alignment: AlignmentResult,
  review: ReviewedShifts,
  progress: Progress,
): Promise<ReportedShift | undefined> {
  const reviewed = getReviewedShift(scan, review);
  if (reviewed?.geometry || !showsAnatomy(scan)) return reviewed;
  if (!reviewed?.reading) {
    const {
      shift,
      quality: { verdict, reasons },
    } = await measureScanMidline(scan, alignment, progress);
    const geometry = verdict === 'failed' ? undefined : shift;
    return { reading: geometry && toReading(geometry), geometry, quality: { verdict, reasons } };
  }
  const { shiftMm, towards } = reviewed.reading;
  // Detection measures from its own mirror plane, and the window from the review's plane.
  for (const start of alignment.used === 'manual' ? [alignment] : [undefined, alignment]) {
    const { shift } = await measureScanMidline(scan, start, progress);
    if (shift?.towards === towards && Math.abs(shift.shiftMm - shiftMm) < SHIFT_TOLERANCE_MM) {
      return { ...reviewed, geometry: shift };
    }
  }
  return reviewed;
}
