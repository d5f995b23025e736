import { getKernelRuntime } from '../kernels/runtime';
import { withScratch } from '../kernels/scratch';

const HISTOGRAM_BINS = 256;
/** For fewer values the built-in sort is as fast, and it does not load the kernels. */
const MIN_RADIX_SORT_LENGTH = 512;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

export function standardDeviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] - centre) ** 2;
  return Math.sqrt(sum / values.length);
}

/** Pearson's coefficient, or 0 if either input is constant. */
export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const meanA = mean(a);
  const meanB = mean(b);
  let ab = 0;
  let aa = 0;
  let bb = 0;
  for (let i = 0; i < a.length; i++) {
    ab += (a[i] - meanA) * (b[i] - meanB);
    aa += (a[i] - meanA) ** 2;
    bb += (b[i] - meanB) ** 2;
  }
  return aa * bb > 0 ? ab / Math.sqrt(aa * bb) : 0;
}

/** The value below which `fraction` (0 to 1) of already sorted values lie. */
export function percentileOfSorted(sorted: ArrayLike<number>, fraction: number): number {
  const position = fraction * (sorted.length - 1);
  const lower = sorted[Math.floor(position)];
  return lower + (sorted[Math.ceil(position)] - lower) * (position % 1);
}

/** The values in ascending order, with NaN last, are valid only while `action` runs. */
export const withSortedValues = <T>(
  values: ArrayLike<number>,
  action: (sorted: Float64Array) => T,
): T =>
  withScratch((scratch) => {
    const sorted = scratch.copy(Float64Array, values);
    getKernelRuntime().kernels.sortDoubles(
      sorted.byteOffset,
      sorted.length,
      scratch.allocate(Float64Array, sorted.length).byteOffset,
      scratch.allocate(Int32Array, 8 * 256).byteOffset,
    );
    return action(sorted);
  });

/** The value below which `fraction` (0 to 1) of the values lie. NaN for no values. */
export const percentile = (values: ArrayLike<number>, fraction: number): number =>
  values.length < MIN_RADIX_SORT_LENGTH
    ? percentileOfSorted(new Float64Array(values).sort(), fraction)
    : withSortedValues(values, (sorted) => percentileOfSorted(sorted, fraction));

export const median = (values: ArrayLike<number>): number => percentile(values, 0.5);

/** The ratio of the standard deviation to the median absolute deviation, for Gaussian noise. */
export const SIGMA_PER_MAD = 1.4826;

/** The `k`th of `count` stratified indices below `length`, jittered to avoid aliasing with rows. */
export function getStratifiedIndex(k: number, count: number, length: number): number {
  if (length <= count) return k;
  // `% 1` on a float is a library call, and several times slower.
  const phase = k * GOLDEN_RATIO;
  return Math.floor((k + (phase - Math.floor(phase))) * (length / count));
}

/**
 * Up to `count` stratified samples of `values`, without non-finite ones and those outside `mask`.
 */
export function sampleStratified(
  values: ArrayLike<number>,
  count: number,
  mask?: ArrayLike<number>,
): Float64Array {
  const sample = new Float64Array(Math.min(count, values.length));
  let sampleCount = 0;
  for (let k = 0; k < sample.length; k++) {
    const index = getStratifiedIndex(k, count, values.length);
    if (Number.isFinite(values[index]) && (!mask || mask[index]))
      sample[sampleCount++] = values[index];
  }
  return sample.subarray(0, sampleCount);
}

/** Otsu's threshold, which maximises the between-class variance. */
export function computeOtsuThreshold(values: ArrayLike<number>): number {
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < values.length; i++) {
    min = Math.min(min, values[i]);
    max = Math.max(max, values[i]);
  }
  if (!(max > min)) return min;
  const binWidth = (max - min) / HISTOGRAM_BINS;
  const counts = new Float64Array(HISTOGRAM_BINS);
  for (let i = 0; i < values.length; i++) {
    counts[Math.min(HISTOGRAM_BINS - 1, Math.floor((values[i] - min) / binWidth))]++;
  }
  const total = counts.reduce((sum, count, bin) => sum + count * bin, 0);
  let lowerCount = 0;
  let lowerSum = 0;
  let maxVariance = 0;
  let firstBestBin = 0;
  let lastBestBin = 0;
  for (let bin = 0; bin < HISTOGRAM_BINS - 1; bin++) {
    lowerCount += counts[bin];
    lowerSum += counts[bin] * bin;
    const upperCount = values.length - lowerCount;
    const variance =
      lowerCount * upperCount * (lowerSum / lowerCount - (total - lowerSum) / upperCount) ** 2;
    if (variance > maxVariance) {
      maxVariance = variance;
      firstBestBin = bin;
    }
    if (variance === maxVariance) lastBestBin = bin;
  }
  return min + ((firstBestBin + lastBestBin) / 2 + 1) * binWidth;
}
