// Grows a seed in CT or MR to the extent of its lesion.
import { getSpacingMm } from '@shared/geometry/grid';
import { clamp } from '@shared/geometry/vector';
import { median, percentile, SIGMA_PER_MAD } from '../statistics';
import { fillHoles } from '../volume/components';
import { intersectMasks, createMaskFromIndices } from '../volume/masks';
import { closeMask, dilate, openMask } from '../volume/morphology';
import { smooth } from '../volume/smooth';
import { createVolume, type Image, type Mask } from '../volume/volume';
import { filterMask, gatherValues, selectSeededComponents } from './mask-tools';
import { flipImage, type MirrorPair } from './mirror-pair';
import type { NormalTissue } from './normal-tissue';
import type { Seed } from './seeds';

/** A lesion's edge lies this many standard deviations from typical tissue, within the two limits. */
const EDGE_DEVIATIONS = 2.5;
/** The limits, as fractions of the way from typical tissue to the core. */
const MIN_EDGE_FRACTION = 0.25;
const MAX_EDGE_FRACTION = 0.4;
const ONE_DEVIATION_QUANTILE = 0.84;
/** A lesion is distinct if the value halfway to its core lies beyond this quantile of the other side. */
const DISTINCT_QUANTILE = 0.95;
/** It is followed this far across the plane, because a mass displaces the midline. */
const MAX_CROSSING_MM = 20;
/** Further from the plane, a voxel must differ from its mirror by this fraction of the core's contrast. */
const MIN_DISTINCT_DIFFERENCE = 0.15;
/** The bias field is fitted this far from the seed, and then again this far from the outline. */
const BIAS_MARGIN_MM = 14;
/** Any other lesion must differ by this many times the smoothed difference's noise, within two limits. */
const DIFFERENCE_DEVIATIONS = 2;
const MIN_AMBIGUOUS_DIFFERENCE = 0.2;
const MAX_AMBIGUOUS_DIFFERENCE = 0.5;
const DIFFERENCE_SIGMA_MM = 2.5;
/** Its voxels also lie this fraction of the way from typical tissue to the core. */
const MIN_AMBIGUOUS_FRACTION = 0.15;
/** An opening detaches the cortex from a distinct lesion, and sulci from any other. */
const DISTINCT_OPENING_MM = 2;
const AMBIGUOUS_OPENING_MM = 3;
const CLOSING_MM = 4;

interface Growth {
  readonly domain: Mask;
  readonly tissue: NormalTissue;
  readonly seed: Seed;
  /** Values are multiplied by this, so that the lesion is always the brighter. */
  readonly sign: number;
  /** The distance from the plane, which is positive on the seed's side. */
  readonly getLateralMm: (index: number) => number;
  /** Each voxel less its mirror voxel, times `sign`, and the median of that in the core. */
  readonly differences: Float32Array;
  readonly contrast: number;
}

/** The other side's values, their median and the core's median, all times `sign`. */
function measureSides(
  { tissue, seed, sign, getLateralMm }: Growth,
  { data }: Image,
): { healthy: Float32Array; typical: number; core: number } {
  const opposite = tissue.sampleIndices.filter((index) => getLateralMm(index) < 0);
  const healthy = gatherValues(data, opposite).map((value) => sign * value);
  return { healthy, typical: median(healthy), core: sign * median(gatherValues(data, seed.core)) };
}

/** The part of `candidates` that is widely joined to the seed, with its gaps closed. */
function extractBody({ domain, seed }: Growth, candidates: Mask, openingMm: number): Mask {
  const body = selectSeededComponents(openMask(candidates, openingMm), seed.core);
  if (!body.data.includes(1)) return createMaskFromIndices(domain, seed.core);
  const restored = intersectMasks(dilate(body, getSpacingMm(domain)[0]), candidates);
  return intersectMasks(fillHoles(closeMask(restored, CLOSING_MM)), domain);
}

/** For a lesion whose value is rare in normal tissue, such as oedema in FLAIR. */
function growByValue(growth: Growth, estimate: Mask): Mask {
  const { domain, tissue, sign, getLateralMm, differences, contrast } = growth;
  const image = tissue.createSharpImage(dilate(estimate, BIAS_MARGIN_MM));
  const { healthy, typical, core } = measureSides(growth, image);
  const deviation = percentile(healthy, ONE_DEVIATION_QUANTILE) - typical;
  const edgeValue =
    typical +
    clamp(
      EDGE_DEVIATIONS * deviation,
      MIN_EDGE_FRACTION * (core - typical),
      MAX_EDGE_FRACTION * (core - typical),
    );
  const candidates = filterMask(domain, (index) => {
    if (sign * image.data[index] <= edgeValue) return false;
    const lateralMm = getLateralMm(index);
    return lateralMm > MAX_CROSSING_MM
      ? differences[index] > MIN_DISTINCT_DIFFERENCE * contrast
      : lateralMm > -MAX_CROSSING_MM;
  });
  return extractBody(growth, candidates, DISTINCT_OPENING_MM);
}

/** For a lesion that resembles fluid or cortex, so that only the other side shows its extent. */
function growByDifference(growth: Growth): Mask {
  const { domain, tissue, sign, getLateralMm, differences, contrast } = growth;
  const { image, ventricles, sampleIndices } = tissue;
  const { typical, core } = measureSides(growth, image);
  const pooled = smooth(createVolume(image, differences), DIFFERENCE_SIGMA_MM).data;
  const noise = SIGMA_PER_MAD * median(gatherValues(pooled, sampleIndices).map(Math.abs));
  const minDifference = clamp(
    DIFFERENCE_DEVIATIONS * noise,
    MIN_AMBIGUOUS_DIFFERENCE * contrast,
    MAX_AMBIGUOUS_DIFFERENCE * contrast,
  );
  const minValue = Math.min(
    typical + MIN_AMBIGUOUS_FRACTION * (core - typical),
    core - contrast / 2,
  );
  const candidates = filterMask(
    domain,
    (index) =>
      !ventricles[index] &&
      pooled[index] > minDifference &&
      sign * image.data[index] > minValue &&
      getLateralMm(index) > 0,
  );
  return extractBody(growth, candidates, AMBIGUOUS_OPENING_MM);
}

export function growAnatomicalOutline(
  { domain, atlas }: MirrorPair,
  tissue: NormalTissue,
  seed: Seed,
): Mask {
  const { image, fluidSign } = tissue;
  const [nx] = image.shape;
  const stepMm = getSpacingMm(image)[0] * (seed.core[0] % nx >= nx / 2 ? 1 : -1);
  const sign = Math.sign(seed.peakPercent);
  const differences = flipImage(image).data;
  for (let index = 0; index < differences.length; index++)
    differences[index] = sign * (image.data[index] - differences[index]);
  const growth: Growth = {
    domain,
    tissue,
    seed,
    sign,
    differences,
    getLateralMm: (index) => ((index % nx) + 0.5 - nx / 2) * stepMm,
    contrast: median(gatherValues(differences, seed.core)),
  };
  const { healthy, typical, core } = measureSides(growth, image);
  const isDistinct =
    !(atlas && sign === fluidSign) && (typical + core) / 2 > percentile(healthy, DISTINCT_QUANTILE);
  if (!isDistinct) return growByDifference(growth);
  return growByValue(growth, growByValue(growth, createMaskFromIndices(image, seed.voxels)));
}
