import type { ReviewState } from '@shared/api/reviews';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { computeAcpcPitchDeg } from '@shared/results/commissures';
import { resolvePlaneOptions } from '@shared/results/plane-result';
import type { BatchSettings } from '@shared/schemas/study-options';
import type { AlignedStudy } from '../../study/align-study';

const PITCH_TOLERANCE_DEG = 1e-6;

function getPitchMode(alignment: AlignmentResult): ReviewState['pitchMode'] {
  const { plane, pitchDeg = 0, commissures } = alignment;
  const levelsCommissures =
    commissures &&
    Math.abs(computeAcpcPitchDeg(plane, commissures) - pitchDeg) < PITCH_TOLERANCE_DEG;
  if (levelsCommissures) return 'acpc';
  return pitchDeg === 0 ? 'keep' : 'manual';
}

/** The state in which the window opens a study from the worklist. */
export function createReviewState(
  { alignment, savedReview }: AlignedStudy,
  settings: BatchSettings,
  measuredShift = savedReview?.measuredShift,
): ReviewState {
  const { plane, pitchDeg = 0, commissures, origin, used = 'automatic' } = alignment;
  const { verdict, reasons } = alignment.automatic?.quality ?? alignment.quality;
  const automatic = {
    method: settings.method ?? 'auto',
    plane: alignment.automatic?.plane ?? plane,
    quality: { verdict, reasons },
    parameters: savedReview ? savedReview.automatic?.parameters : resolvePlaneOptions(settings),
  };
  return {
    plane,
    pitchDeg,
    pitchMode: getPitchMode(alignment),
    commissures,
    origin,
    measuredShift,
    correctedShift: savedReview?.correctedShift,
    findingReviews: savedReview?.findingReviews,
    used,
    automatic: savedReview && !alignment.automatic ? undefined : automatic,
    decision: savedReview?.decision ?? 'undecided',
    note: savedReview?.note ?? '',
  };
}
