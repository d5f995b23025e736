// Findings in PET, SPECT and perfusion maps.
import type { AsymmetryQuantity } from '@shared/results/asymmetry-result';
import { median, percentile } from '../statistics';
import { fillHoles } from '../volume/components';
import { intersectMasks, createMaskFromIndices } from '../volume/masks';
import { closeMask, openMask } from '../volume/morphology';
import type { Image, Mask } from '../volume/volume';

import type { MirrorDifference } from './difference';
import { filterMask, computeMaskedMean, gatherValues, selectSeededComponents } from './mask-tools';
import { flipImage, type MirrorPair } from './mirror-pair';
import { mirrorSeed, outlineSeeds, type Seed, type SeedOutline } from './seeds';

/** The most active healthy cortex lies at this quantile of a brain's values. */
const HOTTEST_QUANTILE = 0.95;
/** Relative to that cortex, a value below the first ratio is normal, and one above the second is not. */
const MAX_NORMAL_RATIO = 1.1;
const MIN_HOT_RATIO = 1.3;
/** A ratio of the sides does not depend on the tissue, but needs grey and white matter pooled. */
const OUTLINE_SIGMA_MM = 3;
/** An outline ends where the asymmetry index falls to half that of the core, within these limits. */
const MIN_EDGE_INDEX = 0.12;
const MAX_EDGE_INDEX = 0.3;
const OPENING_MM = 4;
const CLOSING_MM = 6;
/** The usual definition of an infarct's core in CT perfusion. */
const LOW_FLOW_RATIO = 0.3;
const MIRROR_FLOW_SIGMA_MM = 6;

/** A delay is abnormal where it is long. Flow or uptake is where it is low, unless it exceeds all cortex. */
function selectSide(
  { normalised, sampleIndices }: MirrorDifference,
  right: Seed,
  quantity: AsymmetryQuantity,
): Pick<SeedOutline, 'seed' | 'sideCertain'> {
  const left = mirrorSeed(normalised, right);
  const [higher, lower] = right.peakPercent > 0 ? [right, left] : [left, right];
  if (quantity === 'time') return { seed: higher, sideCertain: true };
  const seedVoxels = new Set([...right.voxels, ...left.voxels]);
  const others = sampleIndices.filter((index) => !seedVoxels.has(index));
  const ratio =
    median(gatherValues(normalised.data, higher.core)) /
    percentile(gatherValues(normalised.data, others), HOTTEST_QUANTILE);
  return ratio > MIN_HOT_RATIO
    ? { seed: higher, sideCertain: true }
    : { seed: lower, sideCertain: ratio < MAX_NORMAL_RATIO };
}

function growFunctionalOutline({ mapped }: MirrorPair, pooled: Image, seed: Seed): Mask {
  const [nx] = pooled.shape;
  const mirror = flipImage(pooled).data;
  const sign = Math.sign(seed.peakPercent);
  const getIndex = (index: number): number =>
    (2 * sign * (pooled.data[index] - mirror[index])) / (pooled.data[index] + mirror[index]);
  const edgeIndex = Math.min(
    MAX_EDGE_INDEX,
    Math.max(MIN_EDGE_INDEX, median(seed.core.map(getIndex)) / 2),
  );
  const isRight = seed.core[0] % nx >= nx / 2;
  const candidates = filterMask(
    mapped,
    (index) => index % nx >= nx / 2 === isRight && getIndex(index) > edgeIndex,
  );
  const grown = selectSeededComponents(openMask(candidates, OPENING_MM), seed.core);
  if (!grown.data.includes(1)) return createMaskFromIndices(mapped, seed.core);
  return intersectMasks(fillHoles(closeMask(grown, CLOSING_MM)), mapped);
}

export function outlineFunctionalSeeds(
  pair: MirrorPair,
  difference: MirrorDifference,
  seeds: readonly Seed[],
  quantity: AsymmetryQuantity,
): SeedOutline[] {
  if (seeds.length === 0) return [];
  const pooled = computeMaskedMean(difference.normalised, pair.mapped, OUTLINE_SIGMA_MM);
  return outlineSeeds(seeds, createMaskFromIndices(pooled, []), (right) => {
    const { seed, sideCertain } = selectSide(difference, right, quantity);
    return { seed, mask: growFunctionalOutline(pair, pooled, seed), sideCertain, pattern: 'focal' };
  });
}

/** The voxels whose flow is under 30% of the flow around their mirror point. */
export function segmentLowFlow({ mapped }: MirrorPair, { normalised }: MirrorDifference): Mask {
  const mirror = flipImage(computeMaskedMean(normalised, mapped, MIRROR_FLOW_SIGMA_MM)).data;
  return filterMask(mapped, (index) => normalised.data[index] < LOW_FLOW_RATIO * mirror[index]);
}
