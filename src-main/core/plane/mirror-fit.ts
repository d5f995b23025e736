import { invertAffine } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { createPlane, type Plane } from '@shared/geometry/plane';
import {
  addScaled,
  cross,
  dot,
  norm,
  normalise,
  scale,
  vec3,
  type Vec3,
} from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import type { Band } from './band-pass';
import {
  PAIRS_PER_BLOCK,
  countBlocks,
  createPlaneFrame,
  packFrameInVoxels,
  type MirrorPairs,
  type PlaneFrame,
} from './mirror-pairs';

const BLOCKS_PER_GROUP = 8;
/** These match the kernel's output and work buffer for one group of blocks, in floats. */
const SUMS_PER_GROUP = 16;
const WORK_PER_GROUP = 11 * PAIRS_PER_BLOCK;
/** Fewer valid pairs give no score and no update. */
export const MIN_PAIR_COUNT = 50;
/** Tilts are parameterised by the displacement of a point at about the skull's radius. */
export const TILT_RADIUS_MM = 70;
/** The fit has converged when a step is shorter than this fraction of the band's scale. */
const CONVERGENCE_FRACTION = 0.002;
/** The Cauchy loss is Student's t with this many degrees of freedom, and its scale is fitted too. */
const DEGREES_OF_FREEDOM = 2;
/** Keeps the scale above interpolation error when a head is exactly symmetric. */
const MIN_LOSS_SCALE = 0.05;
/** Asymmetry makes Gauss-Newton steps too short, so a secant estimate lengthens them. */
const MAX_STEP_MULTIPLIER = 5;

export interface MirrorFit {
  readonly plane: Plane;
  /** The correlation between the two points of each pair. */
  readonly score: number;
  /** The fraction of the pairs that have both points inside the scan. */
  readonly overlap: number;
}

export interface PairSums {
  readonly hessian: readonly Vec3[];
  readonly gradient: Vec3;
  readonly correlation: number;
  readonly pairCount: number;
  readonly weightedMeanSquare: number;
}

/** Combines the sums of the groups from `first` up to `end`. */
function combineGroups(groups: Float32Array, first: number, end: number): PairSums {
  const sum = (term: number): number => {
    let total = 0;
    for (let group = first; group < end; group++) total += groups[group * SUMS_PER_GROUP + term];
    return total;
  };
  const aa = sum(0) / TILT_RADIUS_MM ** 2;
  const ab = sum(1) / TILT_RADIUS_MM ** 2;
  const aShift = sum(2) / TILT_RADIUS_MM;
  const bb = sum(3) / TILT_RADIUS_MM ** 2;
  const bShift = sum(4) / TILT_RADIUS_MM;
  const p = sum(10);
  const q = sum(11);
  const pairCount = sum(15);
  const normaliser = Math.sqrt((pairCount * sum(12) - p * p) * (pairCount * sum(13) - q * q));
  const isScorable = pairCount >= MIN_PAIR_COUNT && normaliser > 0;
  return {
    hessian: [
      [aa, ab, aShift],
      [ab, bb, bShift],
      [aShift, bShift, sum(5)],
    ],
    gradient: [sum(6) / TILT_RADIUS_MM, sum(7) / TILT_RADIUS_MM, sum(8)],
    correlation: isScorable ? (pairCount * sum(14) - p * q) / normaliser : 0,
    pairCount,
    weightedMeanSquare: sum(9) / pairCount,
  };
}

type PairSumFunction = (frame: PlaneFrame, scaleSquared: number) => PairSums;

function createEvenGroups(pairCount: number): number[] {
  const blockCount = countBlocks(pairCount);
  const firstBlocks: number[] = [];
  for (let block = 0; block < blockCount; block += BLOCKS_PER_GROUP) firstBlocks.push(block);
  return [...firstBlocks, blockCount];
}

/**
 * `sumPairs` sums all pairs, and `getGroupSums` then gives the part of one group. `firstBlocks`
 * holds the first block of each group, and then the number of blocks.
 */
