// Decides whether a series stays in a study that was grouped by the `visit` policy. That policy
// reads only headers and names, so the anatomy may show later that a series does not belong.
import type { StudyReview } from '@shared/api/reviews';
import type { SeparationReason } from '@shared/api/study';

/** For an adult head. A head in its holder does not move further within one visit. */
const MAX_VISIT_MOVEMENT_MM = 12;
/** With this many heads of other patients, the files are a cohort and not a visit. */
export const MIN_COHORT_OTHER_PATIENTS = 2;

export interface MembershipEvidence {
  readonly isDifferentPatient: boolean;
  /** Only one of the series and the reference is a mirror image. */
  readonly isMirrorMismatch: boolean;
  readonly hasPatientIdentifier: boolean;
  /** Its movement against the reference, scaled to an adult head. */
  readonly scaledMovementMm: number;
  /** The review that is stored for the series, if that is not the study's. */
  readonly ownReview?: StudyReview;
  /** The user has put the series back into the study. */
  readonly isRejoined: boolean;
}

/** Undefined if the series stays in the study. */
export function findSeparationReason(evidence: MembershipEvidence): SeparationReason | undefined {
  const { hasPatientIdentifier, scaledMovementMm, ownReview } = evidence;
  if (evidence.isDifferentPatient) return 'different-patient';
  if (evidence.isMirrorMismatch) return 'mirrored';
  if (evidence.isRejoined) return undefined;
  if (!hasPatientIdentifier && scaledMovementMm > MAX_VISIT_MOVEMENT_MM) return 'different-visit';
  if (ownReview?.alone) return 'user';
  return ownReview?.review ? 'reviewed' : undefined;
}
