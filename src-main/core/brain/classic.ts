import type { BrainParameters } from '@shared/results/brain-result';
import type { Point } from '@shared/geometry/affine';
import { findNearestAxes } from '@shared/geometry/grid';
import { withScratch } from '../../kernels/scratch';
import { selectVoxels } from '../volume/select-voxels';
import { computeOtsuThreshold, sampleStratified, standardDeviation } from '../statistics';
import { fillHoles } from '../volume/components';
import { dilate } from '../volume/morphology';
import { downsample } from '../volume/downsample';
import { resample } from '../resample/resample';
import { thresholdImage, type Image, type Mask } from '../volume/volume';
import { applyAnisotropicDiffusion } from './diffuse';
import { growRegion } from './grow';
import { createMaskFromIndices, sampleVoxelIndices } from '../volume/masks';
import { listVoxelsNear } from './seed';

const SAMPLE_COUNT = 50_000;
const HEAD_SPACING_MM = 4;
/** Excludes the skin's partial-volume rim and the ears from the background. */
const HEAD_MARGIN_MM = 12;

/** The paper's σ: the standard deviation of the signal in the air around the head. */
export function measureBackgroundNoise(image: Image): number {
  const coarse = downsample(image, HEAD_SPACING_MM);
  const tissue = thresholdImage(
    coarse,
    computeOtsuThreshold(sampleStratified(coarse.data, SAMPLE_COUNT)) / 2,
  );
  const head = resample(fillHoles(dilate(tissue, HEAD_MARGIN_MM)), image, {
    interpolation: 'nearest',
  }).data;
  const air = sampleVoxelIndices(image, SAMPLE_COUNT, (index) => !head[index]);
  return standardDeviation(air.map((index) => image.data[index])) || 0;
}

/** The paper's unmodified method, on the scan's own grid. `levels` are in the scan's values. */
export function growClassic(scan: Image, seed: Point<'world'>, levels: BrainParameters): Mask {
  const downhill = withScratch((scratch) => {
    const image = applyAnisotropicDiffusion(scratch, scan, levels.diffusion);
    const smooth = growRegion(image, listVoxelsNear(image, seed, 0), {
      allowed: new Uint8Array(image.data.length).fill(1),
      maxDecrease: levels.smoothStep,
      maxIncrease: levels.smoothStep,
    });
    return growRegion(image, smooth, {
      allowed: selectVoxels(image, { values: image.data, atLeast: levels.cutoff }).data,
      maxDecrease: Infinity,
      maxIncrease: levels.uphillStep,
    });
  });
  // The paper's slices are coronal.
  return fillHoles(createMaskFromIndices(scan, downhill), findNearestAxes(scan)[1]);
}
