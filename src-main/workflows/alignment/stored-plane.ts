// Planes from a file or a review, and how far they can be trusted on a given scan.
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { withReviewReasons, type Quality } from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import { getGridCorners } from '@shared/geometry/grid';
import { getPlaneAngleDeg, getSignedDistance, type Plane } from '@shared/geometry/plane';
import type { AlignmentResult } from '@shared/results/alignment-result';
import { createSymmetryScorer, findPlane } from '../../core/plane/find-plane';
import { measureSubject } from '../../core/plane/subject-size';
import { MIN_TRANSFERRED_SYMMETRY } from '../../core/plane/verdict';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { restrictToRegion, type RegionOfInterest } from '../../core/volume/region-of-interest';
import type { Mask, Volume } from '../../core/volume/volume';
import { readPlaneFile, type PlaneFile } from '../../io/results/plane-file';
import { readReportedScans } from '../../io/results/stored-transform';
import { getScanKind } from '../../io/scans/classify-scan';
import type { Scan } from '../../io/scans/scan';
import { computeFingerprint } from '../../io/store/fingerprint';
import { findStoredScans } from '../discovery/stored-scans';
import { checkScanOrientation } from './detect-plane';

/** The planes of two contrasts of one head differ by less than this, plus their uncertainty. */
const MAX_PLANE_DIFFERENCE = { angleDeg: 2, offsetMm: 2 };

/** A user's decision takes precedence over the detected verdict. */
function getStoredQuality({ decision, used, quality, automatic }: PlaneFile): Quality {
  if (decision === 'accepted') {
    return { verdict: 'ok', reasons: [createDiagnostic('alignment.plane-accepted')] };
  }
  if (decision === 'rejected') {
    return { verdict: 'review', reasons: [createDiagnostic('alignment.plane-rejected')] };
  }
  const stored = quality ?? (used === 'automatic' ? automatic?.quality : undefined);
  return stored ?? { verdict: 'ok', reasons: [createDiagnostic('alignment.plane-unchecked')] };
}

/** The quality of a stored plane on the scan that it was made for. */
export function assessStoredPlane(stored: PlaneFile, scan: Scan): Quality {
  const cornerSides = getGridCorners(scan.volume).map((corner) =>
    Math.sign(getSignedDistance(stored.plane, corner)),
  );
  return withReviewReasons(getStoredQuality(stored), [
    ...checkScanOrientation(scan),
    new Set(cornerSides).size === 1 && createDiagnostic('alignment.plane-outside-scan'),
  ]);
}

/** Undefined if the region is outside the scan, which means that it belongs to another scan. */
function tryRestrictToRegion({ volume }: Scan, region: RegionOfInterest): Volume | undefined {
  try {
    return restrictToRegion(computeReferenceFrame(volume), region);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Evidence that a plane from another scan does not fit this one. */
function checkPlaneFit(
  { plane, automatic }: PlaneFile,
  scan: Scan,
  mask?: Mask,
): Diagnostic | undefined {
  // Labels, phase and vectors need not be symmetric.
  if (getScanKind(scan) !== 'intensities' || scan.volume.shape.includes(1)) return undefined;
  const volume = tryRestrictToRegion(scan, { mask, box: automatic?.parameters?.box });
  const symmetry = volume ? createSymmetryScorer(volume)(plane) : 0;
  const asymmetric = createDiagnostic('alignment.stored-plane-asymmetric', { symmetry });
  if (!volume) return asymmetric;
  // The correct plane can score low too, so a low score counts unless detection confirms the plane.
  const scoreDiagnostic = symmetry < MIN_TRANSFERRED_SYMMETRY ? asymmetric : undefined;
  const detected = findPlane(volume);
  if (detected.quality.verdict !== 'ok') return scoreDiagnostic;
  const measureDifference = (other: Plane): { angleDeg: number; offsetMm: number } => ({
    angleDeg: getPlaneAngleDeg(detected.plane, other),
    offsetMm: Math.abs(getSignedDistance(other, detected.plane.point)),
  });
  const maxAngleDeg = MAX_PLANE_DIFFERENCE.angleDeg + detected.uncertainty.angleDeg;
  const maxOffsetMm =
    MAX_PLANE_DIFFERENCE.offsetMm * measureSubject(volume).scale + detected.uncertainty.offsetMm;
  // A user may have moved the plane on purpose, away from a detected one that does fit this scan.
  const fits = [plane, automatic?.plane ?? plane]
    .map(measureDifference)
    .some(({ angleDeg, offsetMm }) => angleDeg <= maxAngleDeg && offsetMm <= maxOffsetMm);
  if (fits) return undefined;
  return (
    scoreDiagnostic ?? createDiagnostic('alignment.stored-plane-differs', measureDifference(plane))
  );
}

/** A typed plane has no verdict to transfer, and a review identifies its scan by fingerprint. */
const mayBelongToOtherScan = (
  { fingerprint, quality }: PlaneFile,
  { volume, run }: Scan,
): boolean =>
  fingerprint === undefined
    ? quality !== undefined
    : fingerprint !== computeFingerprint(volume, run?.frames);

/** The quality of a stored plane on a scan that may not be the one that it was made for. */
export function assessPlaneOnScan(stored: PlaneFile, scan: Scan, mask?: Mask): Quality {
  const quality = assessStoredPlane(stored, scan);
  if (quality.verdict === 'failed' || !mayBelongToOtherScan(stored, scan)) return quality;
  const mismatch = checkPlaneFit(stored, scan, mask);
  if (mismatch || quality.verdict === 'review') return withReviewReasons(quality, [mismatch]);
  return { verdict: 'ok', reasons: [createDiagnostic('alignment.plane-transferred')] };
}

function createStoredAlignment(stored: PlaneFile, quality: Quality): AlignmentResult {
  const { plane, pitchDeg, origin, mirrored, commissures, used, automatic } = stored;
  return { plane, pitchDeg, origin, mirrored, commissures, used, automatic, quality };
}

/** The alignment that the window's review of this scan holds. */
export const createReviewedAlignment = (scan: Scan, review: ReviewState): AlignmentResult =>
  createStoredAlignment(review, assessStoredPlane(review, scan));

/** The alignment in a report, a review or a typed plane file, which may be from another scan. */
export function readAlignment(file: string, scan: Scan, mask?: Mask): AlignmentResult {
  const stored = readPlaneFile(file);
  const wasRegistered = findStoredScans(readReportedScans(file), scan).some(
    ({ registered }) => registered,
  );
  const quality = withReviewReasons(assessPlaneOnScan(stored, scan, mask), [
    wasRegistered && createDiagnostic('alignment.registration-omitted'),
  ]);
  if (quality.verdict === 'failed') {
    throw new InputError(createDiagnostic('alignment.stored-plane-failed', { file }));
  }
  return createStoredAlignment(stored, quality);
}
