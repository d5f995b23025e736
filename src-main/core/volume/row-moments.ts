import type { Space } from '@shared/geometry/affine';
import { getGridCorners, type Grid } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { copyBytes, withScratch } from '../../kernels/scratch';
import { computePointsBox } from './boxes';
import { countSlicesPerSlab } from './slabs';
import { allocateLike, getScaling, getVoxelTypeCode, type Mask, type Volume } from './volume';

export const MOMENTS_PER_ROW = 4;

/** For each row of weighted voxels: Σw, Σw·x, Σw·x² and Σw·x³, in voxel coordinates. */
export interface RowMoments<In extends Space = 'world'> extends Grid<In> {
  readonly sums: Float64Array;
  /** The sum of all weights. */
  readonly mass: number;
}

export interface WeightOptions<In extends Space> {
  /** Only these voxels count. The mask's grid may be a box of the weights' grid. */
  readonly mask?: Mask<In>;
  /** If given, a weight is the value above this level, and never negative. */
  readonly zeroLevel?: number;
}

export function computeRowMoments<In extends Space>(
  weights: Volume<In>,
  { mask, zeroLevel }: WeightOptions<In> = {},
): RowMoments<In> {
  const { shape, affine } = mask ?? weights;
  const [nx, ny, nz] = shape;
  const [x0, y0, z0] = mask ? computePointsBox(weights, getGridCorners(mask)).first : [0, 0, 0];
  const steps = [weights.shape[0], weights.shape[0] * weights.shape[1]] as const;
  const { slope, intercept } = getScaling(weights);
  const levels = [
    slope,
    intercept,
    zeroLevel ?? 0,
    zeroLevel === undefined ? -Infinity : 0,
  ] as const;
  const sums = withScratch((scratch) => {
    const slabDepth = countSlicesPerSlab(steps[1], nz);
    const maskSlab = scratch.allocate(Uint8Array, slabDepth * nx * ny);
    const slab = allocateLike(scratch, weights.data, slabDepth * steps[1]);
    const corner = slab.byteOffset + (y0 * steps[0] + x0) * slab.BYTES_PER_ELEMENT;
    const source = [
      mask ? maskSlab.byteOffset : 0,
      nx,
      ny,
      corner,
      getVoxelTypeCode(slab),
      ...steps,
    ] as const;
    const moments = scratch.allocate(Float64Array, MOMENTS_PER_ROW * ny * nz);
    for (let z = 0; z < nz; z += slabDepth) {
      const end = Math.min(nz, z + slabDepth);
      if (mask) copyBytes(mask.data.subarray(z * nx * ny, end * nx * ny), maskSlab);
      copyBytes(weights.data.subarray((z0 + z) * steps[1], (z0 + end) * steps[1]), slab);
      const output = moments.subarray(MOMENTS_PER_ROW * z * ny).byteOffset;
      runKernel('sumRowMoments', (end - z) * ny, ...source, ...levels, output);
    }
    return moments.slice();
  });
  let mass = 0;
  for (let i = 0; i < sums.length; i += MOMENTS_PER_ROW) mass += sums[i];
  return { shape, affine, sums, mass };
}
