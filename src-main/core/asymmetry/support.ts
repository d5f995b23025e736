// A stripped scan or a perfusion map is constant outside the brain. Its support is the rest.
import { getSpacingMm } from '@shared/geometry/grid';
import { runKernel } from '../../kernels/parallel';
import { percentileOfSorted, sampleStratified } from '../statistics';
import { fillHoles, keepLargestComponent } from '../volume/components';
import { erode } from '../volume/morphology';
import { createVolume, thresholdImage, type Image, type Mask } from '../volume/volume';
import { withLocalRange } from './local-range';

/** A neighbourhood is constant if its range is below this fraction of the image's. */
const MAX_CONSTANT_RANGE = 1e-5;

/** The difference below which two of these values count as equal. */
export function measureConstantRange(values: ArrayLike<number>): number {
  const sample = sampleStratified(values, 20_000).sort();
  return MAX_CONSTANT_RANGE * (percentileOfSorted(sample, 0.99) - percentileOfSorted(sample, 0.01));
}

/** The largest part of an image that is not constant, with its holes filled. */
export function findSupport(image: Image): Mask {
  const voxelMm = Math.max(...getSpacingMm(image));
  const varying = withLocalRange(image, voxelMm, ({ lowest, highest }) => {
    runKernel(
      'subtractValues',
      Math.ceil(lowest.length / 4),
      highest.byteOffset,
      lowest.byteOffset,
    );
    return thresholdImage(createVolume(image, highest), measureConstantRange(image.data));
  });
  // The range also marks the first constant voxel beside the support, which the erosion removes.
  return keepLargestComponent(erode(fillHoles(varying), voxelMm));
}

/**
 * Fills every gap between two voxels of the mask along a grid axis. That restores a blank infarct
 * at the brain's surface, and does not restore what a slab's flat edge cuts off.
 */
export function fillConcavities(mask: Mask): Mask {
  const { shape, data } = mask;
  const filled = data.slice();
  const strides = [1, shape[0], shape[0] * shape[1]];
  for (const axis of [0, 1, 2]) {
    const [u, v] = [0, 1, 2].filter((other) => other !== axis);
    const stride = strides[axis];
    for (let line = 0; line < shape[u] * shape[v]; line++) {
      let first = (line % shape[u]) * strides[u] + Math.floor(line / shape[u]) * strides[v];
      let last = first + (shape[axis] - 1) * stride;
      while (first < last && !data[first]) first += stride;
      while (last > first && !data[last]) last -= stride;
      for (let index = first; index < last; index += stride) filled[index] = 1;
    }
  }
  return createVolume(mask, filled);
}
