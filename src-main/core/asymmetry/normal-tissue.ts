// What is normal in this scan: the value of each tissue, and the extent of its ventricles.
import { MAX_FLUID_T1, type Atlas } from '../brain/atlas';
import {
  fitBiasField,
  parsePolynomialTerms,
  removeBiasField,
  ROBUST_WEIGHTING_ROUNDS,
  type BiasField,
  type PolynomialTerms,
} from '../brain/bias-field';
import { measureBrightFluid } from '../brain/contrast';
import { median, percentile } from '../statistics';
import { intersectMasks, createMaskFromIndices, listMaskIndices } from '../volume/masks';
import { dilate, openMask } from '../volume/morphology';
import { smooth } from '../volume/smooth';
import { thresholdImage, createVolume, type Image, type Mask } from '../volume/volume';
import type { MirrorDifference } from './difference';
import { filterMask, gatherValues, selectSeededComponents } from './mask-tools';
import type { MirrorPair } from './mirror-pair';
import { mirrorSeed, type Seed } from './seeds';
/** Blur moves an edge outwards wherever its threshold is below half the contrast. */
const SHARP_SIGMA_MM = 0.9;
const TISSUE_CLASS_COUNT = 12;
/** Another person's sulci are not where the template has them, so only its broad tissues count. */
const TEMPLATE_BLUR_MM = 3;
/** The part of a bias field that both sides share, such as a bright centre. */
const EVEN_TERMS = parsePolynomialTerms('000 010 001 200 020 002 011');
const QUADRATIC_TERMS = parsePolynomialTerms('000 100 010 001 200 020 002');
/** A lesion can extend this far beyond its seed, and must not be fitted as a bias field. */
const SEED_MARGIN_MM = 14;
/** The template's fluid below this depth is its ventricles and basal cisterns. */
const MIN_VENTRICLE_DEPTH_MM = 22;
/** The scan's fluid below this depth is ventricle, if more than a sulcus joins it to those. */
const MIN_HORN_DEPTH_MM = 12;
const SULCUS_RADIUS_MM = 2;
/** How far normal ventricles, and dilated or displaced ones, reach beyond the template's. */
const VENTRICLE_MARGIN_MM = 6;
const WIDE_VENTRICLE_MARGIN_MM = 14;
/** A voxel is fluid if it lies this fraction of the way from typical tissue to pure fluid. */
const FLUID_FRACTION = 0.55;
const PURE_FLUID_QUANTILE = 0.85;

interface Ventricles {
  /** The scan's fluid in and beside the template's ventricles. It is empty outside a brain. */
  readonly ventricles: Uint8Array;
  /** The same, as far as dilated or displaced ventricles can reach. */
  readonly wideVentricles: Uint8Array;
}

export interface NormalTissue extends Ventricles {
  /** The normalised image without the symmetric part of its bias field. */
  readonly image: Image;
  /** The median of `image` in the tissue that the template has at a voxel. */
  readonly getExpected: (index: number) => number;
  /** 1 if fluid is brighter than tissue, as in T2, and otherwise −1. */
  readonly fluidSign: number;
  /** A sample of the searched voxels that are far from every seed. */
  readonly sampleIndices: readonly number[];
  /** The scan with little denoising, and with a bias field removed that is fitted outside a mask. */
  readonly createSharpImage: (excluded: Mask) => Image;
}

type VoxelFunction = (index: number) => number;

function createClassMedians(
  { data }: Image,
  indices: readonly number[],
  getClass: VoxelFunction,
): VoxelFunction {
  const groups = Map.groupBy(indices, getClass);
  const medians = Array.from({ length: TISSUE_CLASS_COUNT + 1 }, (_, tissueClass) =>
    median(gatherValues(data, groups.get(tissueClass) ?? indices)),
  );
  return (index) => medians[getClass(index)];
}

function createTissueClassifier({ atlas, image }: MirrorPair): VoxelFunction {
  if (!atlas) return () => 0;
  const { data } = smooth(createVolume(image, atlas.t1), TEMPLATE_BLUR_MM);
  return (index) => Math.round(Math.min(1, data[index]) * TISSUE_CLASS_COUNT);
}

