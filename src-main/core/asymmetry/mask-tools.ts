// Mask and pooling operations that the detectors share.
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { keepSeededComponents, gatherComponentLabels } from '../volume/components';
import { createMaskFromIndices, listMaskIndices } from '../volume/masks';
import { dilate } from '../volume/morphology';
import { smoothInPlace } from '../volume/smooth';
import { createVolume, type Image, type Mask } from '../volume/volume';

export function gatherValues(values: ArrayLike<number>, indices: ArrayLike<number>): Float32Array {
  const gathered = new Float32Array(indices.length);
  for (let position = 0; position < gathered.length; position++)
    gathered[position] = values[indices[position]];
  return gathered;
}

/** The voxel indices of each component. Parts that are less than `maxGapMm` apart are one. */
export function listComponents(mask: Mask, maxGapMm = 0): number[][] {
  const indices = listMaskIndices(mask);
  if (indices.length === 0) return [];
  const labels = gatherComponentLabels(maxGapMm > 0 ? dilate(mask, maxGapMm / 2) : mask, indices);
  const components: number[][] = [];
  for (let position = 0; position < indices.length; position++)
    (components[labels[position] - 1] ??= []).push(indices[position]);
  return components;
}

/** The components of `mask` that contain one of `seeds`. */
export const selectSeededComponents = (mask: Mask, seeds: ArrayLike<number>): Mask =>
  keepSeededComponents(mask, createMaskFromIndices(mask, seeds));

/** The voxels of `mask` whose index satisfies `predicate`. */
export function filterMask(mask: Mask, predicate: (index: number) => boolean): Mask {
  const indices = listMaskIndices(mask);
  const data = new Uint8Array(mask.data.length);
  for (let position = 0; position < indices.length; position++)
    if (predicate(indices[position])) data[indices[position]] = 1;
  return createVolume(mask, data);
}

/** As `rescaleImage`, for an image in the kernels' memory. */
export const rescaleInPlace = (
  { data }: Image,
  zero: number,
  unit: number,
  maxValue: number,
): void =>
  runKernel('rescaleValues', Math.ceil(data.length / 4), data.byteOffset, zero, unit, maxValue);

/** The image as `(value − zero) / unit`, limited to the range from 0 to `maxValue`. */
export const rescaleImage = (image: Image, zero: number, unit: number, maxValue: number): Image =>
  withScratch((scratch) => {
    const values = scratch.copy(Float32Array, image.data);
    rescaleInPlace(createVolume(image, values), zero, unit, maxValue);
    return createVolume(image, values.slice());
  });

/** Sets the voxels outside `mask` to 0, in the kernels' memory. */
const clearOutsideMask = (values: Float32Array, mask: Uint8Array): void =>
  runKernel(
    'replaceUnmaskedValues',
    Math.ceil(values.length / 4),
    values.byteOffset,
    mask.byteOffset,
    0,
  );

/** Smooths the voxels in `mask`, and gives 0 outside it. */
export const smoothWithinMask = (image: Image, mask: Mask, sigmaMm: number): Image =>
  withScratch((scratch) => {
    const isInside = scratch.copy(Uint8Array, mask.data);
    const values = scratch.copy(Float32Array, image.data);
    clearOutsideMask(values, isInside);
    smoothInPlace(createVolume(image, values), sigmaMm);
    clearOutsideMask(values, isInside);
    return createVolume(image, values.slice());
  });

/** The Gaussian-weighted mean of the voxels in `mask`, or NaN where none is near. */
export const computeMaskedMean = (image: Image, mask: Mask, sigmaMm: number): Image =>
  withScratch((scratch) => {
    const isInside = scratch.copy(Uint8Array, mask.data);
    const sums = scratch.copy(Float32Array, image.data);
    const weights = scratch.allocate(Float32Array, sums.length).fill(1);
    for (const values of [sums, weights]) {
      clearOutsideMask(values, isInside);
      smoothInPlace(createVolume(image, values), sigmaMm);
    }
    const addresses = [sums.byteOffset, weights.byteOffset, weights.byteOffset] as const;
    runKernel('normaliseSums', Math.ceil(sums.length / 4), ...addresses, 0);
    return createVolume(image, sums.slice());
  });
