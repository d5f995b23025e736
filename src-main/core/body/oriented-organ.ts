import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { BodyMeasurements, Weighting } from '@shared/results/body-result';
import { computeEulerAngles, invertAffine } from '@shared/geometry/affine';
import { getVoxelVolumeMm3 } from '@shared/geometry/grid';
import { RADIANS_PER_DEGREE, clamp, dot, subtract, vec3, type Vec3 } from '@shared/geometry/vector';
import type { Mesh } from '@shared/geometry/mesh';
import { createQuality, type Quality } from '@shared/diagnostics/quality';
import { countMaskVoxels } from '../volume/masks';
import { computeRowMoments } from '../volume/row-moments';
import { getZeroDensityLevel } from './density';
import { computeFrameFromMoments, type BodyFrame } from './frame';
import { matchFrame } from './match-frame';
import type { Organ } from './organ';
import { computeSurfaceAreaMm2, extractMaskSurface } from './surface';

/** An organ with its own frame. */
export interface OrientedOrgan extends Organ {
  /** How the frame weighs the voxels. */
  readonly weighting: Weighting;
  readonly frame: BodyFrame;
  /** In the scan's world. */
  readonly surface: Mesh;
  /** Present if it matches the reference's mirror image better: the axis signs of that match. */
  readonly mirroredSigns?: Vec3;
}

/**
 * Computes an organ's frame. The axis signs follow its skewness, or `reference` if that is given.
 */
export function orientOrgan(
  organ: Organ,
  {
    weighting,
    reference,
  }: { readonly weighting?: Weighting; readonly reference?: OrientedOrgan } = {},
): OrientedOrgan {
  const { mask, image, isCt } = organ;
  const densities =
    weighting !== 'uniform' &&
    image &&
    computeRowMoments(image, { mask, zeroLevel: getZeroDensityLevel(isCt) });
  const isWeighted = densities && densities.mass > 0;
  const frame = computeFrameFromMoments(isWeighted ? densities : computeRowMoments(mask, { mask }));
  const oriented: OrientedOrgan = {
    ...organ,
    weighting: isWeighted ? 'density' : 'uniform',
    frame,
    surface: extractMaskSurface(mask),
  };
  if (!reference) return oriented;
  // Shapes alone are compared, so that the reference may be a mask or of another contrast.
  const matched = matchFrame({ mask }, frame, reference);
  return { ...oriented, frame: matched, mirroredSigns: matched.mirroredSigns };
}

/** The organ's minimum and maximum coordinate along the unit `direction`, in body coordinates. */
export function computeSpanMm(
  { surface: { positions }, frame }: OrientedOrgan,
  direction: Vec3,
): [number, number] {
  const worldDirection = vec3((i) =>
    frame.axes.reduce((sum, axis, k) => sum + axis[i] * direction[k], 0),
  );
  const [x, y, z] = worldDirection;
  const centreMm = dot(frame.centre, worldDirection);
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < positions.length; i += 3) {
    const positionMm = x * positions[i] + y * positions[i + 1] + z * positions[i + 2] - centreMm;
    low = Math.min(low, positionMm);
    high = Math.max(high, positionMm);
  }
  return [low, high];
}

export const createUnitAxis = (axis: number): Vec3 => vec3((i) => Number(i === axis));

export function computeBodyBounds(organ: OrientedOrgan): BodyMeasurements['boundsMm'] {
  const spans = [0, 1, 2].map((axis) => computeSpanMm(organ, createUnitAxis(axis)));
  return { low: vec3((i) => spans[i][0]), high: vec3((i) => spans[i][1]) };
}

function computeRotation({ bodyFromWorld, axes }: BodyFrame): BodyMeasurements['rotation'] {
  const { yawDeg, rollDeg, pitchDeg } = computeEulerAngles(invertAffine(bodyFromWorld));
  const cosine = clamp((axes[0][0] + axes[1][1] + axes[2][2] - 1) / 2, -1, 1);
  const angle = Math.acos(cosine) / RADIANS_PER_DEGREE;
  return { yaw: yawDeg, roll: rollDeg, pitch: pitchDeg, angle };
}

export const assessOrgan = ({ reviewReasons, frame, mirroredSigns }: OrientedOrgan): Quality =>
  createQuality(
    [
      ...reviewReasons,
      ...frame.reviewReasons,
      mirroredSigns && createDiagnostic('body.opposite-side'),
    ],
    [createDiagnostic('body.frame-unique')],
  );

export function measureOrgan(organ: OrientedOrgan): BodyMeasurements {
  const { frame, mask, image } = organ;
  const boundsMm = computeBodyBounds(organ);
  const voxelCount = countMaskVoxels(mask);
  const valueSum = image ? computeRowMoments(image, { mask }).mass : voxelCount;
  return {
    centre: frame.centre,
    axes: frame.axes,
    transform: frame.bodyFromWorld,
    volumeMm3: voxelCount * getVoxelVolumeMm3(mask),
    areaMm2: computeSurfaceAreaMm2(organ.surface, mask),
    extentsMm: subtract(boundsMm.high, boundsMm.low),
    boundsMm,
    spreadMm: frame.spreadMm,
    rotation: computeRotation(frame),
    meanValue: valueSum / voxelCount,
    weighting: organ.weighting,
    threshold: organ.threshold,
    quality: assessOrgan(organ),
  };
}
