import { AIR_HOUNSFIELD, isHounsfield } from '../volume/hounsfield';
import { createVolume, type Image } from '../volume/volume';

/** The value that has no weight. */
export const getZeroDensityLevel = (isCt: boolean): number => (isCt ? AIR_HOUNSFIELD : 0);

/** Each voxel's weight: in CT its value above air, and otherwise its value. Never negative. */
export function computeDensity(image: Image, isCt = isHounsfield(image)): Image {
  const zeroLevel = getZeroDensityLevel(isCt);
  return createVolume(
    image,
    image.data.map((value) => Math.max(0, value - zeroLevel)),
  );
}
