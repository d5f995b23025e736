import type { BrainParameters } from '@shared/results/brain-result';
import type { Point } from '@shared/geometry/affine';
import { withScratch, type Scratch } from '../../kernels/scratch';
import { clampValues } from '../volume/clamp-values';
import { selectVoxels, type VoxelCondition } from '../volume/select-voxels';
import { fillHoles, keepSeededComponents } from '../volume/components';
import { closeMask, dilate, openMask } from '../volume/morphology';
import { createVolume, type Image, type Mask } from '../volume/volume';
import { INNER_BOUND_MM, findBrainCore } from './bridges';
import { getFluidThreshold } from './contrast';
import { applyAnisotropicDiffusion } from './diffuse';
import { growRegion } from './grow';
import {
  listMaskIndices,
  createMaskFromIndices,
  intersectMasks,
  subtractMasks,
  uniteMasks,
} from '../volume/masks';
import { growSmoothRegion } from './seed';
import type { HeadSurvey } from './survey';

/**
 * Heads differ from the registered template by up to this distance. A wider bound lets a leak
 * extend further.
 */
export const OUTER_BOUND_MM = -8;
/** Bright voxels below this depth are vessels or lesions, and not fat or marrow. */
const FAT_DEPTH_MM = 8;
const MIN_FAT_SIGNAL = 1.25;
/** As a fraction of grey matter's signal: between it and the adjacent fluid or dura. */
const MIN_TISSUE_RATIO = 0.72;
/**
 * The second growth's maximum distance from the core, which restores the erosion and crosses the
 * fluid.
 */
const DOWNHILL_REACH_MM = 6;
const SULCUS_RADIUS_MM = 6;
/**
 * How far the mask may extend beyond the signal drop, which ends the fluid in T2 and the cortex in
 * FLAIR.
 */
const PAST_FLUID_MM = 1;
const PAST_CORTEX_MM = 4.5;
/**
 * Partial volume of bone and bright fluid resembles tissue. This opening radius removes that layer.
 */
const FILM_RADIUS_MM = 1.6;
/** In T1 the second growth ends about this far into the fluid around the brain. */
const FLUID_RIM_MM = 3.1;
/** Fluid over the brain is seldom deeper. Deeper voxels of the same signal are brain or lesion. */
const MAX_FLUID_DEPTH_MM = 10;

export interface GuidedGrowth {
  /** The voxel indices of the first growth. */
  readonly whiteMatter: Int32Array;
  /** The brain's tissue, eroded by `BRIDGE_RADIUS_MM`. */
  readonly core: Mask;
  readonly mask: Mask;
}

/** The voxels whose signal is nearer to white than to grey matter, with a margin for noise. */
function createWhiteMatterBand({ data }: Image, survey: HeadSurvey): Uint8Array {
  const { depthMm, grey, noise } = survey;
  const width = 0.6 * Math.abs(1 - grey) + 2 * noise;
  return selectVoxels(
    survey.image,
    { values: depthMm, above: 0 },
    { values: data, above: 1 - width, below: 1 + width },
  ).data;
}

/**
 * The minimum signal of tissue. Grey matter is the darker tissue in T1, and white matter otherwise.
 */
export const getMinTissueSignal = ({ grey }: HeadSurvey): number =>
  MIN_TISSUE_RATIO * Math.min(1, grey);

/**
 * The superficial voxels with the signal of fat or marrow. An enhancing tumour or an infarct is as
 * bright, but is connected to deep voxels, and is excluded.
 */
function findFat(image: Image, { depthMm }: HeadSurvey): Uint8Array {
  const isBright = { values: image.data, above: MIN_FAT_SIGNAL };
  const deep = selectVoxels(image, isBright, { values: depthMm, atLeast: FAT_DEPTH_MM });
  const within = selectVoxels(image, isBright, { values: depthMm, above: 0 });
  return selectVoxels(image, isBright, { outside: keepSeededComponents(within, deep).data }).data;
}

const createSkullCondition = ({ underSkullMm, contrast }: HeadSurvey): VoxelCondition =>
  underSkullMm && {
    values: underSkullMm,
    above: -(contrast === 'T2' ? PAST_FLUID_MM : PAST_CORTEX_MM),
  };

function createTissueCandidates(image: Image, survey: HeadSurvey): Mask {
  const { depthMm, inView } = survey;
  const bySignal = selectVoxels(
    image,
    { inside: inView },
    createSkullCondition(survey),
    { values: depthMm, above: OUTER_BOUND_MM },
    { values: image.data, above: getMinTissueSignal(survey) },
    { outside: findFat(image, survey) },
  );
  // The edge of the field of view is not the brain's surface, so it must not be eroded.
  const unseen = selectVoxels(image, { outside: inView }, { values: depthMm, above: 0 });
  return uniteMasks(
    bySignal,
    unseen,
    selectVoxels(image, { values: depthMm, above: INNER_BOUND_MM }),
  );
}

/**
 * With fluid and cortex clipped to white matter's signal, T2 and FLAIR decrease only at the brain's
 * edge.
 */
function clipAtWhiteMatter(scratch: Scratch, image: Image): Image {
  const data = scratch.copy(Float32Array, image.data);
  clampValues(data, -Infinity, 1);
  return createVolume(image, data);
}

/** Removes the bright fluid around the brain, except for a rim as thick as in T1. */
function removeOuterFluid(cavity: Mask, { data }: Image, survey: HeadSurvey): Mask {
  const { underSkullMm = survey.depthMm } = survey;
  const fluid = selectVoxels(
    cavity,
    { values: data, atLeast: getFluidThreshold(survey) },
    { values: underSkullMm, atMost: MAX_FLUID_DEPTH_MM },
  );
  const tissue = openMask(subtractMasks(cavity, fluid), FILM_RADIUS_MM);
  return intersectMasks(cavity, dilate(tissue, FLUID_RIM_MM));
}

/** The paper's pipeline within the template's bounds. `levels` are in the units of the survey. */
export function growGuided(
  survey: HeadSurvey,
  seed: Point<'world'>,
  levels: BrainParameters,
): GuidedGrowth {
  const { depthMm, contrast } = survey;
  return withScratch((scratch) => {
    const diffused = applyAnisotropicDiffusion(scratch, survey.image, levels.diffusion);
    const band = createWhiteMatterBand(diffused, survey);
    const whiteMatter = growSmoothRegion(diffused, seed, band, levels.smoothStep);
    const whiteMask = createMaskFromIndices(diffused, whiteMatter);
    const image = contrast === 'T1' ? diffused : clipAtWhiteMatter(scratch, diffused);
    const core = findBrainCore(createTissueCandidates(image, survey), depthMm, whiteMask);

    const near = dilate(core, DOWNHILL_REACH_MM);
    const start = uniteMasks(core, intersectMasks(whiteMask, near));
    const allowed = selectVoxels(
      image,
      { inside: near.data },
      createSkullCondition(survey),
      { values: image.data, atLeast: levels.cutoff },
      { values: depthMm, above: OUTER_BOUND_MM - 2 },
    ).data;
    const rule = { allowed, maxDecrease: Infinity, maxIncrease: levels.uphillStep };
    const grown = createMaskFromIndices(image, growRegion(image, listMaskIndices(start), rule));
    const brain = contrast === 'T2' ? removeOuterFluid(grown, diffused, survey) : grown;
    return { whiteMatter, core, mask: fillHoles(closeMask(brain, SULCUS_RADIUS_MM)) };
  });
}
