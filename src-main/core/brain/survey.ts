import type { BrainContrast } from '@shared/results/brain-result';
import type { Point } from '@shared/geometry/affine';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import type { InterpolationMethod } from '../resample/select-method';
import { median, percentile, sampleStratified } from '../statistics';
import { isHounsfield } from '../volume/hounsfield';
import { downsample } from '../volume/downsample';
import { resample } from '../resample/resample';
import { getFrame, getScaling, type Image, type Volume } from '../volume/volume';
import {
  MIN_WHITE_MATTER_T1,
  createCentredGrid,
  getBrainExtent,
  isGreyMatter,
  resampleAtlas,
  type Atlas,
  type PlacedTemplate,
} from './atlas';
import {
  fitBiasField,
  removeBiasField,
  parsePolynomialTerms,
  type BiasField,
  type ResidualWeighting,
} from './bias-field';
import { sampleVoxelIndices } from '../volume/masks';
import { measureBrightFluid, classifyMrContrast } from './contrast';
import { computeDepthUnderSkull } from './inner-table';
import { findAutomaticSeed } from './seed';
import { measureVisibility, type HeadVisibility } from './visibility';

/**
 * Fine enough to separate cortex from dura. It is fixed, so the parameters are independent of the
 * scan's spacing.
 */
const WORKING_SPACING_MM = 1.5;
const MARGIN_MM = 16;
const SAMPLE_COUNT = 40_000;
/** The template can be misregistered by this distance, so only deeper voxels are sampled. */
const MIN_SAMPLE_DEPTH_MM = 5;
/** White matter varies by this fraction even without noise. */
export const MIN_RELATIVE_NOISE = 0.03;
/** The median of |a − b|, for two values with unit Gaussian noise. */
const MEDIAN_DIFFERENCE = 0.954;
const QUADRATIC = parsePolynomialTerms('000 100 010 001 200 020 002 110 101 011');
/** The residual within which a voxel counts as white matter, for each iteration. */
const WHITE_MATTER_WIDTHS = [0.3, 0.2, 0.15, 0.1, 0.08, 0.06, 0.06, 0.05, 0.05];
/** CT is calibrated. On this scale it looks like FLAIR, with white matter near 1 and fluid dark. */
const CT_SCALE = { floor: -10, whiteSignal: 40 };
const NO_FIELD: BiasField = { terms: [], coefficients: [] };

/** The measurements that precede the growth, and are independent of the options. */
export interface HeadSurvey extends Atlas, HeadVisibility {
  readonly placed: PlacedTemplate;
  /** The head around the brain, with its bias field removed and white matter at 1. */
  readonly image: Image;
  /**
   * As `depthMm`, but under this head's own skull. Present where marrow and scalp resemble brain.
   */
  readonly underSkullMm?: Float32Array;
  readonly contrast: BrainContrast;
  /** The scan's largest voxel spacing. */
  readonly sliceSpacingMm: number;
  /** In the scan's values: its background level, and white matter's signal above that. */
  readonly floor: number;
  readonly whiteSignal: number;
  readonly field: BiasField;
  /** These levels are in the units of `image`. Only fluid that is bright is measured. */
  readonly grey: number;
  readonly fluid?: number;
  readonly noise: number;
  readonly seed: Point<'world'>;
}

/**
 * Residuals towards grey matter get lower weights: the negative ones in T1, and the positive ones
 * in T2.
 */
function fitWhiteMatterField(
  image: Image,
  whiteSignal: number,
  t1: Float32Array,
  indices: number[],
): BiasField {
  const awayFromGrey = measureBrightFluid(image, t1, indices) ? -1 : 1;
  const logGains = indices.map((index) =>
    Math.log(Math.max(image.data[index] / whiteSignal, 1e-3)),
  );
  const priorWeights = new Float64Array(
    indices.map((i) => (t1[i] > MIN_WHITE_MATTER_T1 ? 1 : 0.15)),
  );
  const rounds = WHITE_MATTER_WIDTHS.map((width): ResidualWeighting => (residuals) => {
    const weights = priorWeights.slice();
    for (let n = 0; n < weights.length; n++) {
      const ratio = residuals[n] / (awayFromGrey * residuals[n] > 0 ? 1.6 * width : width);
      weights[n] *= Math.exp(-0.5 * ratio * ratio);
    }
    return weights;
  });
  return fitBiasField(image, { indices, logGains }, QUADRATIC, rounds);
}

