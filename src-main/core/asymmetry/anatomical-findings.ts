// Decides on which side each seed of a CT or MR lies. A difference alone cannot say whether one
// side is too bright or the other too dark.
import { mean, median, percentile } from '../statistics';
import { createMaskFromIndices } from '../volume/masks';
import type { Mask } from '../volume/volume';
import { growAnatomicalOutline } from './anatomical-outline';
import type { MirrorDifference } from './difference';
import { gatherValues } from './mask-tools';
import type { MirrorPair } from './mirror-pair';
import { modelNormalTissue, type NormalTissue } from './normal-tissue';
import { mirrorSeed, outlineSeeds, type Seed, type SeedOutline } from './seeds';

/** One side must deviate this many times as much as the other to be named as certain. */
const MIN_CERTAIN_RATIO = 2;
/** No normal tissue exceeds this quantile of the scan by this ratio. */
const MAX_NORMAL_QUANTILE = 0.99;
const MIN_OUTLIER_RATIO = 1.1;
/** A seed is ventricular if this fraction of one side is ventricle, and the other side is normal tissue. */
const MIN_VENTRICLE_FRACTION = 0.6;
const MAX_TISSUE_DEVIATION = 0.25;

/** The side whose value no normal tissue has, or else the one further from the tissue expected there. */
function selectAnatomicalSide(
  { image, getExpected, sampleIndices }: NormalTissue,
  sides: readonly Seed[],
): Pick<SeedOutline, 'seed' | 'sideCertain'> {
  const maxNormal = percentile(gatherValues(image.data, sampleIndices), MAX_NORMAL_QUANTILE);
  const outliers = sides.filter(
    ({ core }) => median(gatherValues(image.data, core)) > MIN_OUTLIER_RATIO * maxNormal,
  );
  if (outliers.length === 1) return { seed: outliers[0], sideCertain: true };
  const [first, second] = sides
    .map((seed) => ({
      seed,
      deviation: Math.abs(mean(seed.core.map((index) => image.data[index] - getExpected(index)))),
    }))
    .sort((a, b) => b.deviation - a.deviation);
  return { seed: first.seed, sideCertain: first.deviation > MIN_CERTAIN_RATIO * second.deviation };
}

function outlineSeed(pair: MirrorPair, tissue: NormalTissue, right: Seed): SeedOutline {
  const { image, fluidSign, wideVentricles } = tissue;
  const left = mirrorSeed(image, right);
  const [fluidSide, tissueSide] =
    Math.sign(right.peakPercent) === fluidSign ? [right, left] : [left, right];
  if (
    mean(gatherValues(wideVentricles, fluidSide.core)) > MIN_VENTRICLE_FRACTION &&
    Math.abs(median(gatherValues(image.data, tissueSide.core)) - 1) < MAX_TISSUE_DEVIATION
  ) {
    // The wider ventricle may be dilated, or the narrower one compressed.
    return {
      seed: fluidSide,
      mask: createMaskFromIndices(image, fluidSide.voxels),
      sideCertain: false,
      pattern: 'ventricular',
    };
  }
  const { seed, sideCertain } = selectAnatomicalSide(tissue, [right, left]);
  return {
    seed,
    mask: growAnatomicalOutline(pair, tissue, seed),
    sideCertain,
    pattern: 'focal',
    resemblesFluid: seed === fluidSide,
  };
}

/** `known` marks the voxels that another detector has outlined. */
export function outlineAnatomicalSeeds(
  pair: MirrorPair,
  difference: MirrorDifference,
  seeds: readonly Seed[],
  known: Mask,
): SeedOutline[] {
  if (seeds.length === 0) return [];
  const tissue = modelNormalTissue(pair, difference, seeds);
  return outlineSeeds(seeds, known, (right) => outlineSeed(pair, tissue, right));
}
