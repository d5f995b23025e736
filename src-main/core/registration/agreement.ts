import { transformPoint, composeAffines, createTranslation } from '@shared/geometry/affine';
import { distance, scale, type Vec3 } from '@shared/geometry/vector';
import { mean, withSortedValues } from '../statistics';
import type { Image } from '../volume/volume';
import { optimiseAffineFit, type AffineFitOptions } from './fit';
import { PATCH_RESULT, withPatchMatcher, type PatchMatcher, type WorldTransform } from './matcher';
import { selectPatches, computePatchVariation, type Patches } from './patches';

const AXES: readonly Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** A larger group averages out more noise, and is less local. */
const PATCHES_PER_GROUP = 64;
const PATCHES_PER_SEED = 32;
/** In a pyramid's normalised values. More uniform patches, such as brain in CT, are excluded. */
const MIN_VARIATION = 0.015;

/** The mean distance between the images of `points` under two transforms. */
export const computeMeanGapMm = (
  a: WorldTransform,
  b: WorldTransform,
  points: readonly Vec3[],
): number =>
  mean(points.map((point) => distance(transformPoint(a, point), transformPoint(b, point))));

/** For evenly spaced seed patches, the indices of their nearest neighbours. */
function groupNeighbouringPatches(centres: readonly Vec3[], usable: readonly number[]): number[][] {
  const [xs, ys, zs] = [0, 1, 2].map((axis) => Float64Array.from(usable, (i) => centres[i][axis]));
  const squaredDistances = new Float32Array(usable.length);
  const rank = Math.min(PATCHES_PER_GROUP, usable.length) - 1;
  const findNeighbours = (seed: number): number[] => {
    for (let i = 0; i < usable.length; i++) {
      squaredDistances[i] =
        (xs[i] - xs[seed]) ** 2 + (ys[i] - ys[seed]) ** 2 + (zs[i] - zs[seed]) ** 2;
    }
    const limit = withSortedValues(squaredDistances, (sorted) => sorted[rank]);
    return usable.filter((_, i) => squaredDistances[i] <= limit);
  };
  const seedCount = Math.ceil(usable.length / PATCHES_PER_SEED);
  return Array.from({ length: seedCount }, (_, i) => findNeighbours(i * PATCHES_PER_SEED));
}

const selectResultField = (results: Float32Array, fieldOffset: number): Float32Array =>
  new Float32Array(results.length / PATCH_RESULT.size).map(
    (_, patch) => results[patch * PATCH_RESULT.size + fieldOffset],
  );

/** The patches that are not uniform and that the transform maps inside the moving scan. */
export function findUsablePatches(matcher: PatchMatcher, map: WorldTransform): number[] {
  const weights = selectResultField(matcher.match(map), PATCH_RESULT.weight);
  return [...weights.keys()].filter(
    (patch) =>
      weights[patch] > 0.5 && computePatchVariation(matcher.patches, patch) > MIN_VARIATION,
  );
}

/**
 * The fraction of patch groups whose gain is higher at the transform than `stepMm` away in each of
 * six directions. It is near 1 for scans of one person, in any contrasts. For two people it is low,
 * because each group has its own optimum.
 */
export function computeLocalAgreement(
  matcher: PatchMatcher,
  map: WorldTransform,
  usable: readonly number[],
  stepMm: number,
): number {
  const shifts = AXES.flatMap((axis) => [scale(axis, stepMm), scale(axis, -stepMm)]);
  const [gainsAtFit, ...shiftedGains] = [[0, 0, 0] as const, ...shifts].map((shift) =>
    selectResultField(
      matcher.match(composeAffines(map, createTranslation<'world'>(shift)), map),
      PATCH_RESULT.gain,
    ),
  );
  const groups = groupNeighbouringPatches(matcher.patches.centres, usable);
  const isGroupAtOptimum = (patches: number[]): boolean =>
    shiftedGains.every(
      (gains) => patches.reduce((sum, i) => sum + gainsAtFit[i] - gains[i], 0) > 0,
    );
  return groups.filter(isGroupAtOptimum).length / Math.max(1, groups.length);
}

/** The displacement of each of six halves of the patches when that half is fitted alone. */
export function computeHalfFitGapsMm(
  patches: Patches,
  usable: readonly number[],
  moving: Image,
  map: WorldTransform,
  fitOptions: AffineFitOptions,
): number[] {
  const halves = [0, 1, 2].flatMap((axis) => {
    const sorted = [...usable].sort((a, b) => patches.centres[a][axis] - patches.centres[b][axis]);
    return [sorted.slice(0, sorted.length / 2), sorted.slice(sorted.length / 2)];
  });
  return halves.map((patchIndices) => {
    const half = selectPatches(patches, patchIndices);
    const { rigid } = withPatchMatcher(half, moving, false, (m) =>
      optimiseAffineFit(m, { rigid: map }, fitOptions),
    );
    return computeMeanGapMm(map, rigid, half.centres);
  });
}
