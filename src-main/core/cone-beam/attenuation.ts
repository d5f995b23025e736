import { percentile, sampleStratified } from '../statistics';
import { AIR_HOUNSFIELD, isHounsfield } from '../volume/hounsfield';
import { createVolume, toImage, type Image, type Volume } from '../volume/volume';
import { WATER_PER_MM } from './phantom';

/**
 * In a scan that is not CT, this percentile of the intensities is mapped to a multiple of water's
 * attenuation.
 */
const BRIGHT_PERCENTILE = 0.99;
const BRIGHT_ATTENUATION_IN_WATERS = 2;

/**
 * Attenuation per millimetre: from Hounsfield units in CT, and otherwise proportional to the
 * intensity.
 */
export function computeAttenuation(volume: Volume, isCt = isHounsfield(volume)): Image {
  const { data } = toImage(volume);
  const getBrightLevel = (): number =>
    percentile(
      sampleStratified(data, 100_000).filter((value) => value > 0),
      BRIGHT_PERCENTILE,
    ) || 1;
  const [air, water] = isCt
    ? [AIR_HOUNSFIELD, 0]
    : [0, getBrightLevel() / BRIGHT_ATTENUATION_IN_WATERS];
  for (let i = 0; i < data.length; i++) {
    data[i] = Math.max(0, (WATER_PER_MM * (data[i] - air)) / (water - air));
  }
  return createVolume(volume, data);
}

/** Changes attenuation into Hounsfield units, in place. */
export function convertToHounsfield(image: Image, waterPerMm: number): Image {
  const { data } = image;
  for (let i = 0; i < data.length; i++) data[i] = AIR_HOUNSFIELD * (1 - data[i] / waterPerMm);
  return image;
}
