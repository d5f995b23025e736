import type { Space } from '@shared/geometry/affine';
import { countVoxels } from '@shared/geometry/grid';
import { countFrames, getFrame, type Volume, type VoxelArray } from './volume';

// A dynamic scan may begin before there is anything to see, as PET does before the tracer arrives.

const SAMPLE_SIZE = 4000;
/** At this lag, anatomy is still autocorrelated, and noise is not, even after smoothing. */
const LAG_VOXELS = 3;
/** A frame shows anatomy if it reaches these fractions of the best frame's values. */
const MIN_FRACTION_OF_BEST = { correlation: 0.75, covariance: 0.01 };
/**
 * The first frame has a lower threshold, because it is often the sharpest, as b = 0 is in
 * diffusion.
 */
const MIN_FIRST_FRAME_CORRELATION = 0.5;

/** The autocovariance and autocorrelation along the rows, at a lag of `LAG_VOXELS`. */
export interface FrameAutocorrelation {
  readonly covariance: number;
  readonly correlation: number;
}

export function measureAutocorrelation(data: VoxelArray): FrameAutocorrelation {
  let count = 0;
  let sum = 0;
  let squares = 0;
  let products = 0;
  const stride = Math.ceil(data.length / SAMPLE_SIZE) | 1;
  for (let i = LAG_VOXELS; i < data.length; i += stride, count++) {
    const a = data[i] || 0;
    const b = data[i - LAG_VOXELS] || 0;
    sum += (a + b) / 2;
    squares += (a * a + b * b) / 2;
    products += a * b;
  }
  const [variance, covariance] = [squares, products].map((v) => v / count - (sum / count) ** 2);
  return variance > 0
    ? { covariance, correlation: covariance / variance }
    : { covariance: 0, correlation: 0 };
}

/** Whether a first frame can be the reference frame regardless of the later ones. */
export const hasClearAnatomy = (frame: VoxelArray): boolean =>
  measureAutocorrelation(frame).correlation >= MIN_FIRST_FRAME_CORRELATION;

/** The first frame if it shows anatomy, and otherwise all frames that do. */
export function selectReferenceFrames(frames: readonly FrameAutocorrelation[]): number[] {
  const getBest = (measure: 'correlation' | 'covariance'): number =>
    frames.reduce((maximum, frame) => Math.max(maximum, frame[measure]), 0);
  const correlation = getBest('correlation');
  const covariance = getBest('covariance');
  const hasAnatomy = (index: number, minFraction: number): boolean =>
    frames[index].correlation >= minFraction * correlation &&
    frames[index].covariance >= MIN_FRACTION_OF_BEST.covariance * covariance;
  const selected = [...frames.keys()].filter((index) =>
    hasAnatomy(index, MIN_FRACTION_OF_BEST.correlation),
  );
  return hasAnatomy(0, MIN_FIRST_FRAME_CORRELATION) || selected.length === 0 ? [0] : selected;
}

export function findReferenceFrames(volume: Volume<Space>): number[] {
  if (!(countFrames(volume) > 1)) return [0];
  const frames = Array.from(
    { length: countFrames(volume) },
    (_, index) => getFrame(volume, index).data,
  );
  return selectReferenceFrames(frames.map(measureAutocorrelation));
}

function averageReferenceFrames(volume: Volume<Space>): Volume<Space> {
  const frames = findReferenceFrames(volume);
  if (frames.length === 1) return getFrame(volume, frames[0]);
  const data = new Float32Array(countVoxels(volume));
  for (const frame of frames) {
    const values = getFrame(volume, frame).data;
    for (let i = 0; i < data.length; i++) data[i] += (values[i] || 0) / frames.length;
  }
  return { ...volume, data };
}

const referenceFrameCache = new WeakMap<Volume<Space>, Volume<Space>>();

/**
 * The frame that a scan is measured on: the mean of its reference frames. It is the same object on
 * each call, because measurements are cached by its identity.
 */
export const computeReferenceFrame = <In extends Space>(volume: Volume<In>): Volume<In> =>
  countFrames(volume) === 1
    ? volume
    : (referenceFrameCache.getOrInsertComputed(volume, averageReferenceFrames) as Volume<In>);
