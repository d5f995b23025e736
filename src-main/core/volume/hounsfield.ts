import type { Space } from '@shared/geometry/affine';
import { sampleStratified } from '../statistics';
import { getFrame, getScaling, type Volume } from './volume';

export const AIR_HOUNSFIELD = -1000;
const SAMPLE_SIZE = 4000;
/** Fat and air are below this value. A magnitude image is not, even after interpolation. */
const BELOW_WATER_HU = -70;

/** Returns a function that gives the fraction of the first frame's values between two levels. */
function createRangeCounter(volume: Volume<Space>): (low: number, high: number) => number {
  const { slope, intercept } = getScaling(volume);
  const sample = sampleStratified(getFrame(volume, 0).data, SAMPLE_SIZE);
  const values = Array.from(sample, (stored) => stored * slope + intercept);
  return (low, high) =>
    values.filter((value) => value > low && value < high).length / values.length;
}

/**
 * Whether the values are Hounsfield units, by the header's modality first and the values second.
 * Other signed data, such as phase or a difference image, is symmetric about zero. A CT has more
 * air than dense bone or, when cropped to a limb, more voxels at 20 to 80 HU than at -80 to -20.
 */
export function detectHounsfieldUnits(volume: Volume<Space>, modality?: string): boolean {
  if (modality !== undefined && modality !== 'CT') return false;
  const getFraction = createRangeCounter(volume);
  const hasFatOrAir = getFraction(-Infinity, BELOW_WATER_HU) > 0.02;
  if (modality === 'CT' || !hasFatOrAir) return hasFatOrAir;
  const air = getFraction(-Infinity, -800);
  const isSurroundedByAir =
    air > 0.03 && air > 1.5 * getFraction(800, Infinity) && getFraction(-200, 200) > 0.005;
  const muscle = getFraction(20, 80);
  return isSurroundedByAir || (muscle > 0.1 && muscle > 2.5 * getFraction(-80, -20));
}

/** The reader's decision if there is one, and otherwise `detectHounsfieldUnits`. */
export const isHounsfield = (volume: Volume<Space>): boolean =>
  volume.hounsfield ?? detectHounsfieldUnits(volume);

/** The value outside the field of view: air in a CT, and otherwise 0. */
export const getBackgroundValue = (volume: Volume<Space>): number =>
  isHounsfield(volume) ? AIR_HOUNSFIELD : 0;
