// Other kinds of scan, simulated from a real T1 head and its brain mask. None is a real scan.
import { transformPoint, invertAffine, type Point } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { clamp, distance, type Vec3 } from '@shared/geometry/vector';
import { createSeededRandom } from '../../src-main/core/random';
import { computeDistanceToMask } from '../../src-main/core/volume/morphology';
import { resample } from '../../src-main/core/resample/resample';
import { smooth } from '../../src-main/core/volume/smooth';
import { createVolume, toImage, type Image, type Mask } from '../../src-main/core/volume/volume';
import type { SurveyedHead } from './surveyed-heads';

/** A new contrast's signal in fluid, grey matter and white matter. */
type Tissues = readonly [fluid: number, grey: number, white: number];

/** The brain in another contrast, without the T1's bias field. It is 0 outside `brain`. */
function remapTissues({ survey }: SurveyedHead, brain: Mask, [fluid, grey, white]: Tissues): Image {
  const t1 = resample(survey.image, brain, { interpolation: 'linear', outside: 0 }).data;
  const darkest = 0.45 * survey.grey;
  const data = t1.map((level, i) => {
    const towardsGrey = clamp((level - darkest) / (survey.grey - darkest), 0, 1);
    const towardsWhite = clamp((level - survey.grey) / (1 - survey.grey), 0, 1);
    return brain.data[i] * (fluid + (grey - fluid) * towardsGrey + (white - grey) * towardsWhite);
  });
  return createVolume(brain, data);
}

function replaceBrainContrast(head: SurveyedHead, brain: Mask, tissues: Tissues): Image {
  const { data } = remapTissues(head, brain, tissues);
  const image = toImage(head.scan.volume);
  for (let i = 0; i < data.length; i++)
    if (brain.data[i]) image.data[i] = data[i] * head.survey.whiteSignal;
  return image;
}

/** The skull, marrow and scalp stay as in T1, much as in fast spin echo. */
export const simulateT2 = (head: SurveyedHead, brain: Mask): Image =>
  replaceBrainContrast(head, brain, [2.8, 1.35, 1]);

export const simulateFlair = (head: SurveyedHead, brain: Mask): Image =>
  replaceBrainContrast(head, brain, [0.2, 1.3, 1]);

export const transformTemplatePoint = ({ survey }: SurveyedHead, point: Vec3): Point<'world'> =>
  transformPoint(survey.placed.worldFromTemplate, point);

/** In the template: a tumour of this radius here reaches the surface of the right parietal lobe. */
export const TUMOUR = { centre: [50, -40, 40] as Vec3, radiusMm: 18 };

/** T1 with contrast: the dura enhances all round the brain, and so does a tumour that touches it. */
export function simulateEnhancement(head: SurveyedHead, brain: Mask): Image {
  const image = toImage(head.scan.volume);
  const distanceMm = computeDistanceToMask(brain).data;
  const centre = transformTemplatePoint(head, TUMOUR.centre);
  const { whiteSignal } = head.survey;
  image.data.forEach((value, i) => {
    if (distanceMm[i] > 0 && distanceMm[i] <= 2) image.data[i] = value + 0.6 * whiteSignal;
    if (
      distanceMm[i] > 0 ||
      distance(transformPoint(image.affine, unravelIndex(image, i)), centre) > TUMOUR.radiusMm
    )
      return;
    image.data[i] = 1.7 * whiteSignal;
  });
  return image;
}

export const FUNCTIONAL = {
  // Glucose uptake, with a faint scalp.
  PET: { tissues: [0, 8, 2], scalp: 0.8, blurMm: 2.5, noise: 0.6 },
  // Blood flow, blank outside the brain as such maps are.
  perfusion: { tissues: [0, 60, 20], scalp: 0, blurMm: 2, noise: 12 },
} as const;

/**
 * `getGain` scales the true activity at each point of the template, before the blur and the noise.
 */
export function simulateFunctionalScan(
  head: SurveyedHead,
  brain: Mask,
  kind: keyof typeof FUNCTIONAL,
  getGain: (point: Vec3) => number = () => 1,
): Image {
  const { tissues, scalp, blurMm, noise } = FUNCTIONAL[kind];
  const activity = remapTissues(head, brain, tissues);
  const t1 = toImage(head.scan.volume).data;
  const templateFromWorld = invertAffine(head.survey.placed.worldFromTemplate);
  const { normal } = createSeededRandom(3);
  activity.data.forEach((value, i) => {
    const isTissue = t1[i] > 0.3 * head.survey.whiteSignal;
    const truth = brain.data[i]
      ? value *
        getGain(
          transformPoint(templateFromWorld, transformPoint(brain.affine, unravelIndex(brain, i))),
        )
      : scalp * Number(isTissue);
    activity.data[i] = truth + noise * Math.sqrt(truth / tissues[1]) * 3 * normal();
  });
  const { data } = smooth(activity, blurMm);
  return createVolume(
    brain,
    data.map((value, i) => (scalp || brain.data[i] ? Math.max(0, value) : 0)),
  );
}
