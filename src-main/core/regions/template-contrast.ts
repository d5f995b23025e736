// The symmetric template, rendered in the contrast of a scan.
import { invertAffine } from '@shared/geometry/affine';
import type { AsymmetryQuantity } from '@shared/results/asymmetry-result';
import type { RegionContrast } from '@shared/results/region-result';
import { gatherValues } from '../asymmetry/mask-tools';
import type { HeadSurvey } from '../brain/survey';
import { resample } from '../resample/resample';
import { correlation } from '../statistics';
import { downsample } from '../volume/downsample';
import { sampleVoxelIndices } from '../volume/masks';
import { selectVoxels } from '../volume/select-voxels';
import { smooth } from '../volume/smooth';
import { createVolume, type Image } from '../volume/volume';

/** The stored values of the template. Everything outside its brain has the value of fluid. */
export const TEMPLATE_T1_LEVELS = { fluid: 30, grey: 84, white: 112 };

/** Signals on the survey's scale, where white matter is near 1. */
export interface TissueModel {
  readonly contrast: RegionContrast;
  readonly fluid: number;
  readonly grey: number;
  readonly white: number;
  /** Brighter voxels are blood, enhancement or another lesion, and do not drive the registration. */
  readonly maxTissueValue: number;
  /** The blur of such a scan beyond the template's own. */
  readonly blurMm: number;
}

const T1: TissueModel = {
  contrast: 'T1',
  fluid: 0.27,
  grey: 0.72,
  white: 1,
  maxTissueValue: 1.4,
  blurMm: 0,
};
const FLAIR: TissueModel = {
  contrast: 'FLAIR',
  fluid: 0.25,
  grey: 1.2,
  white: 1,
  maxTissueValue: 1.7,
  blurMm: 0,
};
/** 5, 37, 30 and 52 HU. */
const CT: TissueModel = {
  contrast: 'CT',
  fluid: 0.37,
  grey: 1.17,
  white: 1,
  maxTissueValue: 1.55,
  blurMm: 0,
};
/** Uptake or blood flow. */
const FUNCTIONAL: TissueModel = {
  contrast: 'functional',
  fluid: 0.2,
  grey: 2,
  white: 0.8,
  maxTissueValue: 6,
  blurMm: 2,
};

/** A map such as Tmax has no tissue contrast, so only the brain's outline is registered. */
export const OUTLINE_ONLY: TissueModel = { ...FUNCTIONAL, fluid: 0, grey: 1, white: 1 };

const SAMPLE_COUNT = 40_000;
const SAMPLE_DEPTH_MM = 5;
const COMPARISON_SIGMA_MM = 3;
/** A T1 scan correlates at about 0.6, and a Tmax map that the survey takes for T1 at 0.2. */
const MIN_T1_CORRELATION = 0.3;
/** A flow map with a large infarct correlates at 0.4, and FLAIR or diffusion at about 0. */
const MIN_FUNCTIONAL_CORRELATION = 0.2;

function getSurveyModel({ contrast, fluid }: HeadSurvey): TissueModel {
  if (fluid === undefined) return contrast === 'T1' ? T1 : FLAIR;
  return { contrast, fluid, grey: 1.3, white: 1, maxTissueValue: Infinity, blurMm: 0 };
}

/**
 * The survey classifies every scan but CT as MR. Unless `quantity` identifies a map, the survey's
 * model is therefore compared with that of a functional map.
 */
export function selectTissueModel(
  templateT1: Image,
  survey: HeadSurvey,
  quantity: AsymmetryQuantity = 'anatomy',
): TissueModel {
  if (quantity !== 'anatomy') return quantity === 'time' ? OUTLINE_ONLY : FUNCTIONAL;
  if (survey.contrast === 'CT') return CT;
  const { image, depthMm, inView, placed } = survey;
  const scan = smooth(downsample(image, COMPARISON_SIGMA_MM), COMPARISON_SIGMA_MM);
  const t1 = resample(templateT1, scan, {
    interpolation: 'linear',
    sourceFromTarget: invertAffine(placed.worldFromTemplate),
    outside: 0,
  });
  const isDeep = resample(
    selectVoxels(image, { values: depthMm, above: SAMPLE_DEPTH_MM }, { inside: inView }),
    scan,
    { interpolation: 'nearest', outside: 0 },
  ).data;
  const indices = sampleVoxelIndices(scan, SAMPLE_COUNT, (index) => !!isDeep[index]);
  const scanRanks = toRanks(gatherValues(scan.data, indices));
  const surveyModel = getSurveyModel(survey);
  const [surveyScore, flairScore, functionalScore] = [surveyModel, FLAIR, FUNCTIONAL].map(
    (model) => {
      const { data } = smooth(renderTemplate(t1, model), COMPARISON_SIGMA_MM);
      return correlation(scanRanks, toRanks(gatherValues(data, indices))) || 0;
    },
  );
  if (functionalScore > Math.max(surveyScore, MIN_FUNCTIONAL_CORRELATION)) return FUNCTIONAL;
  if (surveyModel === T1) return surveyScore < MIN_T1_CORRELATION ? OUTLINE_ONLY : T1;
  // A bright tumour where the template has its ventricles makes the survey take FLAIR for T2.
  return flairScore > surveyScore ? FLAIR : surveyModel;
}

/** Ranks make the correlation insensitive to a very bright lesion. */
function toRanks(values: Float32Array): Float32Array {
  const ranks = new Float32Array(values.length);
  [...values.keys()]
    .sort((a, b) => values[a] - values[b])
    .forEach((index, rank) => (ranks[index] = rank));
  return ranks;
}

export function renderTemplate(t1: Image, model: TissueModel): Image {
  const { fluid, grey, white } = TEMPLATE_T1_LEVELS;
  const data = new Float32Array(t1.data.length);
  for (let index = 0; index < data.length; index++) {
    const value = t1.data[index];
    data[index] =
      value < grey
        ? model.fluid + ((model.grey - model.fluid) * (value - fluid)) / (grey - fluid)
        : model.grey + ((model.white - model.grey) * (value - grey)) / (white - grey);
  }
  const rendered = createVolume(t1, data);
  return model.blurMm > 0 ? smooth(rendered, model.blurMm) : rendered;
}
