// Simulated second visits with a known transform, for experiments and tests.
import { readFileSync } from 'node:fs';
import {
  composeAffines,
  createPoseTransform,
  createIdentity,
  invertAffine,
  type Pose,
} from '@shared/geometry/affine';
import { getGridCorners } from '@shared/geometry/grid';
import { createReflection } from '@shared/geometry/plane';
import type { Vec3 } from '@shared/geometry/vector';
import { computeMeanGapMm } from '../../src-main/core/registration/agreement';
import type { WorldTransform } from '../../src-main/core/registration/matcher';
import { fillHoles } from '../../src-main/core/volume/components';
import { computeDistanceToMask } from '../../src-main/core/volume/morphology';
import { thresholdImage, createVolume, type Image } from '../../src-main/core/volume/volume';
import { loadTemplate } from '../../src-main/io/shipped/template';
import { getRealScanPath } from '../prerequisites';
import { applyDegradations, withPose, type Degradation } from '../heads/degrade';
import { createCentredGrid, type KnownHead } from '../heads/known-heads';

export interface SecondVisit {
  readonly volume: Image;
  /** From this scan's world to the baseline's. */
  readonly truth: WorldTransform;
}

export const loadTemplateHead = async (): Promise<KnownHead> => ({
  volume: (await loadTemplate()).image,
  plane: { normal: [1, 0, 0], point: [0, -18, 14] },
});

/** The template as a CT: dense where its skull is, and with little contrast in the brain. */
export async function simulateTemplateCt(): Promise<KnownHead> {
  const { image, brain } = await loadTemplate();
  const brainDistanceMm = computeDistanceToMask(brain).data;
  const head = fillHoles(thresholdImage(image, 20), 2).data;
  const hounsfield = image.data.map((t1, i) => {
    if (brainDistanceMm[i] <= 2) return t1 < 55 ? 8 : 60 - 0.27 * t1;
    if (brainDistanceMm[i] < 14 && t1 < 55 && head[i]) return 1300 - 15 * t1;
    if (!head[i]) return -1000;
    return t1 > 110 ? -80 : 45;
  });
  return { ...(await loadTemplateHead()), volume: createVolume(image, hounsfield) };
}

/** The head in `pose`, with `degradations`. `toBaseline` maps the unposed head to the baseline. */
export const simulateSecondVisit = (
  head: KnownHead,
  pose: Pose,
  degradations: readonly Degradation[] = [],
  toBaseline: WorldTransform = createIdentity(),
): SecondVisit => ({
  volume: applyDegradations(head, [withPose(pose), ...degradations]).volume,
  truth: composeAffines(
    toBaseline,
    invertAffine(createPoseTransform<'world'>(pose, head.plane.point)),
  ),
});

/** The scan as a header with left and right swapped would give it. */
export const flipLeftRight = (volume: Image): Image => ({
  ...volume,
  affine: composeAffines(
    createReflection<'world'>({ normal: [1, 0, 0], point: [0, 0, 0] }),
    volume.affine,
  ),
});

/** The mean error at the corners of a cube around a point of the baseline. */
export function computeTransformErrorMm(
  estimate: WorldTransform,
  truth: WorldTransform,
  centre: Vec3,
  sideMm = 80,
): number {
  const cube = createCentredGrid<'world'>(centre, [2 * sideMm, 2 * sideMm, 2 * sideMm], sideMm);
  return computeMeanGapMm(invertAffine(estimate), invertAffine(truth), getGridCorners(cube));
}

export interface PublishedPair {
  readonly baseline: string;
  readonly followUp: string;
  readonly transform: WorldTransform;
  readonly probes: Vec3[];
}

export const readPublishedPair = (): PublishedPair =>
  (
    JSON.parse(readFileSync(getRealScanPath('reference.json'), 'utf8')) as {
      followUp: PublishedPair[];
    }
  ).followUp[0];

export const FOLLOW_UP_T1 = 'follow-up/follow-up-t1.nii.gz';
