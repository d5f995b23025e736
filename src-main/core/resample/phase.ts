import type { Space } from '@shared/geometry/affine';
import { countVoxels, type Grid } from '@shared/geometry/grid';
import { clamp } from '@shared/geometry/vector';
import { scaleProgress, ignoreProgress } from '@shared/progress';
import { resample, type ResampleOptions } from './resample';
import {
  VOXEL_ARRAYS,
  countFrames,
  createVolume,
  getScaling,
  getVoxelType,
  type Volume,
  type VoxelArray,
} from '../volume/volume';

// Phase is an angle, so its maximum is adjacent to its minimum and their mean is meaningless.

/** The true values at which phase images wrap: radians, and the scanners' twelve bits. */
const PHASE_RANGES = [
  [-Math.PI, Math.PI],
  [0, 2 * Math.PI],
  [-4096, 4096],
  [0, 4096],
] as const;
/** Neighbours that differ by this fraction of the range lie on opposite sides of a wrap. */
const MIN_WRAP_JUMP_FRACTION = 0.75;
/**
 * Unless the header declares phase, this fraction of neighbours must wrap. Bright vessels stay
 * below it.
 */
const MIN_WRAPPED_FRACTION = 0.005;
const SAMPLE_SIZE = 20_000;

/** The lowest and the highest of every `stride`th stored value. */
function findStoredRange(data: VoxelArray, stride: number): [number, number] {
  let minValue = Infinity;
  let maxValue = -Infinity;
  for (let i = 0; i < data.length; i += stride) {
    const value = data[i];
    if (value < minValue) minValue = value;
    if (value > maxValue) maxValue = value;
  }
  return [minValue, maxValue];
}

/** The fraction of every `stride`th voxel that differs from the previous one by most of `span`. */
function measureWrappedFraction(data: VoxelArray, stride: number, span: number): number {
  const jump = MIN_WRAP_JUMP_FRACTION * span;
  let wrappedCount = 0;
  for (let i = 1; i < data.length; i += stride) {
    if (Math.abs(data[i] - data[i - 1]) > jump) wrappedCount++;
  }
  return (wrappedCount * stride) / data.length;
}

/** Whether the values fill one of the usual ranges of phase, and wrap at its ends. */
export function looksLikePhase(volume: Volume<Space>): boolean {
  const { data } = volume;
  const { slope, intercept } = getScaling(volume);
  const stride = Math.ceil(data.length / SAMPLE_SIZE) | 1;
  const [minValue, maxValue] = findStoredRange(data, stride);
  const ends = [minValue, maxValue].map((stored) => stored * slope + intercept);
  const fits = (range: readonly number[]): boolean =>
    range.every((end, index) => Math.abs(ends[index] - end) < 0.005 * (range[1] - range[0]));
  return (
    PHASE_RANGES.some(fits) &&
    measureWrappedFraction(data, stride, maxValue - minValue) > MIN_WRAPPED_FRACTION
  );
}

/** As `resample`, but through the angle's sine and cosine if the phase wraps anywhere. */
export function resamplePhase<From extends Space, To extends Space>(
  volume: Volume<From>,
  grid: Grid<To>,
  options: ResampleOptions<From, To>,
): Volume<To> {
  const { acquired, progress = ignoreProgress } = options;
  const source = acquired?.data ?? volume.data;
  const [minValue, maxValue] = findStoredRange(source, 1);
  const wrappedFraction = measureWrappedFraction(source, 1, maxValue - minValue);
  if (wrappedFraction === 0 || options.interpolation === 'nearest') {
    return resample(volume, grid, { ...options, outside: 0 });
  }
  const type = getVoxelType(source);
  const isInteger = !type.startsWith('float');
  const { slope, intercept } = getScaling(volume);
  const zero = clamp(-intercept / slope, minValue, maxValue);
  const middle = (minValue + maxValue) / 2;
  const radiansPerStep = (2 * Math.PI) / (maxValue - minValue + Number(isInteger));
  const toRadians = (stored: number): number =>
    ((Number.isFinite(stored) ? stored : zero) - middle) * radiansPerStep;

  const frames = countFrames(volume);
  const sizeIn = source.length / frames;
  const sizeOut = countVoxels(grid);
  const data = new VOXEL_ARRAYS[type](sizeOut * frames);
  for (let frame = 0; frame < frames; frame++) {
    const stored = source.subarray(frame * sizeIn, (frame + 1) * sizeIn);
    const [sines, cosines] = [Math.sin, Math.cos].map((wave, half) => {
      const values = Float32Array.from(stored, (value) => wave(toRadians(value)));
      const even = acquired ? new Float32Array(countVoxels(volume)) : values;
      return resample(createVolume(volume, even), grid, {
        ...options,
        outside: wave(toRadians(zero)),
        acquired: acquired && { data: values, positions: acquired.positions },
        progress: scaleProgress(
          progress,
          (frame + half / 2) / frames,
          (frame + half / 2 + 0.5) / frames,
        ),
      }).data;
    });
    for (let i = 0; i < sizeOut; i++) {
      const value = middle + Math.atan2(sines[i], cosines[i]) / radiansPerStep;
      data[frame * sizeOut + i] = clamp(isInteger ? Math.round(value) : value, minValue, maxValue);
    }
  }
  return { ...createVolume(grid, data), ...(volume.scaling && { scaling: volume.scaling }) };
}
