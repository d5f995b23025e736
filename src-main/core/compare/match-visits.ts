import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import {
  computeEulerAngles,
  transformPoint,
  composeAffines,
  invertAffine,
} from '@shared/geometry/affine';
import { subtract } from '@shared/geometry/vector';
import type { CompareMethod, Match, MatchQuality, OrganChange } from '@shared/results/comparison';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { withReviewReasons } from '@shared/diagnostics/quality';
import { computeBodyFrame } from '../body/frame';
import { matchFrame } from '../body/match-frame';
import { computeMeanGapMm } from '../registration/agreement';
import type { WorldTransform } from '../registration/matcher';
import { computeCloudCentroid, type PointCloud } from '../registration/starts';
import { computeMaskVolumeMm3 } from '../volume/masks';
import { resample } from '../resample/resample';
import { createVolume, type Mask } from '../volume/volume';
import { searchOrgan, searchWhole } from './search';
import { checkVisitFit, detectMismatch, type VisitFit } from './verdict';
import {
  createWeightedMask,
  classifyContrasts,
  measureTissueMm3,
  cropMask,
  type ClassifiedVisit,
  type Visit,
} from './visit';

/** For a head. Frames that are further from the registration do not give the same sections. */
const MAX_AXES_GAP_MM = 2;
const MIN_DICE = 0.6;

interface VisitRegistration {
  readonly fit: VisitFit;
  readonly baselineFromFollowUp: WorldTransform;
  /** Sample points in the common anatomy, in the follow-up's world. */
  readonly points: PointCloud;
}

function toVisitRegistration(fit: VisitFit, followUpIsFixed: boolean): VisitRegistration {
  const { movingFromFixed, points } = fit;
  if (followUpIsFixed) return { fit, baselineFromFollowUp: movingFromFixed, points };
  const moved = points.map((point) => transformPoint(movingFromFixed, point));
  return { fit, baselineFromFollowUp: invertAffine(movingFromFixed), points: moved };
}

/** The smaller scan is the fixed one, so that all of its patches lie inside the other. */
function registerWhole(
  baseline: ClassifiedVisit,
  followUp: ClassifiedVisit,
  progress: Progress,
): VisitRegistration {
  const [before, after] = [baseline, followUp].map(measureTissueMm3);
  return after < before
    ? toVisitRegistration(searchWhole(followUp, baseline, after, progress), true)
    : toVisitRegistration(searchWhole(baseline, followUp, before, progress), false);
}

function registerVisits(
  baseline: ClassifiedVisit,
  followUp: ClassifiedVisit,
  progress: Progress,
): VisitRegistration {
  const followUpIsFixed = !baseline.mask;
  const [fixed, moving] = followUpIsFixed ? [followUp, baseline] : [baseline, followUp];
  if (!fixed.mask) return registerWhole(baseline, followUp, progress);
  const guide = moving.mask
    ? { mask: moving.mask }
    : { whole: registerWhole(moving, fixed, scaleProgress(progress, 0, 0.5)).baselineFromFollowUp };
  const organProgress = scaleProgress(progress, moving.mask ? 0 : 0.5, 1);
  return toVisitRegistration(
    searchOrgan({ ...fixed, mask: fixed.mask }, moving, guide, organProgress),
    followUpIsFixed,
  );
}

/** The transform between the two body frames. The registration is only used to check it. */
function matchBodyFrames(
  baseline: ClassifiedVisit,
  followUp: ClassifiedVisit,
  registration: VisitRegistration,
): [WorldTransform, Diagnostic[]] {
  const [before, after] = [baseline, followUp].map(createWeightedMask);
  const frame = computeBodyFrame(before.mask, before.density);
  const matched = matchFrame(after, computeBodyFrame(after.mask, after.density), {
    ...before,
    frame,
  });
  const transform = composeAffines(invertAffine(frame.bodyFromWorld), matched.bodyFromWorld);
  const gapMm = computeMeanGapMm(transform, registration.baselineFromFollowUp, registration.points);
  if (gapMm <= MAX_AXES_GAP_MM * registration.fit.size) return [transform, []];
  return [
    transform,
    [createDiagnostic('compare.frames-disagree', { gapMm }), ...matched.reviewReasons],
  ];
}

function measureOrganChange(
  baseline: Mask,
  followUp: Mask,
  transform: WorldTransform,
): OrganChange {
  const before = cropMask(baseline);
  const options = {
    sourceFromTarget: invertAffine(transform),
    interpolation: 'nearest',
    outside: 0,
  } as const;
  const after = resample(cropMask(followUp), before, options).data;
  const intersection = createVolume(
    before,
    before.data.map((inside, voxel) => inside & after[voxel]),
  );
  const [baselineMm3, followUpMm3, intersectionMm3] = [before, followUp, intersection].map(
    computeMaskVolumeMm3,
  );
  return {
    baselineMm3,
    followUpMm3,
    dice: Math.min(1, (2 * intersectionMm3) / (baselineMm3 + followUpMm3)),
  };
}

/**
 * Finds the rigid transform from the follow-up to the baseline, and assesses whether they match.
 */
export function matchVisits(
  baselineVisit: Visit,
  followUpVisit: Visit,
  method: CompareMethod = 'auto',
  progress: Progress = ignoreProgress,
): Match {
  const [baseline, followUp] = classifyContrasts(baselineVisit, followUpVisit);
  const registration = registerVisits(baseline, followUp, progress);
  const { fit, points } = registration;
  const { agreement, overlap } = fit;
  const mismatch = detectMismatch(fit);
  if (mismatch)
    return { method, quality: { verdict: 'failed', reasons: [mismatch], agreement, overlap } };

  const halfFitGapsMm = fit.measureHalfFitGapsMm();
  const [transform, axesReasons] =
    method === 'axes'
      ? matchBodyFrames(baseline, followUp, registration)
      : [registration.baselineFromFollowUp, []];
  const ruleResults = [...axesReasons, ...checkVisitFit(fit, halfFitGapsMm.max)];
  const organ =
    baseline.mask && followUp.mask && measureOrganChange(baseline.mask, followUp.mask, transform);
  if (organ && organ.dice < MIN_DICE) {
    ruleResults.push(createDiagnostic('compare.masks-disagree', { dice: organ.dice }));
  }
  const reasons = [createDiagnostic('compare.matched', { agreement })];
  const { yawDeg, rollDeg, pitchDeg } = computeEulerAngles(transform);
  const centroid = computeCloudCentroid(points);
  const fromRegistrationMm = computeMeanGapMm(transform, registration.baselineFromFollowUp, points);
  return {
    method,
    transform,
    angles: { yaw: yawDeg, roll: rollDeg, pitch: pitchDeg },
    shiftMm: subtract(transformPoint(transform, centroid), centroid),
    uncertaintyMm: Math.hypot(halfFitGapsMm.mean, fromRegistrationMm),
    organ,
    quality: withReviewReasons<MatchQuality>(
      { verdict: 'ok', reasons, agreement, overlap },
      ruleResults,
    ),
  };
}
