import type { ViewPose } from '@shared/results/cone-beam';
import {
  computeEulerAngles,
  transformPoint,
  composeAffines,
  createPoseTransform,
  type Affine,
} from '@shared/geometry/affine';
import { createPlane, type Plane } from '@shared/geometry/plane';
import {
  RADIANS_PER_DEGREE,
  addScaled,
  createPerpendicularAxes,
  subtract,
  type Vec3,
} from '@shared/geometry/vector';
import { sampleHemisphere } from '../plane/direction';
import { mean } from '../statistics';
import { getPixelSizeAtPoint, findIsocentre, projectToPixel, type Camera } from './camera';
import type { Projections } from './projections';

export const ZERO_POSE: ViewPose = [0, 0, 0, 0, 0, 0];

/** Errors are measured on a sphere about as large as a brain. */
const PROBE_RADIUS_MM = 70;
const PROBES = sampleHemisphere(12);

export const createViewTransform = (
  [x, y, z, pitchDeg, rollDeg, yawDeg]: ViewPose,
  centre: Vec3,
): Affine => createPoseTransform({ shiftMm: [x, y, z], pitchDeg, rollDeg, yawDeg }, centre);

export function getViewPose(transform: Affine, centre: Vec3): ViewPose {
  const { pitchDeg, rollDeg, yawDeg } = computeEulerAngles(transform);
  return [...subtract(transformPoint(transform, centre), centre), pitchDeg, rollDeg, yawDeg];
}

/** The plane turned by two angles in degrees about its point, and shifted along its normal. */
export function perturbPlane({ normal, point }: Plane, [a, b, mm]: readonly number[]): Plane {
  const [first, second] = createPerpendicularAxes(normal);
  const tiltedNormal = addScaled(
    addScaled(normal, first, a * RADIANS_PER_DEGREE),
    second,
    b * RADIANS_PER_DEGREE,
  );
  return createPlane(addScaled(point, normal, mm), tiltedNormal);
}

export const computeMeanPose = (poses: readonly ViewPose[]): ViewPose =>
  ZERO_POSE.map((_, i) => poses.reduce((sum, pose) => sum + pose[i], 0) / poses.length);

/** The cameras in the moving object's frame: each matrix P becomes P·T. */
export const applyPosesToCameras = (
  cameras: readonly Camera[],
  poses: readonly ViewPose[],
  centre: Vec3,
): Camera[] =>
  cameras.map((camera, view) => composeAffines(camera, createViewTransform(poses[view], centre)));

/**
 * The horizontal and vertical offsets between two camera sets' projections of probe points, scaled
 * to the object.
 */
export function computeReprojectionOffsetsMm(
  a: readonly Camera[],
  b: readonly Camera[],
  centre: Vec3,
): number[][] {
  const points = PROBES.flatMap((direction) =>
    [-1, 1].map((side) => addScaled(centre, direction, side * PROBE_RADIUS_MM)),
  );
  return a.flatMap((camera, view) => {
    const pixelMm = getPixelSizeAtPoint(camera, centre);
    return points.map((point) => {
      const first = projectToPixel(camera, point);
      const second = projectToPixel(b[view], point);
      return pixelMm.map((mm, axis) => (first[axis] - second[axis]) * mm);
    });
  });
}

export const computeReprojectionErrorMm = (
  a: readonly Camera[],
  b: readonly Camera[],
  centre: Vec3,
): number =>
  mean(computeReprojectionOffsetsMm(a, b, centre).map((offset) => Math.hypot(...offset)));

/** The same views, with the motion applied to their cameras. */
export const applyPosesToProjections = (
  projections: Projections,
  poses: readonly ViewPose[],
): Projections => ({
  ...projections,
  cameras: applyPosesToCameras(projections.cameras, poses, findIsocentre(projections.cameras)),
});
