import type { PairKind } from '@shared/results/cone-beam';
import { composeAffines } from '@shared/geometry/affine';
import { createReflection, type Plane } from '@shared/geometry/plane';
import {
  cross,
  distance,
  norm,
  normalise,
  createPerpendicularAxes,
  subtract,
  type Vec3,
} from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { createSeededRandom } from '../random';
import { getSourcePosition, type Camera } from './camera';
import type { ObjectExtent } from './extent';
import { packCameras, type RadonTables } from './radon-tables';

/**
 * Two indices into a list of cameras: the n acquired ones, followed by their n mirror images if
 * any.
 */
export type ViewPair = readonly [number, number];

/** The planes through two sources that meet the object. */
export interface EpipolarPencil {
  /** The normal of the plane through the object's centre, and the normal a quarter turn on. */
  readonly middle: Vec3;
  readonly across: Vec3;
  /** The planes turn this far either way, in radians. */
  readonly halfAngle: number;
}

/** What `comparePairs` sums for each pair. The first 28 are a triangle of products. */
export const SUMS_PER_PAIR = 32;
export const LOSS_INDEX = 28;
export const WEIGHT_INDEX = 29;
export const SQUARED_ERROR_INDEX = 30;
export const ENERGY_INDEX = 31;

const PAIR_FLOATS = 16;
/** Matches the kernel's `WORKSPACE_BYTES`. */
const WORKSPACE_FLOATS = 1888;
/** The direction of a shorter baseline is too sensitive to the position of either source. */
const MIN_BASELINE_MM = 20;

export const withMirroredCameras = (
  cameras: readonly Camera[],
  plane?: Plane,
): readonly Camera[] =>
  plane
    ? [...cameras, ...cameras.map((camera) => composeAffines(camera, createReflection(plane)))]
    : cameras;

export const hasUsableBaseline = (sources: readonly Vec3[], [a, b]: ViewPair): boolean =>
  distance(sources[a], sources[b]) > MIN_BASELINE_MM;

/** A seeded sample of about `maxCount` pairs of one kind. */
export function choosePairs(
  cameras: readonly Camera[],
  views: number,
  kind: PairKind,
  maxCount: number,
): ViewPair[] {
  const random = createSeededRandom(1);
  const sources = cameras.map(getSourcePosition);
  const pairs: ViewPair[] = [];
  for (let a = 0; a < views; a++) {
    for (let b = 0; b <= a; b++) {
      const pair: ViewPair = [a, kind === 'mirrored' ? views + b : b];
      if (random.uniform() < (2 * maxCount) / views ** 2 && hasUsableBaseline(sources, pair))
        pairs.push(pair);
    }
  }
  return pairs;
}

export function getEpipolarPencil(
  first: Vec3,
  second: Vec3,
  { centre, radiusMm }: ObjectExtent,
): EpipolarPencil {
  const baseline = normalise(subtract(second, first));
  const moment = cross(baseline, subtract(centre, first));
  const middle = norm(moment) > 1e-6 ? normalise(moment) : createPerpendicularAxes(baseline)[0];
  const halfAngle = Math.asin(Math.min(1, radiusMm / norm(moment)));
  return { middle, across: cross(baseline, middle), halfAngle };
}

/** Planes about `spacingPixels` apart at the object, in whole vectors. */
const countPlanesPerPair = ({ extent, pixelMm }: RadonTables, spacingPixels = 1): number =>
  4 * Math.ceil(Math.min(2048, extent.radiusMm / (2 * spacingPixels * pixelMm)));

function packPairs(
  scratch: Scratch,
  { extent }: RadonTables,
  cameras: readonly Camera[],
  pairs: readonly ViewPair[],
  planes: number,
): number {
  const sources = cameras.map(getSourcePosition);
  const packed = scratch.allocate(Float32Array, PAIR_FLOATS * pairs.length);
  pairs.forEach(([a, b], index) => {
    const { middle, halfAngle } = getEpipolarPencil(sources[a], sources[b], extent);
    const step = (2 * Math.tan(halfAngle / 2)) / planes;
    packed.set([a, b], index * PAIR_FLOATS);
    packed.set([(step * (1 - planes)) / 2, step, ...middle], index * PAIR_FLOATS + 8);
  });
  return packed.byteOffset;
}

