import { getSignedDistance, getPlaneAngleDeg, type Plane } from '@shared/geometry/plane';
import type { PlaneResult } from '@shared/results/plane-result';

/** The difference between two planes, or the uncertainty of one. */
export type PlaneDeviation = PlaneResult['uncertainty'];

/** The uncertainty of an unconstrained plane. */
export const UNKNOWN_DEVIATION: PlaneDeviation = { angleDeg: 90, offsetMm: 0 };

export const measurePlaneDeviation = (a: Plane, b: Plane): PlaneDeviation => ({
  angleDeg: getPlaneAngleDeg(a, b),
  offsetMm: Math.abs(getSignedDistance(a, b.point)),
});

export const scaleDeviation = (
  { angleDeg, offsetMm }: PlaneDeviation,
  factor: number,
): PlaneDeviation => ({
  angleDeg: factor * angleDeg,
  offsetMm: factor * offsetMm,
});

/** The root sum of squares of independent errors. */
export const combineDeviations = (...deviations: PlaneDeviation[]): PlaneDeviation => ({
  angleDeg: Math.min(
    UNKNOWN_DEVIATION.angleDeg,
    Math.hypot(...deviations.map(({ angleDeg }) => angleDeg)),
  ),
  offsetMm: Math.hypot(...deviations.map(({ offsetMm }) => offsetMm)),
});

export const limitDeviation = (
  deviation: PlaneDeviation,
  limit: PlaneDeviation,
): PlaneDeviation => ({
  angleDeg: Math.min(deviation.angleDeg, limit.angleDeg),
  offsetMm: Math.min(deviation.offsetMm, limit.offsetMm),
});

export const exceedsDeviation = (deviation: PlaneDeviation, limit: PlaneDeviation): boolean =>
  deviation.angleDeg > limit.angleDeg || deviation.offsetMm > limit.offsetMm;
