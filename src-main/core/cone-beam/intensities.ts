import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch } from '../../kernels/scratch';
import { mean, median, percentile, sampleStratified } from '../statistics';
import type { VoxelArray } from '../volume/volume';

const SAMPLE_SIZE = 10_000;
/** The transmission of a dead pixel is clamped to this, to avoid infinite attenuation. */
const MIN_TRANSMISSION = 1e-5;

/** True when the border is bright and the middle darker, which no line integrals are. */
export function looksLikeIntensities(view: VoxelArray, width: number): boolean {
  const height = view.length / width;
  const rows = Array.from({ length: height }, (_, row) => row * width);
  const border = [
    ...view.subarray(0, width),
    ...view.subarray(-width),
    ...rows.flatMap((start) => [view[start], view[start + width - 1]]),
  ];
  const sample = sampleStratified(view, SAMPLE_SIZE);
  const low = percentile(sample, 0.005);
  const high = percentile(sample, 0.995);
  return low >= -0.05 * high && median(border) > Math.max((low + high) / 2, 1.01 * mean(sample));
}

/** The median of the brightest values, which noise biases less than the maximum. */
export function estimateAirLevel(views: readonly VoxelArray[]): number {
  const sample = views.flatMap((view) => [...sampleStratified(view, SAMPLE_SIZE)]);
  const bright = percentile(sample, 0.99);
  return median(sample.filter((value) => value >= 0.9 * bright));
}

const areAllFinite = (view: Float32Array): boolean =>
  withScratch(
    (scratch) =>
      getKernelRuntime().kernels.areAllFinite(scratch.getReadableAddress(view), view.length) !== 0,
  );

/**
 * Returns a function that gives a view's line integrals, which may be its own pixels. It applies the
 * Beer-Lambert law if `air` is given. A non-finite value is replaced by the previous pixel's.
 */
export function createLineIntegralConverter(air?: number): (stored: VoxelArray) => Float32Array {
  const convert = (value: number): number =>
    air === undefined ? value : -Math.log(Math.max(MIN_TRANSMISSION, value / air));
  let uint16Table: Float32Array | undefined;
  return (stored) => {
    if (air === undefined && stored instanceof Float32Array && areAllFinite(stored)) return stored;
    const view = new Float32Array(stored);
    if (stored instanceof Uint16Array) {
      const table = (uint16Table ??= new Float32Array(2 ** 16).map((_, value) => convert(value)));
      for (let i = 0; i < view.length; i++) view[i] = table[stored[i]];
      return view;
    }
    for (let i = 0, last = 0; i < view.length; i++) {
      const value = convert(view[i]);
      view[i] = last = Number.isFinite(value) ? value : last;
    }
    return view;
  };
}
