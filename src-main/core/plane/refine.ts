// Fits planes to the cranium, the midline and the whole head. Their spread gives the uncertainty.
import { recentrePlane, createPlane, type Plane } from '@shared/geometry/plane';
import { addScaled, clamp, dot, scale, subtract, type Vec3 } from '@shared/geometry/vector';
import type { RefinementStage } from '@shared/results/plane-result';
import {
  exceedsDeviation,
  limitDeviation,
  measurePlaneDeviation,
  scaleDeviation,
  combineDeviations,
  type PlaneDeviation,
} from './deviation';
import { isPartialHead } from './head';
import { PAIR_REGIONS, fitRegion, computeMirrorOverlap, type Interior } from './interior';
import { withMirrorPairs, type PairRegion } from './mirror-pairs';
import { computeRobustStandardError, computeStandardError } from './standard-error';

/** Healthy midlines lie within about 1.5° and 1 mm of their cranium's plane. */
const DISPLACED_DEG = 3;
const DISPLACED_MM = 2.5;
/**
 * The curvature of the fissure and the asymmetry of the cranium are independent, so a blend is
 * best.
 */
const CRANIUM_WEIGHT = 0.25;
/**
 * A short fissure constrains the plane less. Between these thicknesses, outer regions gain weight.
 */
const WHOLE_THICKNESS_MM = 90;
const PARTIAL_THICKNESS_MM = 60;
const PARTIAL_CRANIUM_WEIGHT = 0.75;
const PARTIAL_WHOLE_WEIGHT = 0.5;
/** The cranium's weight stays low until the midline is nearly displaced, and then rises steeply. */
const TRANSITION_EXPONENT = 4;
/** A midline's tilt is significant at this multiple of its standard error. */
const MIN_TILT_Z_SCORE = 3;

// These three were fitted to the errors of degraded tuning heads, by maximum likelihood.
/**
 * Neighbouring pairs are correlated: this is the midline's effective sample size for 1 L of head.
 */
const SAMPLES_PER_LITRE = 77;
/** The exponent with which the effective sample size grows with the volume. */
const SAMPLES_EXPONENT = 0.4;
/**
 * The plane is between the midline's and the cranium's, so this part of their deviation is error.
 */
const DEVIATION_WEIGHT = 0.45;
/**
 * In a whole head, a larger deviation is a midline shift and not an error of the cranium's plane.
 * Its face and neck also have a plane of their own, so that deviation has a lower weight.
 */
const MAX_WHOLE_HEAD_DEVIATION: PlaneDeviation = { angleDeg: 2, offsetMm: 2 };
const WHOLE_HEAD_OUTER_WEIGHT = 0.7;
/** A larger error means an undefined Hessian. The limit keeps the reported value meaningful. */
const MAX_CRANIUM_ERROR: PlaneDeviation = { angleDeg: 4, offsetMm: 4 };
/** The typical error of surface matching, on the scale of the cranium's standard error. */
const OUTLINE_ERROR_DEG = 0.75;
/** An outline plane further than this from the mirror plane is another optimum. */
const MAX_OUTLINE_BLEND: PlaneDeviation = { angleDeg: 6, offsetMm: 6 };
/** Surface matching has failed if its plane mirrors this much less of the outline. */
const OUTLINE_SCORE_TOLERANCE = 0.05;
const ERROR_SAMPLE_COUNT = 12_000;

export interface Refinement {
  readonly plane: Plane;
  /** The result of the mirror fit, which stays when the fissure's plane replaces `plane`. */
  readonly mirrorPlane: Plane;
  readonly uncertainty: PlaneDeviation;
  /** The midline's deviation from the cranium's plane, if it exceeds the healthy range. */
  readonly midlineDisplacement?: PlaneDeviation;
  /** Whether a human head was recognised. It is set by the fissure trace. */
  readonly showsHead?: boolean;
  readonly stages: readonly RefinementStage[];
}

function blendPlanes(a: Plane, b: Plane, weightB: number): Plane {
  const mix = (from: Vec3, to: Vec3): Vec3 => addScaled(from, subtract(to, from), weightB);
  const facingA = scale(b.normal, Math.sign(dot(a.normal, b.normal)));
  return createPlane(mix(a.point, b.point), mix(a.normal, facingA));
}

/**
 * The standard error of the midline's plane, which is large for a short, faint or noisy fissure.
 */
function estimateMidlineError(
  interior: Interior,
  plane: Plane,
  mirroredMl: number,
): PlaneDeviation {
  const region = { ...PAIR_REGIONS.midline, sampleCount: ERROR_SAMPLE_COUNT };
  const sampleCount = SAMPLES_PER_LITRE * (Math.max(1, mirroredMl) / 1000) ** SAMPLES_EXPONENT;
  return withMirrorPairs(interior, plane, region, (pairs) =>
    computeStandardError(interior.bands.fine, pairs, sampleCount),
  );
}

