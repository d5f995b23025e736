import { transformPoint, getColumn, invertAffine, type Point } from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { withScratch, type Scratch } from '../../kernels/scratch';
import type { Image, Mask } from './volume';

/** The address of a grid in the layout of kernels/assembly/common/field.ts. */
export function copyField(
  scratch: Scratch,
  { affine, shape }: Grid,
  origin: Point<'world'> = [0, 0, 0],
): number {
  const voxelFromWorld = invertAffine(affine);
  const steps = [0, 1, 2].map((axis) => getColumn(voxelFromWorld, axis));
  const vectors = [transformPoint(voxelFromWorld, origin), ...steps, shape.map((size) => size - 1)];
  return scratch.copy(
    Float32Array,
    vectors.flatMap((vector) => [...vector, 0]),
  ).byteOffset;
}

/**
 * As `createSampler`, for many positions at once, which are x, y, z triples. The volume's scaling
 * is not applied.
 */
export const samplePositions = (
  volume: Image | Mask,
  positions: Float32Array,
  outside = NaN,
): Float32Array =>
  withScratch((scratch) => {
    const { data } = volume;
    const isMask = data instanceof Uint8Array;
    const output = scratch.allocate(Float32Array, positions.length / 3);
    runKernel(
      'samplePositions',
      output.length,
      copyField(scratch, volume),
      isMask ? scratch.copy(Uint8Array, data).byteOffset : scratch.getReadableAddress(data),
      Number(isMask),
      scratch.getReadableAddress(positions),
      outside,
      output.byteOffset,
    );
    return output.slice();
  });
