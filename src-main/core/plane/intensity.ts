// Intensity statistics of a head that a lesion of up to a third of the brain cannot dominate.
import { clamp } from '@shared/geometry/vector';
import {
  SIGMA_PER_MAD,
  computeOtsuThreshold,
  median,
  percentileOfSorted,
  sampleStratified,
  withSortedValues,
} from '../statistics';
import type { Image } from '../volume/volume';

const SAMPLE_COUNT = 20_000;
const NOISE_SIGMAS = 5;
/**
 * Bounds on the threshold, as fractions of the tissue level. A zero background has no σ, and a full
 * field of view has no background.
 */
const THRESHOLD_FRACTIONS = [0.15, 0.5];
/** Tissue exceeds this fraction of the brightest values, even next to a lesion 5 times as bright. */
const MIN_TISSUE_FRACTION = 0.06;
/** With values clipped at this multiple of the tissue level, Otsu's method separates the background. */
const MAX_TISSUE_MULTIPLE = 2;
/** The half-width of the tissue window, in median absolute deviations. */
const WINDOW_MADS = 3;
/** For a uniform object, the minimum half-width as a fraction of its height above the threshold. */
const MIN_WINDOW_FRACTION = 0.2;

export type IntensityWindow = readonly [min: number, max: number];

export interface Background {
  /** The background's median plus five standard deviations. */
  readonly threshold: number;
  /** Whether the noise overlaps the tissue's intensities, so that no threshold separates them. */
  readonly isNoisy: boolean;
}

function computeMad(values: ArrayLike<number>, centre: number): number {
  const deviations = new Float64Array(values.length);
  for (let i = 0; i < deviations.length; i++) deviations[i] = Math.abs(values[i] - centre);
  return median(deviations);
}

/** The number of sorted values that are at most `limit`, by binary search. */
function countAtMost(sorted: Float64Array, limit: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The value at which to clip before Otsu's method, which would otherwise separate a bright lesion
 * from the rest of the head. It relies on medians, because a lesion is the smaller part of a head.
 */
function estimateCeiling(sorted: Float64Array): number {
  const [darkest, floor, brightest] = [0.05, 0.2, 0.995].map((fraction) =>
    percentileOfSorted(sorted, fraction),
  );
  // These two quantiles of a noisy background are about one standard deviation apart.
  const noiseRange = NOISE_SIGMAS * (floor - darkest);
  const minTissue = floor + Math.max(noiseRange, MIN_TISSUE_FRACTION * (brightest - floor));
  const tissue = sorted.subarray(countAtMost(sorted, minTissue));
  if (tissue.length === 0) return brightest;
  const tissueLevel = percentileOfSorted(tissue, 0.5);
  return Math.min(brightest, floor + MAX_TISSUE_MULTIPLE * (tissueLevel - floor));
}

function estimateSortedBackground(sorted: Float64Array): Background {
  const ceiling = estimateCeiling(sorted);
  const split = computeOtsuThreshold(sorted.slice().fill(ceiling, countAtMost(sorted, ceiling)));
  const dark = sorted.subarray(0, countAtMost(sorted, split));
  const level = percentileOfSorted(dark, 0.5);
  const noiseLimit = level + NOISE_SIGMAS * SIGMA_PER_MAD * computeMad(dark, level);
  const floor = percentileOfSorted(dark, 0.25);
  const bright = sorted.subarray(Math.min(dark.length, sorted.length - 1));
  const contrast = percentileOfSorted(bright, 0.5) - floor;
  const [min, max] = THRESHOLD_FRACTIONS.map((fraction) => floor + fraction * contrast);
  return { threshold: clamp(noiseLimit, min, max), isNoisy: noiseLimit > max };
}

export const estimateBackground = (image: Image): Background =>
  withSortedValues(sampleStratified(image.data, SAMPLE_COUNT), estimateSortedBackground);

/**
 * The intensity range of normal tissue, from samples in the head. Clipping to it gives the edge of
 * a lesion no more contrast than the edges of anatomy.
 */
export function estimateTissueWindow(values: Float32Array, threshold: number): IntensityWindow {
  const centre = median(values);
  const halfWidth = Math.max(
    WINDOW_MADS * computeMad(values, centre),
    MIN_WINDOW_FRACTION * Math.abs(centre - threshold),
  );
  return [centre - halfWidth, centre + halfWidth];
}
