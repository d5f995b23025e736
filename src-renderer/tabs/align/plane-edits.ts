import { createRotation } from '@shared/geometry/affine';
import {
  getPlaneAngles,
  transformPlane,
  computeNormalFromAngles,
  getPlaneOffsetMm,
} from '@shared/geometry/plane';
import { createPlane, getSignedDistance, type Plane } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE, add, addScaled, clamp, cross, dot } from '@shared/geometry/vector';
import { createPerpendicularAxes, scale, subtract, type Vec3 } from '@shared/geometry/vector';
import { scaleToSubject } from '../../state/subject';

export interface PlaneParameters {
  readonly yaw: number;
  readonly roll: number;
  readonly offset: number;
}

/** At 90° the normal no longer says which side is the patient's right. */
const MAX_ANGLE_DEG = 89.9;

export const getPlaneParameters = (plane: Plane): PlaneParameters => ({
  ...getPlaneAngles(plane),
  offset: getPlaneOffsetMm(plane),
});

export const translatePlane = ({ normal, point }: Plane, by: Vec3): Plane => ({
  normal,
  point: addScaled(point, normal, dot(by, normal)),
});

/** An angle turns the plane about its point, in the head, and not about the scanner's origin. */
export function withPlaneParameter(
  plane: Plane,
  name: keyof PlaneParameters,
  value: number,
): Plane {
  if (name === 'offset')
    return translatePlane(plane, scale(plane.normal, value - getPlaneOffsetMm(plane)));
  const angles = { ...getPlaneAngles(plane), [name]: clamp(value, -MAX_ANGLE_DEG, MAX_ANGLE_DEG) };
  return createPlane(plane.point, computeNormalFromAngles(angles));
}

/** Turns the plane about the line through `pivot` along `axis`, as `from` turns towards `to`. */
export function rotatePlane(plane: Plane, axis: Vec3, pivot: Vec3, from: Vec3, to: Vec3): Plane {
  const before = subtract(from, pivot);
  const after = subtract(to, pivot);
  const angle = Math.atan2(dot(cross(before, after), axis), dot(before, after));
  const turned = transformPlane(
    createRotation<'world'>(axis, angle / RADIANS_PER_DEGREE, pivot),
    plane,
  );
  return createPlane(turned.point, turned.normal);
}

export interface PointFit {
  readonly plane: Plane;
  /** False if the points are nearly collinear or coincident. The undetermined tilt is unchanged. */
  readonly determined: boolean;
  readonly worstMm: number;
}

/** Below this spread, a click error of 1 mm would tilt the plane by several degrees. */
const MIN_SPREAD_MM = 5;
/**
 * Each iteration measures distances along the previous normal, so they converge to orthogonal
 * distances.
 */
const FIT_ITERATIONS = 4;

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/**
 * One least-squares iteration: the slope along each principal direction of the points in the plane.
 */
function fitNormal(normal: Vec3, offsets: readonly Vec3[]): { normal: Vec3; spans: number } {
  const computeMoment = (a: Vec3, b: Vec3): number =>
    sum(offsets.map((p) => dot(p, a) * dot(p, b)));
  const [u, v] = createPerpendicularAxes(normal);
  const angle = Math.atan2(2 * computeMoment(u, v), computeMoment(u, u) - computeMoment(v, v)) / 2;
  const longest = addScaled(scale(u, Math.cos(angle)), v, Math.sin(angle));
  const spannedAxes = [longest, cross(normal, longest)].filter(
    (direction) =>
      computeMoment(direction, direction) / offsets.length > scaleToSubject(MIN_SPREAD_MM) ** 2,
  );
  return {
    normal: spannedAxes.reduce(
      (n, direction) =>
        addScaled(
          n,
          direction,
          -computeMoment(direction, normal) / computeMoment(direction, direction),
        ),
      normal,
    ),
    spans: spannedAxes.length,
  };
}

/**
 * Fits a plane to midline points. An unconstrained fit to points in one axial slice would return
 * that slice, so the fit starts from `start` and tilts it only along directions that the points
 * span.
 */
export function fitPoints(points: readonly Vec3[], start: Plane): PointFit {
  const middle = scale(points.reduce(add), 1 / points.length);
  const offsets = points.map((point) => subtract(point, middle));
  let plane = createPlane(middle, start.normal);
  let spans = 0;
  for (let round = 0; round < FIT_ITERATIONS; round++) {
    const tilt = fitNormal(plane.normal, offsets);
    [plane, spans] = [createPlane(middle, tilt.normal), tilt.spans];
  }
  const worstMm = Math.max(...points.map((point) => Math.abs(getSignedDistance(plane, point))));
  return { plane, determined: spans === 2, worstMm };
}
