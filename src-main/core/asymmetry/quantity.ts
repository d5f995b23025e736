// Recognises a perfusion map or a PET scan that has no modality, by its name or its values.
import type { AsymmetryQuantity } from '@shared/results/asymmetry-result';
import { percentileOfSorted, sampleStratified } from '../statistics';
import { downsample } from '../volume/downsample';
import {
  computeMaskVolumeMm3,
  convertVoxelsToMl,
  countMaskVoxels,
  intersectMasks,
  sampleVoxelIndices,
} from '../volume/masks';
import { erode, openMask } from '../volume/morphology';
import { getFrame, thresholdImage, type Volume } from '../volume/volume';
import { findSupport, measureConstantRange } from './support';

/** In order of precedence, so that "T1 for PET" is anatomy and "ASL ATT" is a time. */
const NAME_PATTERNS: readonly (readonly [AsymmetryQuantity, RegExp])[] = [
  ['time', /^(r?tmax|r?mtt|r?ttp|ttd)$/],
  ['flow', /^[rn]?cb[fv]$/],
  ['anatomy', /^(t[12]w?|flair|mprage|dwi|adc|m0scan)$/],
  ['time', /^(att|delay)$/],
  ['flow', /^(asl|pcasl)$/],
  ['activity', /^(pet|spect|fdg|suvr?)$/],
];

const SPACING_MM = 2;
const EDGE_MM = 5;
/** A map is masked to the brain, or to a slab of it. */
const MIN_SUPPORT_ML = 200;
const MAX_SUPPORT_ML = 2300;
/** The same with a margin for annotations beside the map. A head with its scalp has more. */
const MAX_VARYING_ML = 3000;
const VARYING_SAMPLE_COUNT = 10_000;
/** An opening of this radius removes vessels and sulci, and keeps a vascular territory. */
const OPENING_MM = 4;
/** In a map of flow, this fraction of the brain is vessels with this multiple of the median. */
const MIN_VESSEL_FRACTION = 0.02;
const MIN_VESSEL_RATIO = 3;
/** Its darkest tenth is below this multiple, which distinguishes it from T2 with bright sulci. */
const MAX_LOW_FLOW_RATIO = 0.5;
/** A map of time is in seconds, and a delayed territory has twice the median. */
const MEDIAN_TIME_RANGE_SECONDS = [1.5, 15];
const MIN_DELAY_RATIO = 2;
const MIN_DELAYED_FRACTION = 0.02;

/** The quantity that a word of a file name or a series description states. */
export function classifyQuantityByName(name: string): AsymmetryQuantity | undefined {
  const words = name.toLowerCase().split(/[^a-z\d]+/);
  return NAME_PATTERNS.find(([, pattern]) => words.some((word) => pattern.test(word)))?.[0];
}

/** An estimate, from a sample, of the volume of the voxels that differ from their neighbour. */
function estimateVaryingMl(volume: Volume): number {
  const { data } = getFrame(volume, 0);
  const tolerance = measureConstantRange(data);
  const varying = sampleVoxelIndices(
    volume,
    VARYING_SAMPLE_COUNT,
    (index) => Math.abs(data[index + 1] - data[index]) > tolerance,
  );
  return convertVoxelsToMl(
    volume,
    varying.length * Math.max(1, data.length / VARYING_SAMPLE_COUNT),
  );
}

/** `flow` or `time` if the values have the typical distribution of such a map. */
export function classifyQuantityByValues(volume: Volume): AsymmetryQuantity | undefined {
  if (estimateVaryingMl(volume) > MAX_VARYING_ML) return undefined;
  const image = downsample(volume, SPACING_MM);
  const support = findSupport(image);
  const supportMl = computeMaskVolumeMm3(support) / 1000;
  if (supportMl < MIN_SUPPORT_ML || supportMl > MAX_SUPPORT_ML) return undefined;
  const interior = erode(support, EDGE_MM);
  const values = sampleStratified(image.data, 60_000, interior.data).sort();
  const [low, quartile, typical] = [0.1, 0.25, 0.5].map((fraction) =>
    percentileOfSorted(values, fraction),
  );
  if (!(quartile > 0)) return undefined;
  const measureFractionsAbove = (ratio: number): { thin: number; bulky: number } => {
    const high = intersectMasks(interior, thresholdImage(image, ratio * typical));
    const [all, bulky] = [high, openMask(high, OPENING_MM)].map(
      (mask) => countMaskVoxels(mask) / countMaskVoxels(interior),
    );
    return { thin: all - bulky, bulky };
  };
  const vessels = measureFractionsAbove(MIN_VESSEL_RATIO);
  if (
    low < MAX_LOW_FLOW_RATIO * typical &&
    vessels.thin > Math.max(MIN_VESSEL_FRACTION, vessels.bulky)
  )
    return 'flow';
  const [minSeconds, maxSeconds] = MEDIAN_TIME_RANGE_SECONDS;
  const isInSeconds = typical > minSeconds && typical < maxSeconds;
  return isInSeconds && measureFractionsAbove(MIN_DELAY_RATIO).bulky > MIN_DELAYED_FRACTION
    ? 'time'
    : undefined;
}
