import { countVoxels, type Grid } from '@shared/geometry/grid';
import { clamp } from '@shared/geometry/vector';
import { VOXEL_ARRAYS, getVoxelType, type VoxelArray } from '../../../core/volume/volume';
import type { Scan } from '../../scans/scan';

function interpolateSlice(
  target: VoxelArray,
  pair: VoxelArray,
  fraction: number,
  round: boolean,
): void {
  const size = target.length;
  if (fraction === 0 || fraction === 1)
    return target.set(pair.subarray(fraction * size, (fraction + 1) * size));
  for (let i = 0; i < size; i++) {
    const value = pair[i] + (pair[i + size] - pair[i]) * fraction;
    target[i] = round ? Math.floor(value + 0.5) : value;
  }
}

/**
 * Interpolates each slice of `grid` between the acquired slices. A coincident slice is
 * copied.
 */
export function interpolateUniformSlices(
  grid: Grid,
  acquired: NonNullable<Scan['acquired']>,
  interpolation: 'linear' | 'nearest',
): VoxelArray {
  const { data, positions } = acquired;
  const [columns, rows, depth] = grid.shape;
  const size = columns * rows;
  const frames = data.length / (size * positions.length);
  const type = getVoxelType(data);
  const uniform = new VOXEL_ARRAYS[type](countVoxels(grid) * frames);
  for (let z = 0, below = 0; z < depth; z++) {
    while (below < positions.length - 2 && positions[below + 1] < z) below++;
    const linearFraction = clamp(
      (z - positions[below]) / (positions[below + 1] - positions[below]),
      0,
      1,
    );
    const fraction = interpolation === 'nearest' ? Math.round(linearFraction) : linearFraction;
    for (let frame = 0; frame < frames; frame++) {
      const to = (frame * depth + z) * size;
      const from = (frame * positions.length + below) * size;
      interpolateSlice(
        uniform.subarray(to, to + size),
        data.subarray(from),
        fraction,
        !type.startsWith('float'),
      );
    }
  }
  return uniform;
}