export function withPairSums<T>(
  { image, scaleMm }: Band,
  pairs: MirrorPairs,
  action: (sumPairs: PairSumFunction, getGroupSums: (group: number) => PairSums) => T,
  firstBlocks: readonly number[] = createEvenGroups(pairs.count),
): T {
  // The blur is one-sided at the scan's boundary, so points near it are excluded.
  const margins = getSpacingMm(image).map((spacing, axis) =>
    Math.min(scaleMm / spacing, (image.shape[axis] - 1) / 4),
  );
  // A single slice cannot be interpolated, so it has no usable pair.
  const groupCount = image.shape.includes(1) ? 0 : firstBlocks.length - 1;
  const voxelFromWorld = invertAffine(image.affine);
  return withScratch((scratch) => {
    const frameInVoxels = scratch.allocate(Float32Array, 40);
    frameInVoxels.set(margins, 36);
    const sums = scratch.allocate(Float32Array, (firstBlocks.length - 1) * SUMS_PER_GROUP).fill(0);
    const kernelArguments = [
      scratch.getReadableAddress(image.data),
      ...image.shape,
      scratch.getReadableAddress(pairs.blocks),
      scratch.copy(Int32Array, firstBlocks).byteOffset,
      frameInVoxels.byteOffset,
      scratch.allocate(Float32Array, groupCount * WORK_PER_GROUP).byteOffset,
      sums.byteOffset,
    ] as const;
    const sumPairs: PairSumFunction = (frame, scaleSquared) => {
      packFrameInVoxels(frame, voxelFromWorld, frameInVoxels);
      runKernel('sumMirrorPairs', groupCount, ...kernelArguments, scaleSquared);
      return combineGroups(sums, 0, groupCount);
    };
    return action(sumPairs, (group) => combineGroups(sums, group, group + 1));
  });
}

/** The Gauss-Newton step by Cramer's rule, or zero if the system is singular. */
function computeNewtonStep({ hessian: [a, b, c], gradient, pairCount }: PairSums): Vec3 {
  const determinant = dot(a, cross(b, c));
  if (pairCount < MIN_PAIR_COUNT || !(determinant > 0)) return [0, 0, 0];
  const cofactors = [cross(b, c), cross(c, a), cross(a, b)];
  return vec3((i) => -dot(cofactors[i], gradient) / determinant);
}

export function updateFrame(
  frame: PlaneFrame,
  [towardsAnterior, towardsSuperior, shiftMm]: Vec3,
): PlaneFrame {
  const tilted = addScaled(frame.normal, frame.anterior, towardsAnterior / TILT_RADIUS_MM);
  const normal = normalise(addScaled(tilted, frame.superior, towardsSuperior / TILT_RADIUS_MM));
  const anterior = normalise(cross(frame.superior, normal));
  const point = addScaled(frame.point, frame.normal, shiftMm);
  return { normal, point, anterior, superior: cross(normal, anterior) };
}

/** The squared scale of the Student's t distribution that fits the residuals. */
export const estimateSquaredLossScale = ({ weightedMeanSquare }: PairSums): number =>
  Math.max((DEGREES_OF_FREEDOM + 1) * weightedMeanSquare, MIN_LOSS_SCALE ** 2);

/** Iteratively reweighted Gauss-Newton from `pairs.plane`. With 0 iterations, it only scores it. */
export function fitMirror(band: Band, pairs: MirrorPairs, maxIterations: number): MirrorFit {
  return withPairSums(band, pairs, (sumPairs) => {
    let frame = createPlaneFrame(pairs.plane);
    let sums = sumPairs(frame, 1);
    let previous: { step: Vec3; multiplier: number } | undefined;
    for (let iteration = 0; iteration < maxIterations; iteration++) {
      const step = computeNewtonStep(sums);
      const reduction = previous ? 1 - dot(step, previous.step) / norm(previous.step) ** 2 : 1;
      const secant = (previous?.multiplier ?? 1) / Math.max(reduction, 1 / MAX_STEP_MULTIPLIER);
      const multiplier = Math.min(secant, MAX_STEP_MULTIPLIER, band.scaleMm / norm(step));
      const isConverged = norm(step) < CONVERGENCE_FRACTION * band.scaleMm;
      if (norm(step) === 0) break;
      frame = updateFrame(frame, scale(step, multiplier));
      previous = { step, multiplier };
      sums = sumPairs(frame, estimateSquaredLossScale(sums));
      if (isConverged && iteration > 2) break;
    }
    const overlap = sums.pairCount / Math.max(1, pairs.count);
    return { plane: createPlane(frame.point, frame.normal), score: sums.correlation, overlap };
  });
}
