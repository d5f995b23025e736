import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  PAPER_PARAMETERS,
  type BrainOptions,
  type BrainParameters,
  type BrainResult,
} from '@shared/results/brain-result';
import { InputError } from '@shared/errors';
import type { Grid } from '@shared/geometry/grid';
import { resample } from '../resample/resample';
import { toImage, type Mask, type Volume } from '../volume/volume';
import { measureBackgroundNoise, growClassic } from './classic';
import {
  segmentCranialCavity,
  refineCavityOnScanGrid,
  measureBonelessAreaCm2,
} from './cranial-cavity';
import { isSkullDefect, removeScalp } from './craniectomy';
import { growGuided } from './guided';
import { convertVoxelsToMl, intersectMasks, subtractMasks } from '../volume/masks';
import { resampleOutline } from './resample-outline';
import { listVoxelsNear } from './seed';
import { MIN_RELATIVE_NOISE, type HeadSurvey } from './survey';
import { assessBrainQuality, type SegmentationOutcome } from './verdict';

/** Smooths the staircase of the working grid. A larger σ would round off the poles. */
const OUTLINE_BLUR_MM = 2;
/** As a fraction of grey matter's signal: below fluid, and above bone. */
const GUIDED_CUTOFF = 0.3;

export interface BrainExtraction extends Omit<
  BrainResult,
  'volumeMl' | 'hemispheres' | 'partedBy' | 'plane'
> {
  /** On the scan's own grid. */
  readonly mask: Mask;
  /** The same on the survey's grid. */
  readonly workingMask: Mask;
  /** The eroded tissue, if the method computes it. */
  readonly core?: Mask;
}

type Segmentation = Omit<BrainExtraction, 'method' | 'contrast' | 'seed' | 'quality'> &
  Pick<SegmentationOutcome, 'whiteMatterMl' | 'bonelessAreaCm2'>;

const resolveParameters = (options: BrainOptions, cutoff: number): BrainParameters => ({
  diffusion: options.diffusion ?? PAPER_PARAMETERS.diffusion,
  smoothStep: options.smoothStep ?? PAPER_PARAMETERS.smoothStep,
  uphillStep: options.uphillStep ?? PAPER_PARAMETERS.uphillStep,
  cutoff: options.cutoff ?? cutoff,
});

const scaleParameters = (noise: number, parameters: BrainParameters): BrainParameters => ({
  diffusion: parameters.diffusion * noise,
  smoothStep: parameters.smoothStep * noise,
  uphillStep: parameters.uphillStep * noise,
  cutoff: parameters.cutoff * noise,
});

/** Resamples an extraction to the grid of another scan in the same space. */
export const transferExtraction = (grid: Grid, extraction: BrainExtraction): BrainExtraction => ({
  ...extraction,
  mask: resampleOutline(grid, extraction.mask, 0),
});

function segmentGuided(volume: Volume, survey: HeadSurvey, options: BrainOptions): Segmentation {
  const noise = options.noise === undefined ? survey.noise : options.noise / survey.whiteSignal;
  const parameters = resolveParameters(
    options,
    Number(((GUIDED_CUTOFF * Math.min(1, survey.grey)) / noise).toFixed(1)),
  );
  const seed = options.seed ?? survey.seed;
  // In other contrasts white matter is often inhomogeneous, and the seed only selects the brain's
  // component.
  const dependsOnSeed = survey.contrast === 'T1' || options.seed !== undefined;
  const { mask, core, whiteMatter } = growGuided(survey, seed, scaleParameters(noise, parameters));
  return {
    mask: resampleOutline(volume, subtractMasks(mask, { data: survey.blank }), OUTLINE_BLUR_MM),
    workingMask: intersectMasks(mask, { data: survey.inView }),
    core,
    noise: noise * survey.whiteSignal,
    parameters,
    whiteMatterMl: dependsOnSeed ? convertVoxelsToMl(mask, whiteMatter.length) : undefined,
  };
}

/** CT uses no seeded growth, so the seed and the parameters have no effect. */
function segmentCt(volume: Volume, survey: HeadSurvey): Segmentation {
  const { image, floor, whiteSignal, inView } = survey;
  const hounsfield = toImage({ ...image, scaling: { slope: whiteSignal, intercept: floor } });
  const openCavity = segmentCranialCavity(hounsfield, survey);
  const bonelessAreaCm2 = survey.isStripped
    ? undefined
    : measureBonelessAreaCm2(hounsfield, openCavity, inView);
  const bounded = isSkullDefect(bonelessAreaCm2) ? removeScalp(hounsfield, inView) : hounsfield;
  const cavity = bounded === hounsfield ? openCavity : segmentCranialCavity(bounded, survey);
  return {
    mask: refineCavityOnScanGrid(volume, bounded, cavity, inView),
    workingMask: intersectMasks(cavity, { data: inView }),
    noise: survey.noise * whiteSignal,
    parameters: PAPER_PARAMETERS,
    bonelessAreaCm2,
  };
}

function segmentClassic(volume: Volume, survey: HeadSurvey, options: BrainOptions): Segmentation {
  const image = toImage(volume);
  // Modern scanners suppress the background, and a σ near zero would stop the growth immediately.
  const noise =
    options.noise ??
    Math.max(measureBackgroundNoise(image), MIN_RELATIVE_NOISE * survey.whiteSignal);
  const parameters = resolveParameters(options, PAPER_PARAMETERS.cutoff);
  const mask = growClassic(image, options.seed ?? survey.seed, scaleParameters(noise, parameters));
  const workingMask = resample(mask, survey.image, { interpolation: 'nearest', outside: 0 });
  return { mask, workingMask, noise, parameters };
}

export function extractBrain(
  volume: Volume,
  survey: HeadSurvey,
  options: BrainOptions = {},
): BrainExtraction {
  const { method = 'auto', seed = survey.seed } = options;
  if (options.seed && listVoxelsNear(volume, seed, 0).length === 0) {
    throw new InputError(createDiagnostic('brain.seed-outside-scan', { seed }));
  }
  const segmentAutomatically = survey.contrast === 'CT' ? segmentCt : segmentGuided;
  const segment = method === 'auto' ? segmentAutomatically : segmentClassic;
  const segmentation = segment(volume, survey, options);
  return {
    method,
    contrast: survey.contrast,
    seed,
    ...segmentation,
    quality: assessBrainQuality(survey, { ...segmentation, method }),
  };
}
