import { clamp } from '@shared/geometry/vector';
import { computeOtsuThreshold, median, percentile, sampleStratified } from '../statistics';
import type { Image } from '../volume/volume';

const SAMPLE_COUNT = 50_000;
/** In CT: fluid to grey matter. Bone, fat and air are outside this range. */
const SOFT_TISSUE_HU = { min: -5, typical: 32, max: 70 };
/** The normalised range outside which a CT's values add nothing to a registration. */
const CT_CLIP_RANGE = [-0.5, 2.5] as const;
/** Outside CT, a value below this fraction of typical tissue is air, bone or dark fluid. */
const MIN_TISSUE_FRACTION = 0.3;

/** How the values of one scan are interpreted. */
export interface InpaintTissueModel {
  /** Maps typical tissue to 1, and the background to about 0. */
  readonly normalise: (value: number) => number;
  readonly isTissue: (value: number) => boolean;
  /** Shading multiplies a magnitude image. It adds to Hounsfield units and to z-scores. */
  readonly shading: 'multiplicative' | 'additive';
}

/** `isHealthy` is 1 for the voxels of `image` that are in view and outside the lesion. */
export function createTissueModel(
  image: Image,
  isHealthy: Uint8Array,
  isCt: boolean,
): InpaintTissueModel {
  if (isCt) {
    const { min, typical, max } = SOFT_TISSUE_HU;
    return {
      normalise: (hu) => clamp(hu / typical, ...CT_CLIP_RANGE),
      isTissue: (hu) => hu > min && hu < max,
      shading: 'additive',
    };
  }
  const values = sampleStratified(image.data, SAMPLE_COUNT, isHealthy);
  const lowValue = percentile(values, 0.01);
  const threshold = computeOtsuThreshold(values);
  const brightValue = median(values.filter((value) => value > threshold));
  // Interpolation leaves small negative values in a magnitude image.
  const isSigned = lowValue < -0.1 * Math.abs(brightValue);
  const zeroValue = isSigned ? lowValue : 0;
  const normalise = (value: number): number => (value - zeroValue) / (brightValue - zeroValue) || 0;
  return {
    normalise,
    // The background of a skull-stripped scan is exactly 0, also among z-scores.
    isTissue: (value) => value !== 0 && normalise(value) > MIN_TISSUE_FRACTION,
    shading: isSigned ? 'additive' : 'multiplicative',
  };
}
