// Registers the symmetric, labelled template to a brain.
import {
  composeAffines,
  createAffine,
  getColumn,
  invertAffine,
  transformPoint,
} from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { getSignedDistance, type Plane } from '@shared/geometry/plane';
import { addScaled, dot, scale, type Vec3 } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import type { AsymmetryQuantity } from '@shared/results/asymmetry-result';
import type { RegionContrast } from '@shared/results/region-result';
import {
  BRAIN_CENTRE,
  createCentredGrid,
  getBrainExtent,
  type PlacedTemplate,
} from '../brain/atlas';
import { OUTER_BOUND_MM } from '../brain/guided';
import { surveyHead, type HeadSurvey } from '../brain/survey';
import {
  registerDeformably,
  type DeformableFit,
  type DeformableLevel,
} from '../registration/deformable';
import {
  warpImage,
  warpLabels,
  type DisplacementField,
  type LabelVolume,
} from '../registration/displacement-field';
import type { WorldTransform } from '../registration/matcher';
import { resample } from '../resample/resample';
import type { InterpolationMethod } from '../resample/select-method';
import { convertVoxelsToMl, listMaskIndices } from '../volume/masks';
import { fillHoles } from '../volume/components';
import { closeMask, dilate, erode } from '../volume/morphology';
import { selectVoxels } from '../volume/select-voxels';
import { smooth } from '../volume/smooth';
import { createVolume, thresholdImage, type Image, type Mask, type Volume } from '../volume/volume';
import {
  OUTLINE_ONLY,
  renderTemplate,
  selectTissueModel,
  type TissueModel,
} from './template-contrast';

/** A T1 brain in MNI space and its labels, both exactly symmetric about x = 0. */
export interface RegionTemplate {
  readonly image: Image;
  readonly labels: LabelVolume;
}

export interface RegionRegistration {
  readonly template: RegionTemplate;
  /** A point p of the scan corresponds to `templateFromWorld(p + displacement)`. */
  readonly field: DisplacementField;
  readonly templateFromWorld: WorldTransform;
}

export interface AssessedRegionRegistration extends RegionRegistration {
  readonly contrast: RegionContrast;
  /** The mean squared local correlation of the scan with the deformed template. */
  readonly similarity: number;
  /** The volume of deep brain, outside the given lesion, whose signal differs from the template's. */
  readonly mismatchMl: number;
}

export interface RegionRegistrationInput {
  readonly survey: HeadSurvey;
  /** On any grid, as is `lesion`. It is not used for a PET or perfusion map. */
  readonly brainMask: Mask;
  readonly plane: Plane;
  /** Voxels that must not drive the registration. */
  readonly lesion?: Mask;
  /** What the surveyed values are, if the scan's modality, name or histogram indicates it. */
  readonly quantity?: AsymmetryQuantity;
}

const WORKING_SPACING_MM = 1.5;
const MARGIN_MM = 9;
const LEVELS = [
  { spacingMm: 6, iterationCount: 30 },
  { spacingMm: 3, iterationCount: 25 },
  { spacingMm: WORKING_SPACING_MM, iterationCount: 7 },
];
/** Enough to name a lobe or to pool a territory. A PET or perfusion map has no finer detail. */
const COARSE_LEVELS = LEVELS.slice(0, 2);
/** The more a contrast shows of the template's anatomy, the less stiff its field needs to be. */
const UPDATE_SIGMA_VOXELS: Readonly<Record<RegionContrast, number>> = {
  T1: 1.6,
  T2: 2.5,
  FLAIR: 2.5,
  CT: 2.5,
  functional: 4,
};
const FIELD_SIGMA_VOXELS = 0.7;
/** Covers the partial-volume rim of a lesion's mask. */
const LESION_MARGIN_MM = 2;
/** Closes the vessels and infarct cores that a map leaves blank. */
const BLANK_GAP_RADIUS_MM = 8;
/** The affine fit is made symmetric only about a plane within 10° of its own. */
const MIN_PLANE_COSINE = 0.985;
/** Sulci never match between two people, so mismatch is smoothed, and measured below them. */
const MISMATCH_SIGMA_MM = 3;
const MISMATCH_DEPTH_MM = 6;
/** A mismatch exceeds this fraction of the contrast between white matter and fluid. */
const MISMATCH_FRACTION = 0.45;

