import { getColumn, composeAffines, invertAffine } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { createPlaneAlignment } from '@shared/geometry/plane';
import { SIDE_LABELS } from '@shared/results/midline-result';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { copyBytes, withScratch } from '../../kernels/scratch';
import { combineMasksInPlace } from '../volume/masks';
import { countSlicesPerSlab } from '../volume/slabs';
import { createVolume, type Mask, type Volume } from '../volume/volume';
import { CELL_COLUMN_COUNT, CELL_COUNT, CELL_ROW_COUNT, createLayerGrid } from './cells';
import type { Midline } from './find-midline';

type Boundary = Pick<Midline, 'plane' | 'surface'>;

/** Calls `onSlab` with the labels of each slab in the kernels' memory, and the index of its first voxel. */
function labelSidesInSlabs(
  grid: Grid,
  { plane, surface }: Boundary,
  { left, right }: { readonly left: number; readonly right: number },
  onSlab: (labels: Uint8Array, firstIndex: number) => void,
): void {
  const fromWorld = surface ? invertAffine(surface.worldFromTemplate) : createPlaneAlignment(plane);
  const cellFromAligned = invertAffine(createLayerGrid(1, 1).affine);
  const cellFromVoxel = composeAffines(cellFromAligned, composeAffines(fromWorld, grid.affine));
  const columns = [3, 0, 1, 2].flatMap((index) => {
    const [column, row, rightMm] = getColumn(cellFromVoxel, index);
    return [rightMm, column, row];
  });
  const offsetsMm = surface?.offsetsMm ?? new Float32Array(CELL_COUNT);
  const maxOffsetMm = Math.max(Math.max(...offsetsMm), -Math.min(...offsetsMm));
  const [width, height, depth] = grid.shape;
  const slabDepth = countSlicesPerSlab(width * height, depth);
  withScratch((scratch) => {
    const map = scratch.copy(Float64Array, columns).byteOffset;
    const offsets = scratch.copy(Float32Array, offsetsMm).byteOffset;
    const boundary = [map, offsets, CELL_COLUMN_COUNT, CELL_ROW_COUNT, maxOffsetMm] as const;
    const slab = scratch.allocate(Uint8Array, width * height * slabDepth);
    for (let z = 0; z < depth; z += slabDepth) {
      const rowCount = height * Math.min(slabDepth, depth - z);
      const output = [width, height, z, slab.byteOffset] as const;
      runKernel('labelSideRows', rowCount, ...boundary, left, right, ...output);
      onSlab(slab.subarray(0, rowCount * width), z * height * width);
    }
  });
}

/**
 * Labels every voxel of a grid in the scan's world with its side of the midline: 1 left, 2 right.
 * Outside the brain, and where no surface was traced, the plane is the boundary.
 */
export function createSideLabels(grid: Grid, midline: Boundary): Volume<'world', Uint8Array> {
  const data = new Uint8Array(countVoxels(grid));
  labelSidesInSlabs(grid, midline, SIDE_LABELS, (labels, firstIndex) =>
    copyBytes(labels, data.subarray(firstIndex)),
  );
  return createVolume(grid, data);
}

/** The number of the mask's voxels that `createSideLabels` puts on the right. */
export function countRightVoxels(mask: Mask, midline: Boundary): number {
  let count = 0;
  labelSidesInSlabs(mask, midline, { left: 0, right: 1 }, (isRight, firstIndex) => {
    const { length, byteOffset } = isRight;
    combineMasksInPlace(
      isRight,
      'intersection',
      mask.data.subarray(firstIndex, firstIndex + length),
    );
    count += getKernelRuntime().kernels.countVoxelsSet(byteOffset, length);
  });
  return count;
}
