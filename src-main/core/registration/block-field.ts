// Smooth quantities with one vector of four floats for each block of 2×2×2 voxels, in the kernels' memory.
import { composeAffines, invertAffine, transformPoint } from '@shared/geometry/affine';
import { countVoxels, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { createCoarserGrid } from '../volume/downsample';
import type { DisplacementField } from './displacement-field';

/** Its grid is that of the blocks. As a field, it holds displacements in voxels, which are half a block. */
export interface BlockVectors extends Grid {
  readonly address: number;
}

/** The variance of the widest filter of seven taps, which is the binomial one, in blocks squared. */
const MAX_PASS_VARIANCE = 1.5;

/** The vectors are initially zero. */
export function allocateBlockVectors(scratch: Scratch, voxelGrid: Grid): BlockVectors {
  const grid = createCoarserGrid(voxelGrid, [2, 2, 2]);
  const address = scratch.allocate(Float32Array, 4 * countVoxels(grid)).fill(0).byteOffset;
  return { ...grid, address };
}

/**
 * The filter is the cube of one with three taps. Unlike a sampled Gaussian, it keeps a small
 * variance exact. A negative variance sharpens.
 */
export function smoothBlockVectors(
  { address, shape: [nx, ny, nz] }: BlockVectors,
  varianceVoxels2: number,
): void {
  const variance = varianceVoxels2 / 4;
  const passCount = Math.ceil(Math.abs(variance) / MAX_PASS_VARIANCE);
  const side = variance / passCount / 6;
  const centre = 1 - 2 * side;
  const weights = [
    centre ** 3 + 6 * side ** 2 * centre,
    3 * side * centre ** 2 + 3 * side ** 3,
    3 * side ** 2 * centre,
    side ** 3,
  ] as const;
  for (let pass = 0; pass < passCount; pass++) {
    runKernel('smoothVectorLines', nz, address, nx * ny, ny, nx, nx, 1, ...weights);
    runKernel('smoothVectorLines', nz, address, nx * ny, nx, 1, ny, nx, ...weights);
    runKernel('smoothVectorLines', ny, address, nx, nx, 1, nz, nx * ny, ...weights);
  }
}

/** `target` has the field's axes. `layout` is its address and its steps in bytes, by index and by component. */
function writeResampledField(
  field: BlockVectors,
  target: Grid,
  voxelMm: number,
  [address, indexBytes, componentBytes]: readonly [number, number, number],
): void {
  const [blockMm] = getSpacingMm(field);
  const [width, height, depth] = target.shape;
  const [x, y, z] = transformPoint(
    composeAffines(invertAffine(field.affine), target.affine),
    [0, 0, 0],
  );
  runKernel(
    'resampleBlockField',
    height * depth,
    field.address,
    ...field.shape,
    x,
    y,
    z,
    getSpacingMm(target)[0] / blockMm,
    blockMm / 2 / voxelMm,
    address,
    width,
    height,
    indexBytes,
    componentBytes,
  );
}

/** Writes the displacements of `field` to the blocks of another level. */
export const transferBlockField = (field: BlockVectors, target: BlockVectors): void =>
  writeResampledField(field, target, getSpacingMm(target)[0] / 2, [target.address, 16, 4]);

/** The displacements at each voxel of a grid with the same axes. */
export const expandBlockField = (field: BlockVectors, { shape, affine }: Grid): DisplacementField =>
  withScratch((scratch) => {
    const grid = { shape, affine };
    const count = countVoxels(grid);
    const values = scratch.allocate(Float32Array, 3 * count);
    writeResampledField(field, grid, getSpacingMm(grid)[0], [values.byteOffset, 4, 4 * count]);
    const components = [0, 1, 2].map((axis) => values.slice(axis * count, (axis + 1) * count));
    return { ...grid, components };
  });
