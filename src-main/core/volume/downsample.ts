import { composeAffines, createAffine, type Space } from '@shared/geometry/affine';
import { getSpacingMm, countVoxels, type Grid } from '@shared/geometry/grid';
import { clamp, vec3, type Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { copyBytes, withScratch } from '../../kernels/scratch';
import { createBoxGrid, getFullBox, type VoxelBox } from './boxes';
import { getBackgroundValue } from './hounsfield';
import { countSlicesPerSlab } from './slabs';
import {
  allocateLike,
  createVolume,
  getScaling,
  getVoxelTypeCode,
  type Image,
  type Volume,
} from './volume';

/** The grid with the same axes and first corner, and voxels `factors` times as large. */
export function createCoarserGrid<In extends Space>(grid: Grid<In>, factors: Vec3): Grid<In> {
  const [fx, fy, fz] = factors;
  const firstCentre = vec3((axis) => (factors[axis] - 1) / 2);
  return {
    shape: vec3((axis) => Math.ceil(grid.shape[axis] / factors[axis] - 1e-6)),
    affine: composeAffines(
      grid.affine,
      createAffine<'voxel', 'voxel'>([fx, 0, 0], [0, fy, 0], [0, 0, fz], firstCentre),
    ),
  };
}

/**
 * The first frame's true values, averaged over whole blocks of voxels whose size is nearest to
 * `targetMm`, which may differ by axis. An axis that is already coarser is left alone, so the
 * voxels need not be cubic. With a `box`, which lies within the volume, the rest is left out.
 */
export function downsample<In extends Space>(
  volume: Volume<In>,
  targetMm: number | Vec3,
  box: VoxelBox = getFullBox(volume),
): Image<In> {
  const boxGrid = createBoxGrid(volume, box);
  const [nx, ny, nz] = boxGrid.shape;
  const [x0, y0, z0] = box.first;
  const steps = [volume.shape[0], volume.shape[0] * volume.shape[1]] as const;
  const spacing = getSpacingMm(volume);
  const sizesMm = typeof targetMm === 'number' ? vec3(() => targetMm) : targetMm;
  const factors = vec3((i) =>
    clamp(Math.round(sizesMm[i] / spacing[i] - 1e-3), 1, boxGrid.shape[i]),
  );
  const grid = createCoarserGrid(boxGrid, factors);
  const [width, height, depth] = grid.shape;
  const { slope, intercept } = getScaling(volume);
  const values = [(getBackgroundValue(volume) - intercept) / slope, slope, intercept] as const;
  const data = new Float32Array(countVoxels(grid));
  withScratch((scratch) => {
    const slabDepth = countSlicesPerSlab(steps[1] * factors[2], depth);
    const slab = allocateLike(scratch, volume.data, slabDepth * factors[2] * steps[1]);
    const corner = slab.byteOffset + (y0 * steps[0] + x0) * slab.BYTES_PER_ELEMENT;
    const sums = scratch.allocate(Float32Array, slabDepth * height * (nx + 8)).byteOffset;
    const output = scratch.allocate(Float32Array, slabDepth * height * width);
    for (let z = 0; z < depth; z += slabDepth) {
      const first = z * factors[2];
      const end = Math.min(nz, (z + slabDepth) * factors[2]);
      copyBytes(volume.data.subarray((z0 + first) * steps[1], (z0 + end) * steps[1]), slab);
      const rows = Math.min(slabDepth, depth - z) * height;
      const source = [corner, getVoxelTypeCode(slab), ...steps, nx, ny, end - first] as const;
      runKernel('averageBlocks', rows, ...source, ...factors, ...values, sums, output.byteOffset);
      copyBytes(output.subarray(0, rows * width), data.subarray(z * height * width));
    }
  });
  return createVolume(grid, data);
}