/** The nearest transform that maps x = 0 onto the plane, so that the start favours neither side. */
function makeSymmetric(worldFromTemplate: WorldTransform, plane: Plane): WorldTransform {
  const { normal } = plane;
  const [right, anterior, superior] = [0, 1, 2].map((axis) => getColumn(worldFromTemplate, axis));
  if (Math.abs(dot(right, normal)) < MIN_PLANE_COSINE * Math.hypot(...right))
    return worldFromTemplate;
  const projectOntoPlane = (vector: Vec3): Vec3 => addScaled(vector, normal, -dot(vector, normal));
  const centre = transformPoint(worldFromTemplate, BRAIN_CENTRE);
  return composeAffines(
    createAffine<'world', 'world'>(
      scale(normal, dot(right, normal)),
      projectOntoPlane(anterior),
      projectOntoPlane(superior),
      addScaled(centre, normal, -getSignedDistance(plane, centre)),
    ),
    createAffine<'world', 'world'>([1, 0, 0], [0, 1, 0], [0, 0, 1], scale(BRAIN_CENTRE, -1)),
  );
}

/** Surveys a head on a grid that is symmetric about the plane, so that its sampling favours neither side. */
export const surveySymmetrically = (
  volume: Volume,
  placed: PlacedTemplate,
  plane: Plane,
): HeadSurvey =>
  surveyHead(volume, {
    ...placed,
    worldFromTemplate: makeSymmetric(placed.worldFromTemplate, plane),
  });

const resampleFractions = (mask: Mask, grid: Grid): Image =>
  resample(mask, grid, { interpolation: 'linear', outside: 0, type: 'float32' });

/** A map's low values may be the lesion, so its brain is all that is not blank, near the template's. */
function createFunctionalMask(
  { image, depthMm, blank, isStripped }: HeadSurvey,
  model: TissueModel,
): Mask {
  // Without a contrast or a blank background, only the affine fit indicates the outline.
  const minDepthMm = model === OUTLINE_ONLY && !isStripped ? 0 : OUTER_BOUND_MM;
  return fillHoles(
    closeMask(
      selectVoxels(image, { outside: blank }, { values: depthMm, above: minDepthMm }),
      BLANK_GAP_RADIUS_MM,
    ),
  );
}

/** The scan's brain and the template in the scan's contrast, on one grid. */
interface TemplateProblem {
  readonly fixed: Image;
  readonly moving: Image;
  readonly fixedWeights: Image;
  /** The fraction of each voxel that is brain. */
  readonly inBrain: Float32Array;
  readonly model: TissueModel;
  readonly templateFromWorld: WorldTransform;
}

function createTemplateProblem(
  template: RegionTemplate,
  { survey, brainMask, plane, lesion, quantity }: RegionRegistrationInput,
  spacingMm: number,
  interpolation: InterpolationMethod,
): TemplateProblem {
  const worldFromTemplate = makeSymmetric(survey.placed.worldFromTemplate, plane);
  const templateFromWorld = invertAffine(worldFromTemplate);
  const { centre, axes, sizeMm } = getBrainExtent(
    { ...survey.placed, worldFromTemplate },
    MARGIN_MM,
  );
  const grid = createCentredGrid(centre, axes, sizeMm, spacingMm);
  const t1 = resample(template.image, grid, {
    interpolation,
    sourceFromTarget: templateFromWorld,
    outside: template.image.data[0],
  });
  const fixed = resample(survey.image, grid, { interpolation, outside: 0 });
  const model = selectTissueModel(template.image, survey, quantity);
  const inBrain = resampleFractions(
    model.contrast === 'functional' ? createFunctionalMask(survey, model) : brainMask,
    grid,
  ).data;
  if (model === OUTLINE_ONLY) fixed.data.fill(1);

  // Both brains are surrounded by fluid, so that neither skull nor scalp exerts a force.
  const { fluid, white } = model;
  const values = fixed.data;
  for (let index = 0; index < inBrain.length; index++)
    values[index] = fluid + inBrain[index] * (values[index] - fluid);
  const fixedWeights = resampleFractions(createVolume(survey.image, survey.inView), grid);
  if (lesion) {
    const near = dilate(thresholdImage(resampleFractions(lesion, grid), 0), LESION_MARGIN_MM);
    for (const index of listMaskIndices(near)) {
      fixedWeights.data[index] = 0;
      // The coarse levels would otherwise smooth the lesion's signal into its surroundings.
      values[index] = fluid + inBrain[index] * (white - fluid);
    }
  }
  return {
    fixed,
    moving: renderTemplate(t1, model),
    fixedWeights,
    inBrain,
    model,
    templateFromWorld,
  };
}

