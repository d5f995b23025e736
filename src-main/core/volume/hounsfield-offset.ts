// Detects a CT whose values are Hounsfield units plus a constant, such as 1024.
import type { Space } from '@shared/geometry/affine';
import { percentileOfSorted, sampleStratified } from '../statistics';
import { getFrame, getScaling, type Volume } from './volume';

export const OFFSET_SAMPLE_SIZE = 8000;
/** The median of brain and muscle in a head CT. */
const SOFT_TISSUE_HU = 33;
const PEAK_WIDTH_HU = 100;
const MAX_PEAK_COUNT = 4;
/** Smaller offsets occur in cone-beam CT, whose values are approximate in any case. */
const MIN_OFFSET_HU = 500;
/** An estimate this close to an offset that software commonly applies is taken to be that offset. */
const SNAP_TOLERANCE_HU = 35;

/** The index of the first value in `sorted` that is at least `threshold`. */
function findLowerBound(sorted: Float64Array, threshold: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < threshold) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The values of the first interval of `PEAK_WIDTH_HU` that holds the most. */
function findDensestInterval(sorted: Float64Array): Float64Array {
  let bestStart = 0;
  let bestCount = 0;
  for (let start = 0; start + bestCount < sorted.length;) {
    if (sorted[start + bestCount] <= sorted[start] + PEAK_WIDTH_HU) {
      bestStart = start;
      bestCount++;
    } else {
      start++;
    }
  }
  return sorted.subarray(bestStart, bestStart + bestCount);
}

/** The medians of the most populated, disjoint intervals of `PEAK_WIDTH_HU`. */
function findPeaks(sorted: Float64Array): number[] {
  const peaks: number[] = [];
  for (let remaining = sorted; remaining.length > 0 && peaks.length < MAX_PEAK_COUNT;) {
    const peak = percentileOfSorted(findDensestInterval(remaining), 0.5);
    peaks.push(peak);
    remaining = remaining.filter((value) => Math.abs(value - peak) > 2 * PEAK_WIDTH_HU);
  }
  return peaks;
}

/**
 * Whether `sorted - offset` has the histogram of a CT: air near -1000 HU, a narrow peak of soft
 * tissue, little between the two, and a tail of bone. The tissue peaks of an MR are much wider.
 */
function hasCtHistogram(sorted: Float64Array, offset: number): boolean {
  const count = (lowHu: number, highHu: number): number =>
    findLowerBound(sorted, highHu + offset) - findLowerBound(sorted, lowHu + offset);
  const bodyCount = count(-700, Infinity);
  const softTissueCount = count(-20, 90);
  return (
    count(-1100, -880) > 0.03 * sorted.length &&
    bodyCount > 0.02 * sorted.length &&
    softTissueCount > 0.35 * bodyCount &&
    count(-700, -200) < 0.2 * bodyCount &&
    count(90, 200) < 0.3 * softTissueCount &&
    count(400, 3000) > 0.02 * bodyCount
  );
}

/** Software omits or repeats an intercept of -1000 or -1024, and shifts signed values by 2¹⁵. */
function snapOffset(estimate: number): number {
  const multiple = 1024 * Math.round(estimate / 1024);
  const candidates = [multiple, 1000 * Math.round(estimate / 1000)];
  const nearest = candidates.reduce((a, b) =>
    Math.abs(b - estimate) < Math.abs(a - estimate) ? b : a,
  );
  if (Math.abs(estimate) > 4096 && Math.abs(multiple - estimate) <= SNAP_TOLERANCE_HU)
    return multiple;
  return Math.abs(nearest - estimate) <= SNAP_TOLERANCE_HU ? nearest : Math.round(estimate);
}

/** The constant to subtract to get Hounsfield units, or undefined if the volume is not such a CT. */
export function estimateHounsfieldOffset(volume: Volume<Space>): number | undefined {
  const { slope, intercept } = getScaling(volume);
  const sorted = sampleStratified(getFrame(volume, 0).data, OFFSET_SAMPLE_SIZE)
    .map((stored) => stored * slope + intercept)
    .sort();
  const offset = findPeaks(sorted)
    .map((peak) => peak - SOFT_TISSUE_HU)
    .find((candidate) => hasCtHistogram(sorted, candidate));
  return offset !== undefined && Math.abs(offset) >= MIN_OFFSET_HU ? snapOffset(offset) : undefined;
}
