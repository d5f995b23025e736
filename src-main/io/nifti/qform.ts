import { getColumn, computeDeterminant, createAffine, type Affine } from '@shared/geometry/affine';
import { dot, norm, normalise, scale, vec3, type Vec3 } from '@shared/geometry/vector';

/** NIfTI's representation of a grid without shear. */
export interface Qform {
  /** b, c and d of a unit quaternion whose a is not negative. */
  readonly quaternion: Vec3;
  readonly spacing: Vec3;
  /** -1 when the voxel axes are left-handed. */
  readonly handedness: 1 | -1;
  readonly origin: Vec3;
}

/** Below this, a² is only the float32 rounding of b, c and d, and the rotation is 180°. */
const HALF_TURN_ROUNDING = 1e-7;
/** The cosine between two axes that still counts as a right angle: 0.03 mm over 300 mm. */
const MAX_SHEAR_COSINE = 1e-4;

export function convertQformToAffine(qform: Qform): Affine<'voxel', 'world'> {
  const { quaternion, spacing, handedness, origin } = qform;
  const aSquared = 1 - dot(quaternion, quaternion);
  const a = aSquared < HALF_TURN_ROUNDING ? 0 : Math.sqrt(aSquared);
  const [b, c, d] = a === 0 ? normalise(quaternion) : quaternion;
  const x: Vec3 = [1 - 2 * (c * c + d * d), 2 * (b * c + a * d), 2 * (b * d - a * c)];
  const y: Vec3 = [2 * (b * c - a * d), 1 - 2 * (b * b + d * d), 2 * (c * d + a * b)];
  const z: Vec3 = [2 * (b * d + a * c), 2 * (c * d - a * b), 1 - 2 * (b * b + c * c)];
  return createAffine(
    scale(x, spacing[0]),
    scale(y, spacing[1]),
    scale(z, spacing[2] * handedness),
    origin,
  );
}

/** Each row is the quaternion times four times one component. The largest is the most accurate. */
function computeQuaternion(x: Vec3, y: Vec3, z: Vec3): Vec3 {
  const rows = [
    [1 + x[0] + y[1] + z[2], y[2] - z[1], z[0] - x[2], x[1] - y[0]],
    [y[2] - z[1], 1 + x[0] - y[1] - z[2], x[1] + y[0], z[0] + x[2]],
    [z[0] - x[2], x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1]],
    [x[1] - y[0], z[0] + x[2], y[2] + z[1], 1 - x[0] - y[1] + z[2]],
  ];
  const diagonal = rows.map((row, index) => row[index]);
  const best = rows[diagonal.indexOf(Math.max(...diagonal))];
  const length = Math.hypot(...best) * (best[0] < 0 ? -1 : 1);
  return vec3((i) => best[i + 1] / length);
}

/** Undefined for a sheared grid, which no qform can describe. */
export function convertAffineToQform(affine: Affine): Qform | undefined {
  const [x, y, z] = [0, 1, 2].map((axis) => normalise(getColumn(affine, axis)));
  if ([dot(x, y), dot(y, z), dot(z, x)].some((cosine) => Math.abs(cosine) > MAX_SHEAR_COSINE)) {
    return undefined;
  }
  const handedness = computeDeterminant(affine) < 0 ? -1 : 1;
  return {
    quaternion: computeQuaternion(x, y, scale(z, handedness)),
    spacing: vec3((axis) => norm(getColumn(affine, axis))),
    handedness,
    origin: getColumn(affine, 3),
  };
}
