import { computeAsymmetryIndex } from '@shared/results/asymmetry-result';
import { percentile, sampleStratified } from '../statistics';
import { smooth } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';
import { getMirrorIndex, type MirrorPair } from './mirror-pair';

/** The σ of an 8 mm FWHM, as is usual before the sides of a PET scan are compared. */
const BLUR_MM = 3.4;
/** Where both sides are below this fraction of the cortex's value, their ratio is noise. */
const MIN_VALUE_FRACTION = 0.2;
const CORTEX_QUANTILE = 0.8;

/** The index of each voxel against its mirror partner, with no tolerance and no bias field removed. */
export function computeIndexMap({ image, mapped }: MirrorPair): Image {
  const { data } = smooth(image, BLUR_MM);
  const minValue =
    MIN_VALUE_FRACTION * percentile(sampleStratified(data, 30_000, mapped.data), CORTEX_QUANTILE);
  const index = new Float32Array(data.length);
  for (let i = 0; i < data.length; i++) {
    if (!mapped.data[i]) continue;
    // Subtraction and reconstruction leave values below zero, which would carry the index past 200.
    const value = Math.max(0, data[i]);
    const mirrorValue = Math.max(0, data[getMirrorIndex(image, i)]);
    if (Math.max(value, mirrorValue) > minValue)
      index[i] = computeAsymmetryIndex(value, mirrorValue);
  }
  return createVolume(image, index);
}
