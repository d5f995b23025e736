import type { Space } from '@shared/geometry/affine';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import type { Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { createVolume, type Image } from './volume';

/** A narrower Gaussian changes nothing that can be measured. */
const MIN_SIGMA_VOXELS = 0.2;
/** These match the kernels' block and tile, in floats. */
const BLOCK_LENGTH = 16;
const TILE_LENGTH = 64;

export function computeGaussianWeights(sigmaVoxels: number): number[] {
  const radius = Math.ceil(3 * sigmaVoxels);
  const weights = Array.from({ length: 2 * radius + 1 }, (_, tap) =>
    Math.exp(-0.5 * ((tap - radius) / sigmaVoxels) ** 2),
  );
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** The address of symmetric weights from the centre outwards, and their radius. */
function copyTaps(scratch: Scratch, weights: readonly number[]): [number, number] {
  const radius = (weights.length - 1) / 2;
  return [scratch.copy(Float32Array, weights.slice(radius)).byteOffset, radius];
}

/**
 * Convolves with symmetric weights along each axis; `[1]` leaves an axis unchanged. `source` and
 * `target` are addresses in the kernels' memory, and may be equal.
 */
export function convolveSeparably(
  { shape: [nx, ny, nz] }: Grid<Space>,
  source: number,
  target: number,
  weightsByAxis: readonly (readonly number[])[],
): void {
  withScratch((scratch) => {
    const [tapsX, tapsY, tapsZ] = weightsByAxis.map((weights) => copyTaps(scratch, weights));
    const [radiusX, radiusY, radiusZ] = [tapsX, tapsY, tapsZ].map(([, radius]) => radius);
    const tileCount = Math.ceil((nx * ny) / TILE_LENGTH);
    const sliceBufferLength = nx * (ny + 2 * radiusY + 2) + 4 * radiusX + 3 * BLOCK_LENGTH;
    const workBuffers = scratch.allocate(
      Float32Array,
      Math.max(nz * sliceBufferLength, tileCount * TILE_LENGTH * (nz + 2 * radiusZ)),
    ).byteOffset;
    const convolvesSlices = radiusX + radiusY > 0;
    if (convolvesSlices) {
      const taps = [...tapsX, ...tapsY] as const;
      const buffers = [workBuffers, sliceBufferLength] as const;
      runKernel('convolveWithinSlices', nz, source, target, nx, ny, ...taps, ...buffers);
    }
    const input = convolvesSlices ? target : source;
    if (radiusZ > 0 || input !== target)
      runKernel(
        'convolveAcrossSlices',
        tileCount,
        input,
        target,
        nx * ny,
        nz,
        ...tapsZ,
        workBuffers,
      );
  });
}

/** As `smooth`, from one address in the kernels' memory to another, or to the same. */
export function smoothInto(
  grid: Grid<Space>,
  source: number,
  target: number,
  sigmaMm: number | Vec3,
): void {
  const weightsByAxis = getSpacingMm(grid).map((spacing, axis) => {
    const sigma = (typeof sigmaMm === 'number' ? sigmaMm : sigmaMm[axis]) / spacing;
    return sigma < MIN_SIGMA_VOXELS || grid.shape[axis] === 1 ? [1] : computeGaussianWeights(sigma);
  });
  convolveSeparably(grid, source, target, weightsByAxis);
}

/** As `smooth`, in place, for an image in the kernels' memory. */
export const smoothInPlace = (image: Image<Space>, sigmaMm: number | Vec3): void =>
  smoothInto(image, image.data.byteOffset, image.data.byteOffset, sigmaMm);

/** Gaussian smoothing, with one σ or one for each voxel axis. Edge values repeat outwards. */
export const smooth = <In extends Space>(image: Image<In>, sigmaMm: number | Vec3): Image<In> =>
  withScratch((scratch) => {
    const values = scratch.copy(Float32Array, image.data);
    smoothInPlace(createVolume(image, values), sigmaMm);
    return createVolume(image, values.slice());
  });
