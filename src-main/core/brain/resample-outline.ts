import { countVoxels, getGridCorners, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { copyBytes, withScratch } from '../../kernels/scratch';
import { resample } from '../resample/resample';
import {
  computeMaskBox,
  computePointsBox,
  createBoxGrid,
  cropVolume,
  expandBox,
  isBoxEmpty,
} from '../volume/boxes';
import { smoothInPlace } from '../volume/smooth';
import { createVolume, type Mask } from '../volume/volume';

/** The blurred mask, as bytes from 0 to 255, which take less memory than floats. */
const blurToBytes = (mask: Mask, blurMm: number): Mask =>
  withScratch((scratch) => {
    const bytes = scratch.copy(Uint8Array, mask.data);
    const levels = scratch.allocate(Float32Array, bytes.length);
    const vectorCount = Math.ceil(bytes.length / 4);
    runKernel('convertMaskToFloats', vectorCount, bytes.byteOffset, 255, levels.byteOffset);
    smoothInPlace(createVolume(mask, levels), blurMm);
    runKernel('roundToBytes', vectorCount, levels.byteOffset, bytes.byteOffset);
    return createVolume(mask, bytes.slice());
  });

/** Resamples a mask with a smooth outline, after a blur of `blurMm`. */
export function resampleOutline(grid: Grid, mask: Mask, blurMm: number): Mask {
  const maskBox = computeMaskBox(mask);
  // The crop repeats its outer voxels, which are 0 unless the mask reaches its grid's edge.
  const voxelMm = Math.max(...getSpacingMm(mask));
  const source = isBoxEmpty(maskBox)
    ? mask
    : cropVolume(mask, expandBox(mask, maskBox, 2 * voxelMm));
  const box = expandBox(grid, computePointsBox(grid, getGridCorners(source)), voxelMm);
  if (isBoxEmpty(box)) return createVolume(grid, new Uint8Array(countVoxels(grid)));
  const inBox = resample(blurToBytes(source, blurMm), createBoxGrid(grid, box), {
    interpolation: 'linear',
    outside: 0,
  });
  withScratch((scratch) => {
    const bytes = scratch.copy(Uint8Array, inBox.data);
    runKernel('keepHighestBits', Math.ceil(bytes.length / 16), bytes.byteOffset);
    copyBytes(bytes, inBox.data);
  });
  const wholeGrid = {
    first: vec3((axis) => -box.first[axis]),
    last: vec3((axis) => grid.shape[axis] - 1 - box.first[axis]),
  };
  return createVolume(grid, cropVolume(inBox, wholeGrid).data);
}
