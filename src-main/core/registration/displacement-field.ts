import { composeAffines, createIdentity, invertAffine } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { copyBytes, withScratch, type Scratch } from '../../kernels/scratch';
import { createVolume, type Image, type Mask, type Volume } from '../volume/volume';
import type { WorldTransform } from './matcher';

/**
 * Voxel v of the fixed image corresponds to position v + displacement in the moving image. The
 * three components are along the grid's axes, in voxels.
 */
export interface DisplacementField extends Grid {
  readonly components: readonly Float32Array[];
}

export type LabelVolume = Volume<'world', Uint16Array>;

/** The components in the kernels' memory: the address of the first, and the bytes from one to the next. */
function copyComponents(scratch: Scratch, { components }: DisplacementField): [number, number] {
  const count = components[0].length;
  const values = scratch.allocate(Float32Array, 3 * count);
  components.forEach((component, axis) =>
    copyBytes(component, values.subarray(axis * count, (axis + 1) * count)),
  );
  return [values.byteOffset, 4 * count];
}

/** Moves an image on the field's grid onto the fixed image, by linear interpolation. */
export const warpImage = (image: Image, field: DisplacementField): Image =>
  withScratch((scratch) => {
    const target = scratch.allocate(Float32Array, countVoxels(field));
    runKernel(
      'warpRows',
      field.shape[1] * field.shape[2],
      scratch.getReadableAddress(image.data),
      ...copyComponents(scratch, field),
      ...field.shape,
      target.byteOffset,
    );
    return createVolume(field, target.slice());
  });

/**
 * Moves labels onto any grid in the fixed image's space, by nearest neighbour. The voxels outside
 * `mask`, which is on that grid, get 0. `labelsFromMoving` is the affine transform that was used to resample the
 * moving image onto the field's grid.
 */
export const warpLabels = (
  labels: LabelVolume,
  field: DisplacementField,
  grid: Grid,
  labelsFromMoving: WorldTransform = createIdentity(),
  mask?: Mask,
): LabelVolume =>
  withScratch((scratch) => {
    const matrices = [
      composeAffines(invertAffine(field.affine), grid.affine),
      composeAffines(invertAffine(labels.affine), composeAffines(labelsFromMoving, field.affine)),
    ].flatMap((matrix) => [...matrix[0], ...matrix[1], ...matrix[2]]);
    const target = scratch.allocate(Uint16Array, countVoxels(grid));
    const [nx, ny, nz] = grid.shape;
    runKernel(
      'warpLabelRows',
      ny * nz,
      scratch.copy(Float32Array, matrices).byteOffset,
      ...copyComponents(scratch, field),
      ...field.shape,
      scratch.copy(Uint16Array, labels.data).byteOffset,
      ...labels.shape,
      mask ? scratch.copy(Uint8Array, mask.data).byteOffset : 0,
      target.byteOffset,
      nx,
      ny,
    );
    return createVolume(grid, target.slice());
  });
