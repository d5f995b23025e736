import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { RuleResult } from '@shared/diagnostics/quality';
import type { RigidFit } from '../registration/rigid';

export interface VisitFit extends RigidFit {
  /** The subject's size relative to a head. */
  readonly size: number;
  /** The best fit of the mirror image. Absent if the agreement is too high for one to compete. */
  readonly mirror?: RigidFit;
}

/** On the validation scans one person agrees in over 90% of parts, and two people in under 30%. */
export const MIN_RELIABLE_AGREEMENT = 0.6;
export const MIN_AGREEMENT = 0.35;
const MIN_OVERLAP = 0.3;
/** A symmetric subject fits its mirror image about as well, but not better. */
const MAX_MIRROR_SCORE_RATIOS = { review: 1.03, failed: 1.1 };
const MAX_RUNNER_UP_RATIO = 0.95;
/** For a head. Scanner distortion moves a half by up to half a millimetre. */
const MAX_HALF_FIT_GAP_MM = 1.5;

const isMirrorBetter = ({ score, mirror }: VisitFit, ratio: number): boolean =>
  mirror !== undefined &&
  mirror.agreement >= MIN_RELIABLE_AGREEMENT &&
  mirror.score > ratio * score;

/** The reason why the scans do not match, or undefined if they do. */
export function detectMismatch(fit: VisitFit): Diagnostic | undefined {
  const { agreement } = fit;
  if (isMirrorBetter(fit, MAX_MIRROR_SCORE_RATIOS.failed)) {
    return createDiagnostic('compare.mirror-image');
  }
  return agreement >= MIN_AGREEMENT
    ? undefined
    : createDiagnostic('compare.mismatch', { agreement });
}

/** `halfFitGapMm` is the largest displacement of one half of the anatomy when it is fitted alone. */
export function checkVisitFit(fit: VisitFit, halfFitGapMm: number): RuleResult[] {
  const { agreement, overlap, runnerUpRatio, size } = fit;
  return [
    isMirrorBetter(fit, MAX_MIRROR_SCORE_RATIOS.review) &&
      createDiagnostic('compare.mirror-fits-better'),
    agreement < MIN_RELIABLE_AGREEMENT && createDiagnostic('compare.low-agreement', { agreement }),
    overlap < MIN_OVERLAP && createDiagnostic('compare.low-overlap', { overlap }),
    runnerUpRatio > MAX_RUNNER_UP_RATIO && createDiagnostic('compare.ambiguous-position'),
    halfFitGapMm > MAX_HALF_FIT_GAP_MM * size &&
      createDiagnostic('compare.not-rigid', { gapMm: halfFitGapMm }),
  ];
}