function segmentVentricles(image: Image, { t1, depthMm }: Atlas, fluidSign: number): Ventricles {
  const depth = createVolume(image, depthMm);
  const templateFluid = filterMask(
    thresholdImage(depth, MIN_VENTRICLE_DEPTH_MM),
    (index) => t1[index] < MAX_FLUID_T1,
  );
  const templateVentricles = openMask(templateFluid, SULCUS_RADIUS_MM);
  const expected = listMaskIndices(templateVentricles);
  const getFluidContrast = (value: number): number => fluidSign * (value - 1);
  const minContrast =
    FLUID_FRACTION *
    percentile(gatherValues(image.data, expected).map(getFluidContrast), PURE_FLUID_QUANTILE);
  const fluid = filterMask(
    thresholdImage(depth, MIN_HORN_DEPTH_MM),
    (index) => getFluidContrast(image.data[index]) > minContrast,
  );
  const joined = dilate(
    selectSeededComponents(openMask(fluid, SULCUS_RADIUS_MM), expected),
    SULCUS_RADIUS_MM,
  );
  const limitTo = (marginMm: number): Uint8Array =>
    intersectMasks(joined, dilate(templateVentricles, marginMm)).data;
  return {
    ventricles: limitTo(VENTRICLE_MARGIN_MM),
    wideVentricles: limitTo(WIDE_VENTRICLE_MARGIN_MM),
  };
}

/** The samples that are far from the seeds on both sides, or all samples if those are few. */
function selectDistantSamples(
  { normalised, sampleIndices }: MirrorDifference,
  seeds: readonly Seed[],
): readonly number[] {
  const seedVoxels = seeds.flatMap((seed) => [
    ...seed.voxels,
    ...mirrorSeed(normalised, seed).voxels,
  ]);
  const nearSeeds = dilate(createMaskFromIndices(normalised, seedVoxels), SEED_MARGIN_MM).data;
  const distant = sampleIndices.filter((index) => !nearSeeds[index]);

  return distant.length > sampleIndices.length / 4 ? distant : sampleIndices;
}

export function modelNormalTissue(
  pair: MirrorPair,
  difference: MirrorDifference,
  seeds: readonly Seed[],
): NormalTissue {
  const { atlas, isCt } = pair;
  const { normalised } = difference;
  const sampleIndices = selectDistantSamples(difference, seeds);
  const getClass = createTissueClassifier(pair);
  const image = createVolume(normalised, normalised.data.slice());
  const fitField = (
    biased: Image,
    indices: readonly number[],
    terms: PolynomialTerms,
  ): BiasField => {
    const getTypical = createClassMedians(biased, indices, getClass);
    const logGains = indices.map((index) =>
      Math.log((biased.data[index] + 0.01) / (getTypical(index) + 0.01)),
    );
    return fitBiasField(biased, { indices, logGains }, terms, ROBUST_WEIGHTING_ROUNDS);
  };
  if (!isCt) removeBiasField(image, fitField(image, sampleIndices, EVEN_TERMS));
  const createSharpImage = (excluded: Mask): Image => {
    const sharp = smooth(difference.unsmoothed, SHARP_SIGMA_MM);
    const indices = difference.sampleIndices.filter((index) => !excluded.data[index]);
    if (!isCt && indices.length > 0)
      removeBiasField(sharp, fitField(sharp, indices, QUADRATIC_TERMS));
    return sharp;
  };
  const tissue = {
    image,
    sampleIndices,
    getExpected: createClassMedians(image, sampleIndices, getClass),
    createSharpImage,
  };
  if (!atlas) {
    const ventricles = new Uint8Array(image.data.length);
    return { ...tissue, fluidSign: -1, ventricles, wideVentricles: ventricles };
  }
  const fluidSign =
    !isCt && measureBrightFluid(image, atlas.t1, difference.sampleIndices) !== undefined ? 1 : -1;
  return { ...tissue, fluidSign, ...segmentVentricles(image, atlas, fluidSign) };
}
