import { composeAffines, getColumn, invertAffine, type Space } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { dot, vec3 } from '@shared/geometry/vector';
import {
  getVoxelType,
  VOXEL_ARRAYS,
  type Volume,
  type VoxelArray,
} from '../../../core/volume/volume';

/** Fills `row` with every `stride`th value of `data` from `start`. */
function copyRow(data: VoxelArray, start: number, stride: number, row: VoxelArray): void {
  if (Math.abs(stride) !== 1) {
    for (let index = 0; index < row.length; index++) row[index] = data[start + index * stride];
    return;
  }
  const lowest = stride > 0 ? start : start + 1 - row.length;
  row.set(data.subarray(lowest, lowest + row.length));
  if (stride < 0) row.reverse();
}

/** Every frame of `volume` on `grid`, which has the same voxels with its axes permuted or reversed. */
export function reorderVoxels(volume: Volume<Space>, grid: Grid<Space>): Volume<Space> {
  const sourceFromOutput = composeAffines(invertAffine(volume.affine), grid.affine);
  const sourceStrides = [1, volume.shape[0], volume.shape[0] * volume.shape[1]] as const;
  const [columnStride, rowStride, sliceStride, origin] = [0, 1, 2, 3].map((column) =>
    dot(
      vec3((axis) => Math.round(getColumn(sourceFromOutput, column)[axis])),
      sourceStrides,
    ),
  );
  const [columns, rows, slices] = grid.shape;
  const data = new VOXEL_ARRAYS[getVoxelType(volume.data)](volume.data.length);
  let offset = 0;
  for (let frameStart = 0; frameStart < data.length; frameStart += countVoxels(grid)) {
    for (let slice = 0; slice < slices; slice++) {
      for (let row = 0; row < rows; row++) {
        const start = frameStart + origin + slice * sliceStride + row * rowStride;
        copyRow(volume.data, start, columnStride, data.subarray(offset, (offset += columns)));
      }
    }
  }
  return { shape: grid.shape, affine: grid.affine, data, scaling: volume.scaling };
}
