import type { Mesh } from '@shared/geometry/mesh';
import { runKernel } from '../../kernels/parallel';
import { modifyInScratch } from '../../kernels/scratch';
import { computeMaskBox, cropVolume, isBoxEmpty, expandBox } from '../volume/boxes';
import { extractIsosurface } from '../mesh/isosurface';
import { smoothMesh } from '../mesh/smooth-mesh';
import { createCoarserGrid } from '../volume/downsample';
import { fillHoles, keepLargestComponent } from '../volume/components';
import { dilate } from '../volume/morphology';
import { resample } from '../resample/resample';
import { smooth } from '../volume/smooth';
import { thresholdImage, createVolume, toImage, type Image, type Volume } from '../volume/volume';
import { getFluidThreshold } from './contrast';
import type { BrainExtraction } from './extract';
import { BRIDGE_RADIUS_MM } from './bridges';
import { intersectMasks, listMaskIndices, subtractMasks } from '../volume/masks';
import { resampleNormalised, type HeadSurvey } from './survey';

/** As a fraction of grey matter's signal. A higher level opens the sulci, and erodes the gyri. */
const PIAL_LEVEL = 0.85;
/** The display spacing divided by the working spacing, which gives 1 mm. */
const DISPLAY_SPACING_RATIO = 2 / 3;
const EDGE_BLUR_MM = 0.8;
/** In thick slices the mask's edge is a staircase, which a σ of this fraction of their spacing removes. */
const EDGE_BLUR_PER_SLICE = 0.6;
/** Shading uses the gradient, which amplifies noise. */
const DENOISE_MM = 0.6;
const CT_DENOISE_MM = 1;
/** In contrasts with bright cortex, the cortex is rendered with this T1-like signal. */
const DARK_CORTEX = 0.85;
const MESH_SMOOTHING_ROUNDS = 3;

/** The signal at which the cortex ends, where white matter is 1. */
export const getPialLevel = ({ grey, contrast }: HeadSurvey): number =>
  PIAL_LEVEL * (contrast === 'T1' ? grey : DARK_CORTEX);

/** Converts any contrast to dark fluid and white matter at 1, as surface extraction requires. */
function convertToT1Contrast(image: Image, survey: HeadSurvey): Image {
  if (survey.contrast === 'T1') return image;
  const edge = getFluidThreshold(survey);
  const slope = survey.contrast === 'T2' ? (1 - getPialLevel(survey)) / (edge - 1) : 0;
  const { data } = smooth(image, survey.contrast === 'CT' ? CT_DENOISE_MM : 0);
  for (let i = 0; i < data.length; i++) {
    if (data[i] > 1) data[i] = Math.max(0, 1 - slope * (data[i] - 1));
  }
  return createVolume(image, data);
}

/** On the survey's grid. It excludes the mask's rim of dura and veins, which would occlude the gyri. */
function computeTissueFraction(
  { workingMask, core }: BrainExtraction,
  { sliceSpacingMm }: HeadSurvey,
): Image {
  const tissue = core
    ? intersectMasks(workingMask, dilate(core, BRIDGE_RADIUS_MM + 1))
    : workingMask;
  return smooth(toImage(tissue), Math.max(EDGE_BLUR_MM, EDGE_BLUR_PER_SLICE * sliceSpacingMm));
}

const multiplyInPlace = ({ data }: Image, factors: Image): void =>
  modifyInScratch(data, (address, scratch) =>
    runKernel(
      'multiplyValues',
      Math.ceil(data.length / 4),
      address,
      scratch.getReadableAddress(factors.data),
    ),
  );

/** The brain alone on cubic voxels, without its bias field and with white matter at 1. */
export function createCortexImage(
  volume: Volume,
  survey: HeadSurvey,
  extraction: BrainExtraction,
): Image {
  const image = resampleNormalised(
    createCoarserGrid(survey.image, [
      DISPLAY_SPACING_RATIO,
      DISPLAY_SPACING_RATIO,
      DISPLAY_SPACING_RATIO,
    ]),
    volume,
    survey,
  );
  const cortex = resample(computeTissueFraction(extraction, survey), image, {
    interpolation: 'linear',
    outside: 0,
  });
  multiplyInPlace(cortex, convertToT1Contrast(smooth(image, DENOISE_MM), survey));
  const box = computeMaskBox(thresholdImage(cortex, getPialLevel(survey) / 2));
  return isBoxEmpty(box) ? cortex : cropVolume(cortex, expandBox(cortex, box, 2));
}

/** The surface of the cortex, in one closed piece. */
export function createBrainMesh(survey: HeadSurvey, extraction: BrainExtraction): Mesh {
  const image = computeTissueFraction(extraction, survey);
  multiplyInPlace(image, convertToT1Contrast(survey.image, survey));
  const level = getPialLevel(survey);
  const tissue = thresholdImage(image, level);
  const solid = fillHoles(keepLargestComponent(tissue));
  for (const index of listMaskIndices(subtractMasks(tissue, solid))) image.data[index] = 0;
  for (const index of listMaskIndices(subtractMasks(solid, tissue))) image.data[index] = 1;
  return smoothMesh(extractIsosurface(image, level), MESH_SMOOTHING_ROUNDS);
}
