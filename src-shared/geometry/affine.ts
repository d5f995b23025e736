import { RADIANS_PER_DEGREE, cross, dot, normalise, scale, vec3, type Vec3 } from './vector';

/**
 * `voxel` is array indices, with integers at voxel centres. `world` is the scan's RAS coordinates
 * in millimetres. `aligned` is RAS millimetres after alignment. `body` is an organ's frame.
 */
export type Frame = 'voxel' | Space;
export type Space = 'world' | 'aligned' | 'body';

declare const frames: unique symbol;

export type Point<In extends Frame> = Vec3 & { readonly [frames]?: In };

type Row = readonly [number, number, number, number];

/** A 4×4 matrix as four rows. The frames are compile-time brands, so the value is plain JSON. */
export type Affine<From extends Frame = Frame, To extends Frame = Frame> = readonly [
  Row,
  Row,
  Row,
  Row,
] & { readonly [frames]?: readonly [From, To] };

/** The affine that maps the unit vectors to `x`, `y` and `z`, and zero to `origin`. */
export function createAffine<From extends Frame, To extends Frame>(
  x: Vec3,
  y: Vec3,
  z: Vec3,
  origin: Vec3 = [0, 0, 0],
): Affine<From, To> {
  const row = (r: number): Row => [x[r], y[r], z[r], origin[r]];
  return [row(0), row(1), row(2), [0, 0, 0, 1]];
}

/** Column 0, 1 or 2 is an axis; column 3 is the origin. */
export const getColumn = (m: Affine, index: number): Vec3 => [
  m[0][index],
  m[1][index],
  m[2][index],
];

export const createTranslation = <From extends Frame, To extends Frame = From>(
  offset: Vec3,
): Affine<From, To> => createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1], offset);

export const createIdentity = <From extends Frame, To extends Frame = From>(): Affine<From, To> =>
  createTranslation([0, 0, 0]);

/** Casts the frame types of `m`, where one frame is used as another. */
export const castAffine = <From extends Frame, To extends Frame>(m: Affine): Affine<From, To> => [
  m[0],
  m[1],
  m[2],
  m[3],
];

export const transformVector = (m: Affine, v: Vec3): Vec3 => [
  dot(m[0], v),
  dot(m[1], v),
  dot(m[2], v),
];

export const transformPoint = <From extends Frame, To extends Frame>(
  m: Affine<From, To>,
  p: Point<NoInfer<From>>,
): Point<To> => [dot(m[0], p) + m[0][3], dot(m[1], p) + m[1][3], dot(m[2], p) + m[2][3]];

/** Applies `first`, then `second`: `composeAffines(alignedFromWorld, worldFromVoxel)`. */
export function composeAffines<A extends Frame, B extends Frame, C extends Frame>(
  second: Affine<B, C>,
  first: Affine<A, NoInfer<B>>,
): Affine<A, C> {
  const [x, y, z] = first;
  const composeRow = (row: Row): Row => [
    row[0] * x[0] + row[1] * y[0] + row[2] * z[0],
    row[0] * x[1] + row[1] * y[1] + row[2] * z[1],
    row[0] * x[2] + row[1] * y[2] + row[2] * z[2],
    row[0] * x[3] + row[1] * y[3] + row[2] * z[3] + row[3],
  ];
  return [composeRow(second[0]), composeRow(second[1]), composeRow(second[2]), [0, 0, 0, 1]];
}

export const computeDeterminant = (m: Affine): number =>
  dot(getColumn(m, 0), cross(getColumn(m, 1), getColumn(m, 2)));

export function invertAffine<From extends Frame, To extends Frame>(
  m: Affine<From, To>,
): Affine<To, From> {
  const row = (a: number, b: number): Row => {
    const linear = scale(cross(getColumn(m, a), getColumn(m, b)), 1 / computeDeterminant(m));
    return [...linear, -dot(linear, getColumn(m, 3))];
  };
  return [row(1, 2), row(2, 0), row(0, 1), [0, 0, 0, 1]];
}

/** A right-handed rotation about the line through `centre` along `axis`. */
export function createRotation<In extends Frame>(
  axis: Vec3,
  angleDeg: number,
  centre: Vec3 = [0, 0, 0],
): Affine<In, In> {
  const unit = normalise(axis);
  const cos = Math.cos(angleDeg * RADIANS_PER_DEGREE);
  const sin = Math.sin(angleDeg * RADIANS_PER_DEGREE);
  const rotate = (v: Vec3): Vec3 => {
    const tangent = cross(unit, v);
    return vec3((i) => v[i] * cos + tangent[i] * sin + unit[i] * dot(unit, v) * (1 - cos));
  };
  const rotatedCentre = rotate(centre);
  const origin = vec3((i) => centre[i] - rotatedCentre[i]);
  return createAffine(rotate([1, 0, 0]), rotate([0, 1, 0]), rotate([0, 0, 1]), origin);
}

export interface Pose {
  readonly yawDeg?: number;
  readonly rollDeg?: number;
  readonly pitchDeg?: number;
  readonly shiftMm?: Vec3;
}

/** Applies pitch about right, roll about anterior, yaw about superior, and then the translation. */
export function createPoseTransform<In extends Frame>(
  pose: Pose,
  centre: Vec3 = [0, 0, 0],
): Affine<In, In> {
  return [
    createRotation<In>([1, 0, 0], pose.pitchDeg ?? 0, centre),
    createRotation<In>([0, 1, 0], pose.rollDeg ?? 0, centre),
    createRotation<In>([0, 0, 1], pose.yawDeg ?? 0, centre),
    createTranslation<In>(pose.shiftMm ?? [0, 0, 0]),
  ].reduce((transform, step) => composeAffines(step, transform));
}

/** The angles for which `createPoseTransform` returns the rotation `m`. */
export function computeEulerAngles(m: Affine): Required<Omit<Pose, 'shiftMm'>> {
  return {
    yawDeg: Math.atan2(m[1][0], m[0][0]) / RADIANS_PER_DEGREE,
    rollDeg: Math.atan2(-m[2][0], Math.hypot(m[0][0], m[1][0])) / RADIANS_PER_DEGREE,
    pitchDeg: Math.atan2(m[2][1], m[2][2]) / RADIANS_PER_DEGREE,
  };
}

/** LPS (DICOM, ITK) to RAS. It is its own inverse. */
export const RAS_FROM_LPS: Affine<'world', 'world'> = createAffine(
  [-1, 0, 0],
  [0, -1, 0],
  [0, 0, 1],
);
