import { mean } from '../statistics';
import { downsample } from '../volume/downsample';
import { smooth } from '../volume/smooth';
import { type Mask, createVolume, type Image } from '../volume/volume';

/** For an adult. */
const SPACING_MM = 2;
const SIGMAS_MM = [16, 8, 4, 2];
/** The weight of the coarser estimate, which decides where a level has few known voxels. */
const PRIOR_WEIGHT = 0.05;

/** Interpolates the voxels of `known` into a coarser image, by normalised convolution from coarse to fine. */
export function interpolateGaps(image: Image, known: Mask, subjectScale: number): Image {
  const weights = new Float32Array(known.data);
  const weightedValues = new Float32Array(weights.length);
  for (let index = 0; index < weights.length; index++)
    if (weights[index]) weightedValues[index] = image.data[index];
  const [values, coverage] = [weightedValues, weights].map((data) =>
    downsample(createVolume(image, data), SPACING_MM * subjectScale),
  );
  const estimate = new Float32Array(values.data.length).fill(
    mean(values.data) / mean(coverage.data) || 0,
  );
  for (const sigmaMm of SIGMAS_MM) {
    const [numerator, denominator] = [values, coverage].map(
      (level) => smooth(level, sigmaMm * subjectScale).data,
    );
    for (let index = 0; index < estimate.length; index++)
      estimate[index] =
        (numerator[index] + PRIOR_WEIGHT * estimate[index]) / (denominator[index] + PRIOR_WEIGHT);
  }
  return createVolume(values, estimate);
}
