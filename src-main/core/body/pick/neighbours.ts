import type { Shape } from '@shared/geometry/grid';

/** Calls `visit` with each voxel that shares a face with the one at `index`. */
export function forEachFaceNeighbour(
  shape: Shape,
  index: number,
  visit: (other: number) => void,
): void {
  for (let axis = 0, stride = 1; axis < 3; stride *= shape[axis++]) {
    const coordinate = ((index / stride) | 0) % shape[axis];
    if (coordinate > 0) visit(index - stride);
    if (coordinate < shape[axis] - 1) visit(index + stride);
  }
}