function estimateCraniumError(interior: Interior, plane: Plane): PlaneDeviation {
  const region = { ...PAIR_REGIONS.cranium, sampleCount: ERROR_SAMPLE_COUNT };
  const error = withMirrorPairs(interior, plane, region, (pairs) =>
    computeRobustStandardError(interior.bands.fine, pairs),
  );
  return limitDeviation(error, MAX_CRANIUM_ERROR);
}

/**
 * Excluding a large lesion removes most mirror pairs, but leaves the outline intact. The two planes
 * are then averaged with inverse-variance weights.
 */
function blendWithOutline(interior: Interior, plane: Plane, error: PlaneDeviation): Plane {
  const outlinePlane = interior.bands.lesion?.outlinePlane;
  if (!outlinePlane || isPartialHead(interior.head)) return plane;
  const isUsable =
    !exceedsDeviation(measurePlaneDeviation(outlinePlane, plane), MAX_OUTLINE_BLEND) &&
    interior.scoreOutline(outlinePlane) > interior.scoreOutline(plane) - OUTLINE_SCORE_TOLERANCE;
  if (!isUsable) return plane;
  const outlineWeight = error.angleDeg ** 2 / (error.angleDeg ** 2 + OUTLINE_ERROR_DEG ** 2);
  return blendPlanes(plane, recentrePlane(outlinePlane, plane.point), outlineWeight);
}

/** Fits the cranium, and from its plane the other two regions. Each stage samples its own pairs. */
export function refineMirrorPlane(interior: Interior, start: Plane): Refinement {
  const { head, bands } = interior;
  const runStage = (name: string, region: PairRegion, from: Plane): RefinementStage => {
    const { plane, score } = fitRegion(interior, bands.fine, region, from, 30);
    return { name, scaleMm: bands.fine.scaleMm, plane, score };
  };
  const cranium = runStage('Cranium', PAIR_REGIONS.cranium, start);
  const midline = runStage('Midline', PAIR_REGIONS.midline, cranium.plane);
  const whole = runStage('Whole', PAIR_REGIONS.whole, cranium.plane);
  const deviation = measurePlaneDeviation(cranium.plane, midline.plane);

  const overlap = computeMirrorOverlap(interior, cranium.plane);
  const missingFraction = clamp(
    (WHOLE_THICKNESS_MM - head.thicknessMm * overlap) / (WHOLE_THICKNESS_MM - PARTIAL_THICKNESS_MM),
    0,
    1,
  );
  const interpolate = (wholeValue: number, partialValue: number): number =>
    wholeValue + (partialValue - wholeValue) * missingFraction;
  const craniumWeight = interpolate(CRANIUM_WEIGHT, PARTIAL_CRANIUM_WEIGHT);
  // The weight is continuous, so that two similar scans get similar planes.
  const displacementRatio = Math.min(
    1,
    Math.max(deviation.angleDeg / DISPLACED_DEG, deviation.offsetMm / DISPLACED_MM),
  );
  const inner = blendPlanes(
    midline.plane,
    cranium.plane,
    craniumWeight + (1 - craniumWeight) * displacementRatio ** TRANSITION_EXPONENT,
  );
  const blended = blendPlanes(inner, whole.plane, PARTIAL_WHOLE_WEIGHT * missingFraction);
  const craniumError = estimateCraniumError(interior, cranium.plane);
  const mirrorPlane = recentrePlane(blendWithOutline(interior, blended, craniumError), head.centre);

  const error = estimateMidlineError(interior, midline.plane, head.volumeMl * overlap);
  const limited = limitDeviation(deviation, MAX_WHOLE_HEAD_DEVIATION);
  const unexplained = {
    angleDeg: interpolate(limited.angleDeg, deviation.angleDeg),
    offsetMm: interpolate(limited.offsetMm, deviation.offsetMm),
  };
  const outerDeviation = measurePlaneDeviation(cranium.plane, whole.plane);
  const isDisplaced =
    deviation.offsetMm > DISPLACED_MM ||
    deviation.angleDeg > Math.max(DISPLACED_DEG, MIN_TILT_Z_SCORE * error.angleDeg);
  return {
    plane: mirrorPlane,
    mirrorPlane,
    uncertainty: combineDeviations(
      error,
      craniumError,
      scaleDeviation(unexplained, DEVIATION_WEIGHT),
      scaleDeviation(outerDeviation, interpolate(WHOLE_HEAD_OUTER_WEIGHT, 1)),
    ),
    midlineDisplacement: isDisplaced ? deviation : undefined,
    stages: [cranium, midline],
  };
}
