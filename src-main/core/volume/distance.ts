import type { Space } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import type { Mask } from './volume';

/** These match the kernels' block and tile, in floats. */
const BLOCK_LENGTH = 16;
const TILE_LENGTH = 256;

/**
 * Each voxel's distance in millimetres to the nearest that is inside the mask or, unless
 * `isTargetInside`, outside it. Distances are clamped to `maxMm`, and take time in proportion.
 */
export function computeDistancesInScratch(
  scratch: Scratch,
  mask: Mask<Space>,
  isTargetInside: boolean,
  maxMm = Infinity,
): Float32Array {
  const [nx, ny, nz] = mask.shape;
  const [sx, sy, sz] = getSpacingMm(mask);
  const field = scratch.allocate(Float32Array, mask.data.length);
  withScratch(({ allocate, copy }) => {
    const tileCount = Math.ceil((nx * ny) / TILE_LENGTH);
    const targets = [copy(Uint8Array, mask.data).byteOffset, Number(isTargetInside)] as const;
    const bufferLength = nz * (nx * (ny + 1) + 4 * BLOCK_LENGTH) + TILE_LENGTH;
    const buffers = allocate(Float32Array, bufferLength).byteOffset;
    const columns = [nx * ny, nz, sz, maxMm ** 2] as const;
    runKernel(
      'measureColumnDistances',
      tileCount,
      ...targets,
      ...columns,
      field.byteOffset,
      buffers,
    );
    runKernel('measureSliceDistances', nz, field.byteOffset, nx, ny, sx, sy, buffers);
  });
  return field;
}