/** Resamples the scan to `grid`, and subtracts `floor`. */
function resampleAboveFloor(
  grid: Grid,
  volume: Volume,
  floor: number,
  interpolation: InterpolationMethod,
): Image {
  const [targetMm] = getSpacingMm(grid);
  const isMuchFiner = Math.min(...getSpacingMm(volume)) < targetMm / 1.51;
  const source = isMuchFiner ? downsample(volume, targetMm) : getFrame(volume, 0);
  const { slope, intercept } = getScaling(source);
  const shifted = { ...source, scaling: { slope, intercept: intercept - floor } };
  return resample(shifted, grid, { interpolation, outside: 0, type: 'float32' });
}

/** The background level. It is zero in a scanner's output, but some programs shift the values. */
function measureFloor(volume: Volume): number {
  const { slope, intercept } = getScaling(volume);
  const stored = sampleStratified(getFrame(volume, 0).data, SAMPLE_COUNT);
  return (
    percentile(
      stored.map((value) => value * slope + intercept),
      0.02,
    ) || 0
  );
}

/** Recomputes the survey's image on a finer grid with the same extent. */
export function resampleNormalised(grid: Grid, volume: Volume, survey: HeadSurvey): Image {
  // Cubic interpolation rings beside bone, which would draw each CT slice as a ridge.
  const interpolation = survey.contrast === 'CT' ? 'linear' : 'cubic';
  const image = resampleAboveFloor(grid, volume, survey.floor, interpolation);
  removeBiasField(image, survey.field, survey.whiteSignal);
  return image;
}

export function surveyHead(
  volume: Volume,
  placed: PlacedTemplate,
  spacingMm = WORKING_SPACING_MM,
): HeadSurvey {
  const { centre, axes, sizeMm } = getBrainExtent(placed, MARGIN_MM);
  const grid = createCentredGrid(centre, axes, sizeMm, spacingMm);
  const { depthMm, t1 } = resampleAtlas(placed, grid);
  const isCt = isHounsfield(volume);
  const floor = isCt ? CT_SCALE.floor : measureFloor(volume);
  const image = resampleAboveFloor(grid, volume, floor, 'linear');
  const { data } = image;
  const view = measureVisibility(volume, placed, { image, depthMm }, floor);
  const { inView } = view;

  const deep = sampleVoxelIndices(
    grid,
    SAMPLE_COUNT,
    (i) => depthMm[i] > MIN_SAMPLE_DEPTH_MM && !!inView[i],
  );
  const white = deep.filter((index) => t1[index] > MIN_WHITE_MATTER_T1);
  const whiteSignal = isCt ? CT_SCALE.whiteSignal : median(white.map((i) => data[i])) || 1;
  const field = isCt ? NO_FIELD : fitWhiteMatterField(image, whiteSignal, t1, deep);
  removeBiasField(image, field, whiteSignal);

  const steps = white.map((index) => Math.abs(data[index + 1] - data[index]));
  const cortex = deep.filter((index) => isGreyMatter(t1[index])).map((index) => data[index]);
  const fluid = isCt ? undefined : measureBrightFluid(image, t1, deep);
  const contrast = isCt ? 'CT' : classifyMrContrast(cortex, fluid);
  return {
    placed,
    image,
    depthMm,
    t1,
    ...view,
    floor,
    whiteSignal,
    field,
    fluid,
    sliceSpacingMm: Math.max(...getSpacingMm(volume)),
    contrast,
    underSkullMm:
      contrast === 'T2' || contrast === 'FLAIR'
        ? computeDepthUnderSkull(image, depthMm, inView)
        : undefined,
    grey: median(cortex) || 0,
    noise: Math.max(MIN_RELATIVE_NOISE, median(steps) / MEDIAN_DIFFERENCE || 0),
    seed: findAutomaticSeed(image, { depthMm, t1 }) ?? centre,
  };
}
