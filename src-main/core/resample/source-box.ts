import { transformPoint, type Affine } from '@shared/geometry/affine';
import type { Shape } from '@shared/geometry/grid';
import { clamp, vec3, type Vec3 } from '@shared/geometry/vector';
import { copyBytes } from '../../kernels/scratch';
import type { VoxelArray } from '../volume/volume';

// A very large frame is resampled in parts, so that only part of it is ever held as floats.

/** Frames up to this many voxels are done in one part. Parts overlap, so fewer are quicker. */
const MAX_SINGLE_PART_VOXELS = 2 ** 26;
const PART_VOXELS = 2 ** 25;
/** A spline coefficient does not depend, within a float's precision, on voxels further away. */
export const SPLINE_SUPPORT = 16;

/** The box of a frame that starts at voxel `first` and has `shape`. */
export interface SourceBox {
  readonly frame: VoxelArray;
  readonly frameShape: Shape;
  readonly first: Vec3;
  readonly shape: Shape;
}

export function countSlicesPerPart(frameVoxels: number, slices: number): number {
  const parts = frameVoxels > MAX_SINGLE_PART_VOXELS ? Math.ceil(frameVoxels / PART_VOXELS) : 1;
  return Math.ceil(slices / parts);
}

/** The source voxels within `margin` of output slices `from` to `to` − 1. It is never empty. */
export function computeSourceBounds(
  sourceFromOutput: Affine,
  [width, height]: Shape,
  [from, to]: readonly [number, number],
  source: Shape,
  margin: number,
): { first: Vec3; last: Vec3 } {
  const corners = [0, width - 1].flatMap((x) =>
    [0, height - 1].flatMap((y) =>
      [from - 1, to].map((z) => transformPoint(sourceFromOutput, [x, y, z])),
    ),
  );
  const getBound = (pick: (...values: number[]) => number, offset: number): Vec3 =>
    vec3((axis) => {
      const furthest = Math.round(pick(...corners.map((corner) => corner[axis])));
      return clamp(furthest + offset, 0, source[axis] - 1);
    });
  return { first: getBound(Math.min, -margin), last: getBound(Math.max, margin) };
}

/** Copies `count` of the box's slices, from its slice `from` on. */
export function copySlices(box: SourceBox, from: number, count: number, target: VoxelArray): void {
  const { frame, frameShape, first, shape } = box;
  const [nx, ny] = frameShape;
  const [width, height] = shape;
  const start = ((first[2] + from) * ny + first[1]) * nx + first[0];
  // The longest contiguous runs are the whole box, its slices or its rows.
  const rowsPerRun = width < nx ? 1 : height < ny ? height : height * count;
  for (let row = 0; row < height * count; row += rowsPerRun) {
    const offset = start + (Math.floor(row / height) * ny + (row % height)) * nx;
    copyBytes(frame.subarray(offset, offset + width * rowsPerRun), target.subarray(row * width));
  }
}
