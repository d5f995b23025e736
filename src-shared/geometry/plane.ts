import {
  transformPoint,
  transformVector,
  composeAffines,
  createAffine,
  createIdentity,
  createRotation,
  createTranslation,
  type Affine,
  type Point,
  type Space,
} from './affine';
import {
  RADIANS_PER_DEGREE,
  addScaled,
  getVectorAngleDeg,
  cross,
  dot,
  norm,
  normalise,
  scale,
  subtract,
  type Vec3,
} from './vector';

/** The normal has unit length and points to the patient's right. */
export interface Plane<In extends Space = 'world'> {
  readonly normal: Vec3;
  readonly point: Point<In>;
}

/** Right-handed rotations in degrees: yaw about superior, roll about anterior. */
export interface PlaneAngles {
  readonly yaw: number;
  readonly roll: number;
}

const RIGHT: Vec3 = [1, 0, 0];

/** The plane through `point`. `normal` is normalised, and negated if it points to the left. */
export const createPlane = (point: Point<'world'>, normal: Vec3): Plane => ({
  normal: scale(normalise(normal), normal[0] < 0 ? -1 : 1),
  point,
});

export const getPlaneAngles = ({ normal: [x, y, z] }: Plane<Space>): PlaneAngles => ({
  yaw: Math.atan2(y, x) / RADIANS_PER_DEGREE,
  roll: Math.atan2(-z, Math.hypot(x, y)) / RADIANS_PER_DEGREE,
});

export function computeNormalFromAngles({ yaw, roll }: PlaneAngles): Vec3 {
  const yawRad = yaw * RADIANS_PER_DEGREE;
  const rollRad = roll * RADIANS_PER_DEGREE;
  const horizontal = Math.cos(rollRad);
  return [Math.cos(yawRad) * horizontal, Math.sin(yawRad) * horizontal, -Math.sin(rollRad)];
}

/** The signed distance from the world origin to the plane, along its normal. */
export const getPlaneOffsetMm = (plane: Plane<Space>): number => dot(plane.normal, plane.point);

/** Positive on the patient's right. */
export const getSignedDistance = <In extends Space>(plane: Plane<In>, p: Point<In>): number =>
  dot(plane.normal, subtract(p, plane.point));

/** The same plane, with the projection of `centre` as its point. */
export const recentrePlane = <In extends Space>(
  plane: Plane<In>,
  centre: Point<In>,
): Plane<In> => ({
  normal: plane.normal,
  point: addScaled(centre, plane.normal, -getSignedDistance(plane, centre)),
});

export function createPlaneFromAngles(
  angles: PlaneAngles,
  offsetMm: number,
  centre: Point<'world'>,
): Plane {
  const normal = computeNormalFromAngles(angles);
  return recentrePlane(createPlane(scale(normal, offsetMm), normal), centre);
}

/** The angle between two planes, from 0 to 90 degrees. */
export function getPlaneAngleDeg(a: Plane<Space>, b: Plane<Space>): number {
  const angle = getVectorAngleDeg(a.normal, b.normal);
  return Math.min(angle, 180 - angle);
}

export const transformPlane = <From extends Space, To extends Space>(
  rigid: Affine<From, To>,
  plane: Plane<From>,
): Plane<To> => ({
  normal: transformVector(rigid, plane.normal),
  point: transformPoint(rigid, plane.point),
});

export function createReflection<In extends Space>(plane: Plane<In>): Affine<In, In> {
  const { normal } = plane;
  const reflect = (v: Vec3): Vec3 => addScaled(v, normal, -2 * dot(v, normal));
  const origin = scale(normal, 2 * getPlaneOffsetMm(plane));
  return createAffine(reflect([1, 0, 0]), reflect([0, 1, 0]), reflect([0, 0, 1]), origin);
}

/**
 * The smallest rotation that maps the normal to +x, with the plane at x = 0, followed by a pitch
 * (positive lifts the nose). The plane's point keeps its y and z, so the transform of an aligned
 * scan is the identity.
 */
export function createPlaneAlignment(plane: Plane, pitchDeg = 0): Affine<'world', 'aligned'> {
  const { normal, point } = plane;
  const axis = cross(normal, RIGHT);
  const levelling =
    norm(axis) < 1e-12
      ? createIdentity<'world'>()
      : createRotation<'world'>(axis, getVectorAngleDeg(normal, RIGHT), point);
  const rotation = composeAffines(createRotation<'world'>(RIGHT, pitchDeg, point), levelling);
  return composeAffines(createTranslation<'world', 'aligned'>([-point[0], 0, 0]), rotation);
}
