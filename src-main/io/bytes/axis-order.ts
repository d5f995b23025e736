import { VOXEL_ARRAYS, getVoxelType, type VoxelArray } from '../../core/volume/volume';

export const multiplySizes = (sizes: readonly number[]): number => sizes.reduce((a, b) => a * b, 1);

/**
 * Permutes the axes of `data`, whose dimensions are `sizes`, into `order`. Axis 0 varies fastest.
 */
export function reorderAxes(
  data: VoxelArray,
  sizes: readonly number[],
  order: readonly number[],
): VoxelArray {
  if (order.every((axis, index) => axis === index)) return data;
  const strides = sizes.map((_, axis) => multiplySizes(sizes.slice(0, axis)));
  const [fastest, ...others] = order;
  const length = sizes[fastest];
  const stride = strides[fastest];
  const result = new VOXEL_ARRAYS[getVoxelType(data)](data.length);
  for (let row = 0; row < data.length / length; row++) {
    let start = 0;
    let rest = row;
    for (const axis of others) {
      start += (rest % sizes[axis]) * strides[axis];
      rest = Math.floor(rest / sizes[axis]);
    }
    for (let i = 0; i < length; i++) result[row * length + i] = data[start + i * stride];
  }
  return result;
}
