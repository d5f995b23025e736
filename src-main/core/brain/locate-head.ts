import {
  transformPoint,
  composeAffines,
  createPoseTransform,
  createIdentity,
  invertAffine,
  castAffine,
} from '@shared/geometry/affine';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { subtract } from '@shared/geometry/vector';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { measureSubject, checkTemplateSize } from '../plane/subject-size';
import type { WorldTransform } from '../registration/matcher';
import { computeCloudCentroid, type PointCloud } from '../registration/starts';
import { registerToTemplate, type Template, type TemplateFit } from '../registration/template';
import { samplePointsAbove } from '../registration/patches';
import { percentile } from '../statistics';
import { downsample } from '../volume/downsample';
import { isHounsfield } from '../volume/hounsfield';
import { erode } from '../volume/morphology';
import { createSampler } from '../volume/sampler';
import type { Image, Volume } from '../volume/volume';
import { BRAIN_CENTRE, type PlacedTemplate } from './atlas';
import { cropBlankSlices } from './blank-slices';

const createRange = (from: number, to: number, step: number): number[] =>
  Array.from({ length: (to - from) / step + 1 }, (_, n) => from + n * step);

/**
 * Heights of the brain's centre above the top of the scan, from raised arms to a scan of the neck.
 */
const HEIGHTS_MM = createRange(-300, 60, 15);
const PITCHES_DEG = createRange(-32, 32, 16);
/** The face shifts the tissue's centroid anteriorly from the brain's centre. */
const POSTERIOR_OFFSETS_MM = [0, 20];
/** A start is centred on the tissue within this distance of its height. */
const BAND_MM = 40;
/** The template scales down to a small child. Any fit to a smaller subject is spurious. */
const MIN_SUBJECT_SCALE = 0.65;
/** Many initial transforms raise the best spurious score, especially at low coverage. */
const ACCEPTANCE_THRESHOLDS = [
  { score: 0.3, coverage: 0.2 },
  { score: 0.45, coverage: 0.03 },
];
/** Stripped slabs and perfusion maps score at least 0.48, and feet or a cylinder at most 0.36. */
const BRAIN_ONLY_THRESHOLD = { score: 0.42, coverage: 0.4 };
/** A uniform sphere scores as well as a brain. This is the least interquartile range, over the median. */
const MIN_INTERIOR_VARIATION = 0.05;
const INTERIOR_DEPTH_MM = 12;
const INTERIOR_SPACING_MM = 6;
const INTERIOR_SAMPLE_COUNT = 1000;

/** Initial transforms from the template to the scan, aligned with the plane, at every height. */
function createStartsAlongBody(body: PointCloud, plane: Plane): WorldTransform[] {
  if (body.length === 0) return [createIdentity()];
  const alignment: WorldTransform = castAffine(createPlaneAlignment(plane));
  const points = body.map((point) => transformPoint(alignment, point));
  const top = Math.max(...points.map(([, , z]) => z));
  return HEIGHTS_MM.flatMap((height) => {
    const band = points.filter(([, , z]) => Math.abs(z - top - Math.min(0, height)) < BAND_MM);
    if (band.length === 0) return [];
    const [, y] = computeCloudCentroid(band);
    return PITCHES_DEG.flatMap((pitchDeg) =>
      POSTERIOR_OFFSETS_MM.map((offsetMm) => {
        const shiftMm = subtract([0, y - offsetMm, top + height], BRAIN_CENTRE);
        return composeAffines(
          invertAffine(alignment),
          createPoseTransform<'world'>({ pitchDeg, shiftMm }, BRAIN_CENTRE),
        );
      }),
    );
  });
}

const isAcceptedFit = ({ score, coverage }: TemplateFit): boolean =>
  ACCEPTANCE_THRESHOLDS.some(
    (threshold) => score >= threshold.score && coverage >= threshold.coverage,
  );

/** Fits the template's brain without its skull, as a truncated stripped scan or a perfusion map needs. */
function fitBrainOnly(image: Image, template: Template, plane: Plane): TemplateFit | undefined {
  const fit = registerToTemplate(image, template, { plane, isBrainOnly: true });
  if (fit.score < BRAIN_ONLY_THRESHOLD.score || fit.coverage < BRAIN_ONLY_THRESHOLD.coverage)
    return undefined;
  const coarse = downsample(image, INTERIOR_SPACING_MM);
  const background = percentile(coarse.data, 0.02);
  const sample = createSampler(coarse);
  const worldFromTemplate = invertAffine(fit.templateFromWorld);
  const values = samplePointsAbove(
    erode(template.brain, INTERIOR_DEPTH_MM),
    0,
    INTERIOR_SAMPLE_COUNT,
  )
    .map((point) => sample(transformPoint(worldFromTemplate, point)) - background)
    .filter((value) => value > 0);
  const [lower, median, upper] = [0.25, 0.5, 0.75].map((fraction) => percentile(values, fraction));
  return upper - lower >= MIN_INTERIOR_VARIATION * median ? fit : undefined;
}

/**
 * Registers the template: first at typical head positions, then along the body, and then without a
 * skull.
 */
export function locateHead(
  volume: Volume,
  template: Template,
  plane: Plane,
  progress: Progress = ignoreProgress,
): PlacedTemplate {
  const unpadded = cropBlankSlices({ ...downsample(volume, 2), hounsfield: isHounsfield(volume) });
  const { scale } = measureSubject(volume);
  const createPlacement = (fit: TemplateFit, isHead: boolean): PlacedTemplate => ({
    template,
    worldFromTemplate: invertAffine(fit.templateFromWorld),
    isHead: isHead && scale > MIN_SUBJECT_SCALE,
    sizeDiagnostic: checkTemplateSize(volume) || undefined,
    unpaddedGrid: { shape: unpadded.shape, affine: unpadded.affine },
  });
  const defaultFit = registerToTemplate(unpadded, template, {
    plane,
    progress: scaleProgress(progress, 0, 0.7),
  });
  if (isAcceptedFit(defaultFit)) return createPlacement(defaultFit, true);
  const bodySearchFit = registerToTemplate(unpadded, template, {
    createStarts: (body) => createStartsAlongBody(body, plane),
    progress: scaleProgress(progress, 0.7, 1),
  });
  if (isAcceptedFit(bodySearchFit)) return createPlacement(bodySearchFit, true);
  const brainOnlyFit = unpadded.hounsfield ? undefined : fitBrainOnly(unpadded, template, plane);
  if (!brainOnlyFit) return createPlacement(defaultFit, defaultFit.looksLikeHead);
  return {
    ...createPlacement(brainOnlyFit, true),
    isRecognisedByOutline: !defaultFit.looksLikeHead,
  };
}
