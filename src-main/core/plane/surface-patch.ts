// A patch of the surface on the right, and how its mirror image lies on the left.
import { transformVector, invertAffine } from '@shared/geometry/affine';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { add, distance, type Vec3 } from '@shared/geometry/vector';
import type { Direction, Patch, PatchMatch, PlaneOptions } from '@shared/results/plane-result';
import { correlation } from '../statistics';
import {
  vectorToDirection,
  createSymmetricSteps,
  directionToVector,
  getVector,
  packVectors,
} from './direction';
import type { Intersections, SurfaceMap } from './surface-map';

/** Fewer pairs than this can correlate well by chance. */
const MIN_PAIR_COUNT = 6;

export interface SourcePatch {
  /** The direction of its middle ray. */
  readonly middle: Vec3;
  readonly columns: number;
  /** From the centroid to the surface, row by row upwards. */
  readonly rays: Float64Array;
  readonly cuts: Uint8Array;
}

/**
 * The angles of a patch's rows or columns: the multiples of `rayStepDeg` that best fit `sizeDeg`.
 */
export const getPatchAngles = (sizeDeg: number, rayStepDeg: number): number[] =>
  createSymmetricSteps(sizeDeg + rayStepDeg, rayStepDeg);

/** The patch centred on the plane's normal. */
export function createSourcePatch(
  map: SurfaceMap,
  plane: Plane,
  options: PlaneOptions,
): SourcePatch {
  const worldFromAligned = invertAffine(createPlaneAlignment(plane));
  const azimuths = getPatchAngles(options.patchWidthDeg, options.rayStepDeg);
  const directions = getPatchAngles(options.patchHeightDeg, options.rayStepDeg).flatMap(
    (elevationDeg) =>
      azimuths.map((azimuthDeg) =>
        transformVector(worldFromAligned, directionToVector({ azimuthDeg, elevationDeg })),
      ),
  );
  const { ends, cuts } = map.intersect(packVectors(directions));
  return { middle: plane.normal, columns: azimuths.length, rays: ends, cuts };
}

/** Where the reflections of the patch's rays meet the surface. */
export interface MirroredPatch extends Omit<Intersections, 'cuts'> {
  /** The indices of the rays for which neither end is cut. */
  readonly paired: readonly number[];
}

export function mirrorPatch(map: SurfaceMap, source: SourcePatch, plane: Plane): MirroredPatch {
  const { ends, radiiMm, gapsMm, cuts } = map.intersect(source.rays, plane);
  const paired: number[] = [];
  for (let i = 0; i < cuts.length; i++) if (!source.cuts[i] && !cuts[i]) paired.push(i);
  return { ends, radiiMm, gapsMm, paired };
}

/** The correlation of the two sides' radii. */
export function computePatchCorrelation({ gapsMm, radiiMm, paired }: MirroredPatch): number {
  if (paired.length < MIN_PAIR_COUNT) return 0;
  return correlation(
    paired.map((i) => radiiMm[i] + gapsMm[i]),
    paired.map((i) => radiiMm[i]),
  );
}

/** The world positions of the ends of rays. */
export const toSurfacePoints = ({ centroid }: SurfaceMap, ends: Float64Array): Vec3[] =>
  Array.from({ length: ends.length / 3 }, (_, i) => add(centroid, getVector(ends, i)));

/** Both patches for display. Radii are measured from the plane's point, so they are comparable. */
export function describeMatch(
  map: SurfaceMap,
  source: SourcePatch,
  plane: Plane,
  targetCentre: Direction,
): PatchMatch {
  const { rays, cuts, columns } = source;
  const createPatch = (centre: Direction, ends: Float64Array): Patch => {
    const points = toSurfacePoints(map, ends);
    const radiiMm = points.map((point) => distance(point, plane.point));
    return { centre, rows: points.length / columns, columns, points, radiiMm };
  };
  const mirrored = mirrorPatch(map, source, plane);
  const paired = new Set(mirrored.paired);
  return {
    plane,
    source: createPatch(vectorToDirection(source.middle), rays),
    target: createPatch(targetCentre, mirrored.ends),
    leftOut: [...cuts.keys()].filter((i) => !paired.has(i)),
    correlation: computePatchCorrelation(mirrored),
  };
}
