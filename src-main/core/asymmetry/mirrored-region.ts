import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { MirroredRegion, RegionMeasure } from '@shared/results/asymmetry-result';
import { InputError } from '@shared/errors';
import { transformPoint, type Point } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { createReflection, getSignedDistance, type Plane } from '@shared/geometry/plane';
import {
  add,
  addScaled,
  cross,
  dot,
  norm,
  normalise,
  createPerpendicularAxes,
  subtract,
  type Vec3,
} from '@shared/geometry/vector';
import { mean, standardDeviation } from '../statistics';
import { createSampler } from '../volume/sampler';
import type { Volume } from '../volume/volume';

const MAX_SAMPLES_PER_AXIS = 400;

type Point2d = readonly [number, number];

/** By the even-odd rule, so an outline may cross itself. */
function isInsidePolygon(outline: readonly Point2d[], u: number, v: number): boolean {
  const crossings = outline.filter(([u0, v0], n) => {
    const [u1, v1] = outline[(n + 1) % outline.length];
    return v0 > v !== v1 > v && u < u0 + ((v - v0) / (v1 - v0)) * (u1 - u0);
  });
  return crossings.length % 2 === 1;
}

/** Evenly spaced points within a flat outline, and the area that each stands for. */
function samplePolygon(
  outline: readonly Point<'world'>[],
  minStepMm: number,
): { points: Point<'world'>[]; cellMm2: number } {
  const offsetVectors = outline.map((point) => subtract(point, outline[0]));
  const normal = offsetVectors
    .map((offset, n) => cross(offset, offsetVectors[(n + 1) % offsetVectors.length]))
    .reduce((sum, part): Vec3 => (dot(sum, part) < 0 ? subtract(sum, part) : add(sum, part)));
  if (norm(normal) === 0) return { points: [], cellMm2: 0 };
  const [across, up] = createPerpendicularAxes(normalise(normal));
  const polygon = offsetVectors.map((offset): Point2d => [dot(offset, across), dot(offset, up)]);
  const [[u0, u1], [v0, v1]] = [0, 1].map((axis) => {
    const values = polygon.map((point) => point[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const step = Math.max(minStepMm, Math.max(u1 - u0, v1 - v0) / MAX_SAMPLES_PER_AXIS);
  const points: Point<'world'>[] = [];
  for (let v = v0 + step / 2; v < v1; v += step) {
    for (let u = u0 + step / 2; u < u1; u += step) {
      if (isInsidePolygon(polygon, u, v))
        points.push(addScaled(addScaled(outline[0], across, u), up, v));
    }
  }
  return { points, cellMm2: step * step };
}

/** The scan's values within a flat outline and within its mirror image, where both are in view. */
export function measureMirroredRegion(
  volume: Volume,
  plane: Plane,
  outline: readonly Point<'world'>[],
): MirroredRegion {
  const sampleValue = createSampler(volume);
  const mirror = createReflection(plane);
  const { points, cellMm2 } = samplePolygon(outline, Math.min(...getSpacingMm(volume)) / 2);
  const pairs = points
    .map((position) => [
      sampleValue(position),
      sampleValue(transformPoint(mirror, position)),
      getSignedDistance(plane, position),
    ])
    .filter((pair) => pair.every(Number.isFinite));
  if (pairs.length === 0) {
    throw new InputError(createDiagnostic('asymmetry.region-outside-scan'));
  }
  const [ownValues, mirrorValues, offsets] = [0, 1, 2].map((part) =>
    pairs.map((pair) => pair[part]),
  );
  const summariseSide = (values: number[], isOnRight: boolean): RegionMeasure => ({
    side: isOnRight ? 'right' : 'left',
    mean: mean(values),
    deviation: standardDeviation(values),
  });
  const isRight = mean(offsets) > 0;
  const drawn = summariseSide(ownValues, isRight);
  const mirrored = summariseSide(mirrorValues, !isRight);
  return {
    drawn,
    mirrored,
    ratio: drawn.mean > 0 && mirrored.mean > 0 ? drawn.mean / mirrored.mean : undefined,
    areaMm2: pairs.length * cellMm2,
    crossesPlane: offsets.some((mm) => mm > 0) && offsets.some((mm) => mm < 0),
  };
}