const solveTemplateProblem = (
  problem: TemplateProblem,
  levels: readonly DeformableLevel[],
  progress: Progress,
): DeformableFit =>
  registerDeformably(problem, {
    levels,
    updateSigmaVoxels: UPDATE_SIGMA_VOXELS[problem.model.contrast],
    fieldSigmaVoxels: FIELD_SIGMA_VOXELS,
    maxTissueValue: problem.model.maxTissueValue,
    progress,
  });

function measureMismatchMl(
  { fixed, moving, fixedWeights, inBrain, model }: TemplateProblem,
  field: DisplacementField,
): number {
  const isCompared = new Uint8Array(inBrain.length);
  for (let index = 0; index < inBrain.length; index++)
    isCompared[index] = Number(inBrain[index] * fixedWeights.data[index] > 0.5);
  const interior = erode(createVolume(fixed, isCompared), MISMATCH_DEPTH_MM).data;
  const difference = warpImage(moving, field).data;
  for (let index = 0; index < difference.length; index++)
    difference[index] = interior[index] * (fixed.data[index] - difference[index]);
  const { data } = smooth(createVolume(fixed, difference), MISMATCH_SIGMA_MM);
  const limit = MISMATCH_FRACTION * Math.abs(model.white - model.fluid);
  let count = 0;
  for (let index = 0; index < data.length; index++) if (Math.abs(data[index]) > limit) count++;
  return convertVoxelsToMl(fixed, count);
}

export function registerRegionTemplate(
  template: RegionTemplate,
  input: RegionRegistrationInput,
  progress: Progress = ignoreProgress,
): AssessedRegionRegistration {
  const problem = createTemplateProblem(template, input, WORKING_SPACING_MM, 'cubic');
  const {
    templateFromWorld,
    model: { contrast },
  } = problem;
  const levels = contrast === 'functional' ? COARSE_LEVELS : LEVELS;
  const { field, similarity } = solveTemplateProblem(problem, levels, progress);
  const mismatchMl = measureMismatchMl(problem, field);
  return { template, field, templateFromWorld, contrast, similarity, mismatchMl };
}

/** A registration that is too rough for the volumes of regions. Its field has voxels of `spacingMm`. */
export function registerRegionTemplateCoarsely(
  template: RegionTemplate,
  input: RegionRegistrationInput,
  spacingMm: number,
  progress: Progress = ignoreProgress,
): RegionRegistration {
  const problem = createTemplateProblem(template, input, spacingMm, 'linear');
  const { field } = solveTemplateProblem(problem, COARSE_LEVELS, progress);
  return { template, field, templateFromWorld: problem.templateFromWorld };
}

/** The template's labels on any grid in the scan's space, and 0 outside `mask`, which is on that grid. */
export const createRegionLabels = (
  { template, field, templateFromWorld }: RegionRegistration,
  grid: Grid,
  mask?: Mask,
): LabelVolume => warpLabels(template.labels, field, grid, templateFromWorld, mask);
