// Known midline shifts: a healthy head's voxels, moved as a mass would move them.
import {
  transformPoint,
  getColumn,
  composeAffines,
  invertAffine,
  type Affine,
  type Point,
} from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import {
  addScaled,
  clamp,
  dot,
  normalise,
  cross,
  subtract,
  vec3,
  type Vec3,
} from '@shared/geometry/vector';
import { median } from '../../src-main/core/statistics';
import { computePointsBox, createBoxGrid, expandBox } from '../../src-main/core/volume/boxes';
import { createSampler } from '../../src-main/core/volume/sampler';
import { toImage, type Image, type Volume } from '../../src-main/core/volume/volume';

/** Lengths are millimetres right, anterior and superior of the septum, for a push to the right. */
export interface PushShape {
  readonly centre: Vec3;
  readonly halfAxesMm: Vec3;
  /** The fraction of the full push at a distance from the centre, where the ellipsoid's surface is 1. */
  readonly profile: (radius: number) => number;
  readonly direction: Vec3;
}

const bell = (radius: number): number => Math.cos((Math.PI * radius) / 2) ** 2;
const dome = (radius: number): number => (1 - radius ** 2) ** 2;
const cone = (radius: number): number => 1 - Math.hypot(radius, 0.2) / Math.hypot(1, 0.2);
const RIGHT: Vec3 = [1, 0, 0];

/** Masses near the ventricles. */
export const DEEP_PUSH_SHAPES = {
  central: { centre: [0, 0, 0], halfAxesMm: [52, 58, 40], profile: bell, direction: RIGHT },
  /** A mass on the left, which flattens the near ventricle. */
  lateral: { centre: [-10, -8, 4], halfAxesMm: [52, 62, 46], profile: dome, direction: RIGHT },
  frontal: { centre: [0, 10, 4], halfAxesMm: [48, 44, 40], profile: bell, direction: RIGHT },
} satisfies Record<string, PushShape>;

export const OTHER_PUSH_SHAPES = {
  /** A collection over the whole hemisphere. */
  broad: { centre: [-4, -16, 6], halfAxesMm: [58, 76, 54], profile: dome, direction: RIGHT },
  peaked: { centre: [4, -3, -3], halfAxesMm: [50, 52, 40], profile: cone, direction: RIGHT },
  /** A mass high on the left, which pushes down and back as well. */
  oblique: {
    centre: [-6, 2, 8],
    halfAxesMm: [54, 54, 46],
    profile: bell,
    direction: [1, -0.2, -0.3],
  },
} satisfies Record<string, PushShape>;

/** The middle of the septum, in the template. */
const SEPTUM: Point<'aligned'> = [0, 4, 11];

/** Moves the middle of the septum by `shiftMm` to the right, or to the left if that is negative. */
export function applyPush(
  volume: Volume,
  worldFromTemplate: Affine<'aligned', 'world'>,
  { centre, halfAxesMm, profile, direction }: PushShape,
  shiftMm: number,
): Image {
  const [right, anterior] = [0, 1].map((axis) => normalise(getColumn(worldFromTemplate, axis)));
  const sideways = vec3((i) => Math.sign(shiftMm) * right[i]);
  const axes = [sideways, anterior, cross(right, anterior)];
  const toWorld = (local: Vec3): Vec3 =>
    vec3((i) =>
      dot(
        local,
        vec3((axis) => axes[axis][i]),
      ),
    );
  const septum = transformPoint(worldFromTemplate, SEPTUM);
  const middle = addScaled(septum, toWorld(centre), 1);
  const getPushFraction = (point: Point<'world'>): number => {
    const offset = subtract(point, middle);
    const scaled = vec3((i) => dot(offset, axes[i]) / halfAxesMm[i]);
    const radius = Math.sqrt(dot(scaled, scaled));
    return radius < 1 ? profile(radius) : 0;
  };
  // The warp maps target to source, so its amplitude is normalised at the septum's target position.
  const move = toWorld(direction);
  const fullMm = Math.abs(shiftMm) / getPushFraction(addScaled(septum, move, Math.abs(shiftMm)));

  const image = toImage(volume);
  const sample = createSampler(volume);
  const box = expandBox(volume, computePointsBox(volume, [middle]), Math.max(...halfAxesMm));
  const part = createBoxGrid(volume, box);
  const [nx, ny] = volume.shape;
  for (let i = 0; i < part.shape[0] * part.shape[1] * part.shape[2]; i++) {
    const voxel = unravelIndex(part, i);
    const point = transformPoint(part.affine, voxel);
    const fraction = getPushFraction(point);
    const value = fraction > 0 ? sample(addScaled(point, move, -fullMm * fraction)) : NaN;
    if (Number.isNaN(value)) continue;
    const [x, y, z] = vec3((axis) => voxel[axis] + box.first[axis]);
    image.data[x + nx * (y + ny * z)] = value;
  }
  return { ...image, hounsfield: volume.hounsfield };
}

/** How far the ventricle that a mass flattens reaches from the septum, and its middle. */
const VENTRICLE_MM = { centre: [-2, 13], halfAxes: [24, 42, 20] };

/**
 * Fills the lateral ventricle on one side with white matter, as when a mass presses it flat. The
 * other ventricle is then the most symmetric thing near the septum.
 */
export function fillOneVentricle(
  volume: Volume,
  worldFromTemplate: Affine<'aligned', 'world'>,
  flattenedSide: 1 | -1,
): Image {
  const image = toImage(volume);
  const sample = createSampler(volume);
  const white = median(
    [-30, -20, -10, 0, 10].flatMap((y) =>
      [-26, 26].map((x) => sample(transformPoint(worldFromTemplate, [x, y, 32]))),
    ),
  );
  const templateFromVoxel = composeAffines(invertAffine(worldFromTemplate), volume.affine);
  const { centre, halfAxes } = VENTRICLE_MM;
  for (let i = 0; i < image.data.length; i++) {
    const [x, y, z] = transformPoint(templateFromVoxel, unravelIndex(volume, i));
    if (x * flattenedSide < 0) continue;
    const radius = Math.hypot(
      x / halfAxes[0],
      (y - centre[0]) / halfAxes[1],
      (z - centre[1]) / halfAxes[2],
    );
    const fraction = clamp(4 * (1 - radius), 0, 1) * clamp(Math.abs(x) - 1.5, 0, 1);
    image.data[i] += fraction * (white - image.data[i]);
  }
  return { ...image, hounsfield: volume.hounsfield };
}
