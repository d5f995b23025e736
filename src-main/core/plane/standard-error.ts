// Two estimates of the standard error of a mirror fit.
import {
  RADIANS_PER_DEGREE,
  cross,
  dot,
  scale,
  subtract,
  vec3,
  type Vec3,
} from '@shared/geometry/vector';
import type { Band } from './band-pass';
import { UNKNOWN_DEVIATION, type PlaneDeviation } from './deviation';
import {
  MIN_PAIR_COUNT,
  TILT_RADIUS_MM,
  estimateSquaredLossScale,
  updateFrame,
  withPairSums,
} from './mirror-fit';
import {
  FLOATS_PER_BLOCK,
  PAIRS_PER_BLOCK,
  countBlocks,
  createPlaneFrame,
  getPairIndex,
  type MirrorPairs,
} from './mirror-pairs';

/** The loss's scale on a real head, before it is fitted. */
const INITIAL_LOSS_SCALE = 0.55;
/** The residuals in cubes of this size are taken to be independent of those in other cubes. */
const CLUSTER_MM = 30;
/** More clusters than this along one axis would span twice the size of any head. */
const CLUSTER_KEY_BASE = 20;
const FINITE_DIFFERENCE_MM = 1;

/** `variances` are those of the two tilts and the offset, in mm². */
const toDeviation = ([tiltA, tiltB, offset]: Vec3): PlaneDeviation => ({
  angleDeg: Math.min(
    UNKNOWN_DEVIATION.angleDeg,
    Math.sqrt(tiltA + tiltB) / TILT_RADIUS_MM / RADIANS_PER_DEGREE,
  ),
  offsetMm: Math.sqrt(offset),
});

/** The inverse of a symmetric matrix, or undefined if it is not positive definite. */
function invertPositiveDefinite([a, b, c]: readonly Vec3[]): Vec3[] | undefined {
  const cofactors = [cross(b, c), cross(c, a), cross(a, b)];
  const determinant = dot(a, cofactors[0]);
  if (!(a[0] > 0 && cofactors[2][2] > 0 && determinant > 0)) return undefined;
  return cofactors.map((row) => scale(row, 1 / determinant));
}

/** The standard error of `pairs.plane`, for `sampleCount` independent observations. */
export function computeStandardError(
  band: Band,
  pairs: MirrorPairs,
  sampleCount: number,
): PlaneDeviation {
  const frame = createPlaneFrame(pairs.plane);
  const [initialSums, sums] = withPairSums(band, pairs, (sumPairs) => {
    const first = sumPairs(frame, INITIAL_LOSS_SCALE ** 2);
    return [first, sumPairs(frame, estimateSquaredLossScale(first))];
  });
  const inverse = invertPositiveDefinite(sums.hessian);
  if (sums.pairCount < MIN_PAIR_COUNT || !inverse) return UNKNOWN_DEVIATION;
  const varianceFactor = (initialSums.weightedMeanSquare * sums.pairCount) / sampleCount;
  return toDeviation(vec3((i) => varianceFactor * inverse[i][i]));
}

/** The pairs with each cluster in blocks of its own, and the `firstBlocks` of `withPairSums`. */
function groupIntoClusters({ plane, count, blocks }: MirrorPairs): [MirrorPairs, number[]] {
  const clusters = new Map<number, number[]>();
  const createCluster = (): number[] => [];
  for (let pair = 0; pair < count; pair++) {
    const index = getPairIndex(pair);
    let key = 0;
    for (let offset = 0; offset < FLOATS_PER_BLOCK; offset += PAIRS_PER_BLOCK) {
      key = key * CLUSTER_KEY_BASE + Math.floor(blocks[index + offset] / CLUSTER_MM);
    }
    clusters.getOrInsertComputed(key, createCluster).push(index);
  }
  const grouped = new Float32Array(FLOATS_PER_BLOCK * (countBlocks(count) + clusters.size));
  grouped.fill(NaN);
  const firstBlocks = [0];
  for (const indices of clusters.values()) {
    const firstBlock = firstBlocks[firstBlocks.length - 1];
    for (let i = 0; i < indices.length; i++) {
      const target = getPairIndex(firstBlock * PAIRS_PER_BLOCK + i);
      for (let offset = 0; offset < FLOATS_PER_BLOCK; offset += PAIRS_PER_BLOCK) {
        grouped[target + offset] = blocks[indices[i] + offset];
      }
    }
    firstBlocks.push(firstBlock + countBlocks(indices.length));
  }
  return [{ plane, count, blocks: grouped }, firstBlocks];
}

/**
 * The cluster-robust (sandwich) standard error of `pairs.plane`, which is large when parts of the
 * head favour different planes. The Hessian is taken by finite differences, because JᵀJ counts
 * noise and unmatched edges as information about the plane.
 */
export function computeRobustStandardError(band: Band, pairs: MirrorPairs): PlaneDeviation {
  const frame = createPlaneFrame(pairs.plane);
  const { scaleSquared, rows } = withPairSums(band, pairs, (sumPairs) => {
    const fitted = estimateSquaredLossScale(sumPairs(frame, INITIAL_LOSS_SCALE ** 2));
    const differentiate = (parameter: number): Vec3 => {
      const [forward, backward] = [FINITE_DIFFERENCE_MM, -FINITE_DIFFERENCE_MM].map((stepMm) => {
        const step = vec3((i) => (i === parameter ? stepMm : 0));
        return sumPairs(updateFrame(frame, step), fitted).gradient;
      });
      return scale(subtract(forward, backward), 1 / (2 * FINITE_DIFFERENCE_MM));
    };
    return { scaleSquared: fitted, rows: [0, 1, 2].map(differentiate) };
  });
  const hessian = rows.map((row, i) => vec3((j) => (row[j] + rows[j][i]) / 2));
  const inverse = invertPositiveDefinite(hessian);
  if (!inverse) return UNKNOWN_DEVIATION;
  const [clustered, firstBlocks] = groupIntoClusters(pairs);
  const gradients = withPairSums(
    band,
    clustered,
    (sumPairs, getGroupSums) => {
      sumPairs(frame, scaleSquared);
      return firstBlocks.slice(1).map((_, cluster) => getGroupSums(cluster).gradient);
    },
    firstBlocks,
  );
  return toDeviation(
    vec3((i) => gradients.reduce((sum, gradient) => sum + dot(inverse[i], gradient) ** 2, 0)),
  );
}
