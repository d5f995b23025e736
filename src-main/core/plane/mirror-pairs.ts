import {
  transformPoint,
  transformVector,
  invertAffine,
  type Affine,
} from '@shared/geometry/affine';
import { recentrePlane, createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { dot, vec3, type Vec3 } from '@shared/geometry/vector';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import type { Head } from './head';
import { computeProjectedRange } from './positions';

/** A plane with in-plane axes: the anterior and superior directions of the aligned scan. */
export interface PlaneFrame extends Plane {
  readonly anterior: Vec3;
  readonly superior: Vec3;
}

export function createPlaneFrame(plane: Plane): PlaneFrame {
  const worldFromAligned = invertAffine(createPlaneAlignment(plane));
  return {
    normal: plane.normal,
    point: plane.point,
    anterior: transformVector(worldFromAligned, [0, 1, 0]),
    superior: transformVector(worldFromAligned, [0, 0, 1]),
  };
}

/**
 * The kernels' layout of a frame: the 3×4 matrices from a pair to the voxel positions of its right
 * and left point, and then the three axes in voxel units, four floats each.
 */
export function packFrameInVoxels(
  { point, anterior, superior, normal }: PlaneFrame,
  voxelFromWorld: Affine<'world', 'voxel'>,
  target: Float32Array,
): void {
  const origin = transformPoint(voxelFromWorld, point);
  [anterior, superior, normal].forEach((direction, column) => {
    const step = transformVector(voxelFromWorld, direction);
    for (let axis = 0; axis < 3; axis++) {
      target[4 * axis + column] = target[24 + 4 * column + axis] = step[axis];
      target[12 + 4 * axis + column] = column === 2 ? -step[axis] : step[axis];
      target[4 * axis + 3] = target[12 + 4 * axis + 3] = origin[axis];
    }
  });
}

/**
 * The region in which mirror pairs are sampled. It affects the plane more than any other setting.
 */
export interface PairRegion {
  /** The extent below the vertex. */
  readonly heightMm: number;
  /** The minimum and maximum distance from the plane. */
  readonly distanceRangeMm: readonly [number, number];
  /** The minimum depth of both points below the skin. At 0, one point in the head is sufficient. */
  readonly minDepthMm: number;
  /** The approximate number of candidate positions, of which some are outside the head. */
  readonly sampleCount: number;
}

export const PAIRS_PER_BLOCK = 64;
export const FLOATS_PER_BLOCK = 3 * PAIRS_PER_BLOCK;

export interface MirrorPairs {
  readonly plane: Plane;
  readonly count: number;
  /**
   * Each block holds an array of anterior offsets, one of superior offsets and one of distances, in
   * millimetres from the plane's point. Padding is NaN.
   */
  readonly blocks: Float32Array;
}

/** The index in `blocks` of a pair's anterior offset. */
export const getPairIndex = (pair: number): number =>
  pair + 2 * PAIRS_PER_BLOCK * Math.floor(pair / PAIRS_PER_BLOCK);

export const countBlocks = (pairCount: number): number => Math.ceil(pairCount / PAIRS_PER_BLOCK);

/** The outermost sampled head points lie about this far inside the skin. */
const BOUNDS_MARGIN_MM = 4;
/** A thin slab has no deep interior, so `minDepthMm` is limited to this fraction of its depth. */
const MAX_DEPTH_FRACTION = 0.4;

function computeRegionBounds(
  frame: PlaneFrame,
  points: Float32Array,
  region: PairRegion,
): number[][] {
  const getRange = (axis: Vec3): number[] => {
    const [min, max] = computeProjectedRange(points, axis);
    const origin = dot(frame.point, axis);
    return [min - origin - BOUNDS_MARGIN_MM, max - origin + BOUNDS_MARGIN_MM];
  };
  const [bottom, top] = getRange(frame.superior);
  const maxDistanceMm = Math.max(...getRange(frame.normal).map(Math.abs));
  return [
    getRange(frame.anterior),
    [Math.max(bottom, top - region.heightMm), top],
    [region.distanceRangeMm[0], Math.min(region.distanceRangeMm[1], maxDistanceMm)],
  ];
}

/**
 * One pair in each cell of a lattice, jittered so that interpolation favours no position. The pairs
 * are valid only while `action` runs.
 */
export function withMirrorPairs<T>(
  { head, points }: { readonly head: Head; readonly points: Float32Array },
  plane: Plane,
  region: PairRegion,
  action: (pairs: MirrorPairs) => T,
): T {
  const frame = createPlaneFrame(recentrePlane(plane, head.centre));
  const box = computeRegionBounds(frame, points, region);
  const sizes = box.map(([low, high]) => Math.max(high - low, 1));
  const cellMm = Math.cbrt((sizes[0] * sizes[1] * sizes[2]) / region.sampleCount);
  const cellCounts = vec3((axis) => Math.ceil(sizes[axis] / cellMm));
  const { depth } = head;
  const depthMm = Math.min(region.minDepthMm, MAX_DEPTH_FRACTION * head.maxDepthMm);
  return withScratch((scratch) => {
    const lattice = scratch.allocate(Float32Array, 36);
    packFrameInVoxels(frame, invertAffine(depth.affine), lattice);
    for (let axis = 0; axis < 3; axis++) {
      lattice[24 + axis] = box[axis][0];
      lattice[28 + axis] = sizes[axis] / cellCounts[axis];
    }
    const cellCount = cellCounts[0] * cellCounts[1] * cellCounts[2];
    const blocks = scratch.allocate(Float32Array, FLOATS_PER_BLOCK * countBlocks(cellCount));
    const count = getKernelRuntime().kernels.placeMirrorPairs(
      scratch.getReadableAddress(depth.data),
      ...depth.shape,
      lattice.byteOffset,
      ...cellCounts,
      depthMm,
      blocks.byteOffset,
    );
    return action({ plane: frame, count, blocks });
  });
}
