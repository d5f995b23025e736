// Relates the findings of a measurement to those that a review stored.
import { capitalise } from '../capitalise';
import type { ReviewState } from '../api/reviews';
import type { Diagnostic } from '../diagnostics/diagnostic';
import { getPlaneAngleDeg, getSignedDistance, type Plane } from '../geometry/plane';
import { distance } from '../geometry/vector';
import type { FindingEdit, FindingReview, StoredFinding } from '../schemas/finding-review';
import { describeFinding, type Finding } from './asymmetry-result';

export interface ReviewedFinding extends FindingEdit {
  readonly measured: Finding;
  /** With its margin applied. Absent if it is dismissed, or the margin leaves no voxel. */
  readonly reported?: Finding;
  /** The position of `reported` in the reviewed result, counted from 1. */
  readonly number?: number;
}

export interface FindingReviewStatus {
  /** Every measured finding, including dismissed ones. */
  readonly reviewedFindings: readonly ReviewedFinding[];
  /** Whether a reader confirmed exactly these findings, on this plane. */
  readonly isChecked: boolean;
  /** Why the stored review no longer applies in full. */
  readonly reviewWarnings: readonly Diagnostic[];
}

interface MatchTolerance {
  readonly distanceMm: number;
  readonly volumeRatio: number;
}

/** An edit survives a small change of the plane or the threshold, but never hides a larger lesion. */
const EDIT_TOLERANCE: MatchTolerance = { distanceMm: 8, volumeRatio: 1.5 };
const IDENTITY_TOLERANCE: MatchTolerance = { distanceMm: 1, volumeRatio: 1.01 };
/** In degrees and millimetres. */
const PLANE_TOLERANCE = 1e-3;

export const isEdited = ({ isDismissed, marginMm }: FindingEdit): boolean =>
  isDismissed || marginMm !== 0;

export const getFindingReview = (
  { findingReviews }: Pick<ReviewState, 'findingReviews'>,
  fingerprint: string,
): FindingReview | undefined => findingReviews?.find((entry) => entry.fingerprint === fingerprint);

/** For each of `findings`, the nearest stored finding within `tolerance`. None is used twice. */
export function matchStoredFindings(
  findings: readonly Finding[],
  storedFindings: readonly StoredFinding[],
  tolerance = EDIT_TOLERANCE,
): (StoredFinding | undefined)[] {
  const pairs = findings
    .flatMap((finding, index) =>
      storedFindings.map((stored) => ({
        index,
        stored,
        isSameSide: stored.side === finding.side,
        distanceMm: distance(stored.centre, finding.centre),
        volumeRatio: Math.exp(Math.abs(Math.log(stored.volumeMl / finding.volumeMl))),
      })),
    )
    .filter(
      ({ isSameSide, distanceMm, volumeRatio }) =>
        isSameSide && distanceMm <= tolerance.distanceMm && volumeRatio <= tolerance.volumeRatio,
    )
    .sort((a, b) => a.distanceMm - b.distanceMm);
  const matches = findings.map((): StoredFinding | undefined => undefined);
  for (const { index, stored } of pairs) if (!matches.includes(stored)) matches[index] ??= stored;
  return matches;
}

/** The stored form of `findings`, each with the edit that `review` has for it. */
export function createStoredFindings(
  findings: readonly Finding[],
  review?: FindingReview,
): StoredFinding[] {
  const matches = matchStoredFindings(findings, review?.findings ?? []);
  return findings.map(({ centre, side, volumeMl }, index) => {
    const { isDismissed = false, marginMm = 0 } = matches[index] ?? {};
    return { centre, side, volumeMl, isDismissed, marginMm };
  });
}

export const isFindingReviewCurrent = (
  review: FindingReview,
  findings: readonly Finding[],
  plane: Plane,
): boolean =>
  getPlaneAngleDeg(plane, review.plane) < PLANE_TOLERANCE &&
  Math.abs(getSignedDistance(plane, review.plane.point)) < PLANE_TOLERANCE &&
  findings.length === review.findings.length &&
  matchStoredFindings(findings, review.findings, IDENTITY_TOLERANCE).every(Boolean);

/** Such as "Right, 12.3 mL, 45% brighter than the left". */
export function formatReviewedFinding({ measured, reported = measured }: ReviewedFinding): string {
  const text = describeFinding(reported);
  return capitalise(text);
}

/** What the reader changed, as a sentence. It is empty for an unedited finding. */
export function formatFindingEdit(finding: ReviewedFinding): string {
  const { measured, reported, isDismissed, marginMm } = finding;
  if (isDismissed) return 'Dismissed by the reader.';
  if (marginMm === 0) return '';
  const change = `${marginMm > 0 ? 'enlarged' : 'reduced'} the outline by ${Math.abs(marginMm)} mm`;
  return reported
    ? `The reader ${change}, from ${measured.volumeMl.toFixed(1)} mL.`
    : `The reader ${change}, which leaves nothing of it.`;
}
