import { convertVoxelsToMl } from '../volume/masks';
import { thresholdImage, type Mask, type Volume } from '../volume/volume';
import { segmentSolid } from './solid';

export const SKULL_THRESHOLD_HU = 200;
/** A lower threshold asks for soft tissue too. */
export const MIN_BONE_HU = 100;
/** Smaller cavities, such as marrow and air cells, are filled. The cranial cavity stays open. */
const MAX_FILLED_CAVITY_ML = 100;

/** The largest connected bone of a head CT. */
export function segmentSkull(ct: Volume, thresholdHu: number): Mask {
  const maxFilledVoxels = MAX_FILLED_CAVITY_ML / convertVoxelsToMl(ct, 1);
  return segmentSolid(ct, (slab) => thresholdImage(slab, thresholdHu), maxFilledVoxels);
}
