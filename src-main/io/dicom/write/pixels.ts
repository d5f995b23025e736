import type { Space } from '@shared/geometry/affine';
import { AIR_HOUNSFIELD } from '../../../core/volume/hounsfield';
import { getScaling, type Scaling, type Volume } from '../../../core/volume/volume';

/** A volume's values as 16-bit stored values with a slope and an intercept. */
export interface OutputPixels extends Scaling {
  readonly storedValues: Int16Array | Uint16Array;
  /** True when a value had to be rounded to a multiple of the slope. */
  readonly rounded: boolean;
}

interface ValueRange {
  readonly low: number;
  readonly high: number;
  readonly isInteger: boolean;
}

function getValueRange({ data }: Volume<Space>): ValueRange {
  let low = 0;
  let high = 0;
  let isInteger = true;
  for (let i = 0; i < data.length; i++) {
    const value = data[i];
    isInteger &&= Number.isInteger(value);
    if (value < low && value > -Infinity) low = value;
    else if (value > high && value < Infinity) high = value;
  }
  return { low, high, isInteger };
}

/** The smallest slope at which the range from `low` to `high` fits 16 bits. */
const getFullRangeStep = (low: number, high: number): number =>
  low < 0 ? Math.max(low / -32768, high / 32767) : high / 65535;

function requantise(volume: Volume<Space>, range: ValueRange, modality: string): OutputPixels {
  const { slope, intercept } = getScaling(volume);
  const missing = modality === 'CT' ? AIR_HOUNSFIELD : 0;
  const ends = [missing, range.low * slope + intercept, range.high * slope + intercept];
  const low = Math.min(...ends);
  const high = Math.max(...ends);
  // Six digits fit a decimal string, and rounding them up keeps the largest value in range.
  const finest = Number((getFullRangeStep(low, high) * (1 + 1e-5)).toPrecision(6)) || 1;
  const step = modality === 'CT' ? Math.max(finest, 1) : finest;
  const { data } = volume;
  const storedValues = low < 0 ? new Int16Array(data.length) : new Uint16Array(data.length);
  for (let i = 0; i < data.length; i++) {
    const value = Number.isFinite(data[i]) ? data[i] * slope + intercept : missing;
    storedValues[i] = Math.round(value / step);
  }
  return { storedValues, slope: step, intercept: 0, rounded: true };
}

/** PET allows no intercept. */
const isScalingAllowed = ({ slope, intercept }: Scaling, modality: string): boolean =>
  slope > 0 && (modality !== 'PT' || intercept === 0);

export const canKeepStoredValues = (
  volume: Volume<Space>,
  modality: string,
): volume is Volume<Space, OutputPixels['storedValues']> =>
  isScalingAllowed(getScaling(volume), modality) &&
  (volume.data instanceof Int16Array || volume.data instanceof Uint16Array);

/** Integers that fit 16 bits keep their stored values and scaling. Other values are requantised. */
export function convertToPixels(volume: Volume<Space>, modality: string): OutputPixels {
  const { data } = volume;
  const kept = { ...getScaling(volume), rounded: false };
  if (canKeepStoredValues(volume, modality)) return { ...kept, storedValues: volume.data };
  const range = getValueRange(volume);
  if (
    !isScalingAllowed(kept, modality) ||
    !range.isInteger ||
    getFullRangeStep(range.low, range.high) > 1
  ) {
    return requantise(volume, range, modality);
  }
  return { ...kept, storedValues: range.low < 0 ? new Int16Array(data) : new Uint16Array(data) };
}