const packViews = (
  scratch: Scratch,
  tables: RadonTables,
  cameras: readonly Camera[],
): [number, number, number] => [
  packCameras(scratch, tables, cameras, (index) => index % tables.cameras.length).byteOffset,
  tables.slopes,
  tables.offsets,
];

/**
 * Returns `SUMS_PER_PAIR` numbers for each pair. As in the tables, `cameras` count pixels from the
 * centre. Without `hasHessian`, the products of two rotations are 0.
 */
export type PairComparer = (
  cameras: readonly Camera[],
  options?: { readonly outlierScale?: number; readonly hasHessian?: boolean },
) => Float32Array;

/**
 * The planes are chosen for `start`, and their weights at the first call. The result is valid as
 * long as `outerScratch`.
 */
export function createPairComparer(
  outerScratch: Scratch,
  tables: RadonTables,
  start: readonly Camera[],
  pairs: readonly ViewPair[],
): PairComparer {
  const planes = countPlanesPerPair(tables);
  const packed = packPairs(outerScratch, tables, start, pairs, planes);
  const weights = outerScratch.allocate(Float32Array, planes * pairs.length).byteOffset;
  let callCount = 0;
  return (cameras, { outlierScale = Infinity, hasHessian = false } = {}) =>
    withScratch((scratch) => {
      const views = packViews(scratch, tables, cameras);
      const weighing = [outlierScale, weights, Number(callCount++ === 0)] as const;
      const workspace = scratch.allocate(Float32Array, WORKSPACE_FLOATS * pairs.length).byteOffset;
      const sums = scratch.allocate(Float32Array, SUMS_PER_PAIR * pairs.length);
      runKernel(
        'comparePairs',
        pairs.length,
        packed,
        ...views,
        planes,
        ...weighing,
        Number(hasHessian),
        workspace,
        sums.byteOffset,
      );
      return sums.slice();
    });
}

export const comparePairs = (
  tables: RadonTables,
  cameras: readonly Camera[],
  pairs: readonly ViewPair[],
): Float32Array =>
  withScratch((scratch) => createPairComparer(scratch, tables, cameras, pairs)(cameras));

export function sumOverPairs(sums: Float32Array, sumIndex: number): number {
  let total = 0;
  for (let index = sumIndex; index < sums.length; index += SUMS_PER_PAIR) total += sums[index];
  return total;
}

/** The RMS difference within the pairs, divided by their RMS value. */
export const computeInconsistency = (sums: Float32Array): number =>
  Math.sqrt((2 * sumOverPairs(sums, SQUARED_ERROR_INDEX)) / sumOverPairs(sums, ENERGY_INDEX));

/**
 * The values that each view measures on the planes through both sources, and those planes' angles.
 */
export function computePairCurves(
  tables: RadonTables,
  cameras: readonly Camera[],
  pair: ViewPair,
): { angles: number[]; first: Float32Array; second: Float32Array } {
  const planes = countPlanesPerPair(tables, 0.5);
  const { halfAngle } = getEpipolarPencil(
    getSourcePosition(cameras[pair[0]]),
    getSourcePosition(cameras[pair[1]]),
    tables.extent,
  );
  const angles = Array.from(
    { length: planes },
    (_, i) => 2 * Math.atan(((2 * i + 1 - planes) / planes) * Math.tan(halfAngle / 2)),
  );
  return withScratch((scratch) => {
    const curves = scratch.allocate(Float32Array, 2 * planes);
    getKernelRuntime().kernels.pairCurves(
      packPairs(scratch, tables, cameras, [pair], planes),
      ...packViews(scratch, tables, cameras),
      planes,
      scratch.allocate(Float32Array, WORKSPACE_FLOATS).byteOffset,
      curves.byteOffset,
    );
    return { angles, first: curves.slice(0, planes), second: curves.slice(planes) };
  });
}
