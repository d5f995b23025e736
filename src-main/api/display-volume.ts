import type { DisplayVolume } from '@shared/api/scans';
import type { Space } from '@shared/geometry/affine';
import { getSpacingMm, countVoxels, type Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { downsample, createCoarserGrid } from '../core/volume/downsample';
import { isUnlabelled } from '../core/volume/labels';
import { resample } from '../core/resample/resample';
import { getFrame, getScaling, type Volume, type VoxelArray } from '../core/volume/volume';
import { computeInitialWindow } from './initial-window';

/** About 80 MB in 16 bits. A higher limit shows finer detail but takes longer to transfer. */
export const MAX_DISPLAY_VOXELS = 40_000_000;
const INT16_LIMIT = 32_767;

/**
 * The smallest spacing at which `grid` has at most `maxVoxels`, or undefined if it already fits.
 */
function chooseDisplaySpacingMm(grid: Grid<Space>, maxVoxels: number): number | undefined {
  if (countVoxels(grid) <= maxVoxels) return undefined;
  const spacing = getSpacingMm(grid);
  const getFactor = (mm: number, axis: number): number =>
    Math.max(1, Math.round(mm / spacing[axis] - 1e-3));
  const countDownsampledVoxels = (mm: number): number =>
    grid.shape.reduce((product, size, axis) => product * Math.ceil(size / getFactor(mm, axis)), 1);
  let mm = Math.min(...spacing);
  while (countDownsampledVoxels(mm) > maxVoxels) mm *= 1.1;
  return mm;
}

function computeFiniteRange(data: VoxelArray): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < data.length; i++) {
    const value = data[i];
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

/** Integers within 16 bits stay exact. Other values are scaled to 16 bits, with zero kept exact. */
function quantiseTo16Bits(
  data: VoxelArray,
  [low, high]: readonly [number, number],
): { data: DisplayVolume['data']; step: number; zero: number } {
  if (data instanceof Uint8Array || data instanceof Int16Array) return { data, step: 1, zero: 0 };
  const isInteger = !(data instanceof Float32Array || data instanceof Float64Array);
  const fitsInt16 = isInteger && low >= -INT16_LIMIT && high <= INT16_LIMIT;
  if (fitsInt16) return { data: new Int16Array(data), step: 1, zero: 0 };
  // A power-of-two step of at most 1 represents every integer exactly.
  const minStep = 2 ** Math.ceil(Math.log2((high - low || 1) / (2 * INT16_LIMIT - 2)));
  const step = isInteger && high - low <= 2 * INT16_LIMIT + 1 ? 1 : minStep;
  const zero = Math.ceil((low + high) / 2 / step) * step;
  const nonFiniteFill = Math.min(high, Math.max(low, 0));
  const stored = new Int16Array(data.length);
  for (let i = 0; i < data.length; i++) {
    stored[i] = Math.floor(
      ((Number.isFinite(data[i]) ? data[i] : nonFiniteFill) - zero) / step + 0.5,
    );
  }
  return { data: stored, step, zero };
}

/** A volume's first frame, downsampled and quantised for fast transfer to the window. */
export function createDisplayVolume<In extends Space>(
  volume: Volume<In>,
  maxVoxels = MAX_DISPLAY_VOXELS,
): DisplayVolume<In> {
  const targetMm = chooseDisplaySpacingMm(volume, maxVoxels);
  const displayed = targetMm === undefined ? getFrame(volume, 0) : downsample(volume, targetMm);
  const { slope, intercept } = getScaling(displayed);
  const storedRange = computeFiniteRange(displayed.data);
  const { data, step, zero } = quantiseTo16Bits(displayed.data, storedRange);
  const scaledRange = storedRange.map((stored) => stored * slope + intercept);
  const range = [Math.min(...scaledRange), Math.max(...scaledRange)] as const;
  return {
    shape: displayed.shape,
    affine: displayed.affine,
    data,
    slope: step * slope,
    intercept: zero * slope + intercept,
    range,
    // Computed at full resolution, so that every downsampled copy gets the same window.
    window: computeInitialWindow(getFrame(volume, 0), range),
  };
}

/** Subsamples by nearest neighbour, because averaging would create labels that do not exist. */
function subsampleLabels(volume: Volume, targetMm: number): Volume {
  const spacing = getSpacingMm(volume);
  const factors = vec3((axis) => Math.max(1, Math.round(targetMm / spacing[axis] - 1e-3)));
  return resample(getFrame(volume, 0), createCoarserGrid(volume, factors), {
    interpolation: 'nearest',
  });
}

/** As `createDisplayVolume`, for a label map. It preserves the label values and lists them. */
export function createDisplayLabels(volume: Volume, maxVoxels = MAX_DISPLAY_VOXELS): DisplayVolume {
  const targetMm = chooseDisplaySpacingMm(volume, maxVoxels);
  const display = createDisplayVolume(
    targetMm ? subsampleLabels(volume, targetMm) : volume,
    Infinity,
  );
  const { data, slope, intercept } = display;
  const stored = new Set<number>();
  for (let i = 0; i < data.length; i++) if (data[i] !== data[i - 1]) stored.add(data[i]);
  const labels = [...stored]
    .map((value) => value * slope + intercept)
    .filter((value) => value && !isUnlabelled(value));
  return { ...display, labels: labels.sort((a, b) => a - b) };
}
