import {
  transformPoint,
  composeAffines,
  createIdentity,
  invertAffine,
} from '@shared/geometry/affine';
import { unravelIndex, countVoxels, type Grid } from '@shared/geometry/grid';
import { clamp, type Vec3 } from '@shared/geometry/vector';
import { smooth } from '../../src-main/core/volume/smooth';
import {
  thresholdImage,
  createVolume,
  type Image,
  type Mask,
} from '../../src-main/core/volume/volume';
import { createGridAround, type WorldPose } from './poses';

/** An image of a function of position, with the function's origin and axes moved by `pose`. */
export function renderFunction(
  grid: Grid,
  getValue: (point: Vec3) => number,
  pose: WorldPose = createIdentity(),
): Image {
  const localFromVoxel = composeAffines(invertAffine(pose), grid.affine);
  const data = new Float32Array(countVoxels(grid));
  for (let i = 0; i < data.length; i++)
    data[i] = getValue(transformPoint(localFromVoxel, unravelIndex(grid, i)));
  return createVolume(grid, data);
}

export const createEllipsoidMask = (grid: Grid, [a, b, c]: Vec3, pose?: WorldPose): Mask =>
  thresholdImage(
    renderFunction(grid, ([x, y, z]) => 1 - (x / a) ** 2 - (y / b) ** 2 - (z / c) ** 2, pose),
    0,
  );

export const computeEllipsoidVolume = ([a, b, c]: Vec3): number => (4 / 3) * Math.PI * a * b * c;

/** The surface integral, by the midpoint rule over one octant. */
export function computeEllipsoidArea([a, b, c]: Vec3, steps = 400): number {
  let sum = 0;
  for (let i = 0; i < steps; i++) {
    for (let j = 0; j < steps; j++) {
      const height = (i + 0.5) / steps;
      const angle = ((j + 0.5) / steps) * (Math.PI / 2);
      const ring = Math.sqrt(1 - height ** 2);
      sum += Math.hypot(
        b * c * ring * Math.cos(angle),
        a * c * ring * Math.sin(angle),
        a * b * height,
      );
    }
  }
  return (4 * Math.PI * sum) / steps ** 2;
}

const computeLength = (x: number, y: number, z: number): number => Math.sqrt(x * x + y * y + z * z);

/** A union whose corners are filled in. */
const computeSmoothUnion = (a: number, b: number): number =>
  (a + b + Math.sqrt((a - b) ** 2 + 4)) / 2 - 0.5;

/** Millimetres under the surface of a synthetic long bone along y, which has no plane of symmetry. */
function computeBoneDepthMm([x, y, z]: Vec3): number {
  const shaft = Math.min(5.5 + (y + 4) ** 2 / 130 - computeLength(x * 1.15, 0, z * 0.9), y + 18);
  const head = 8 - computeLength(x, y + 19, z + 2);
  const knob = 4 - computeLength(x - 7, y + 15, z + 4);
  return Math.min(computeSmoothUnion(shaft, computeSmoothUnion(head, knob)), 24 - y);
}

/** That bone's mask, without what lies beyond `endMm` along its y. */
export const createBoneMask = (pose?: WorldPose, endMm = Infinity): Mask =>
  thresholdImage(
    renderFunction(
      createGridAround([0, 0, 0], [72, 72, 72]),
      (point) => Math.min(computeBoneDepthMm(point), endMm - point[1]),
      pose,
    ),
    0,
  );

const JOINT_MM = 1.6;
const AIR = -1000;
const SOFT_TISSUE = 40;
const MARROW = 110;
const CORTEX = 1300;

/** The long bone, a block behind it and a ball in front, each across a narrow joint. */
function getToeValue([x, y, z]: Vec3): number {
  const long = computeBoneDepthMm([x, y, z]);
  const block = Math.min(11 - computeLength(x * 1.15, 0, z * 0.9), y - 24 - JOINT_MM, 42 - y);
  const ball = Math.min(9 - computeLength(x, y + 33, z + 2), -long - JOINT_MM);
  const depth = Math.max(long, block, ball);
  const background = computeLength(x, Math.max(0, Math.abs(y) - 32), z) < 20 ? SOFT_TISSUE : AIR;
  const wall = clamp(depth + 0.5, 0, 1) - clamp(depth - 1, 0, 1);
  return (depth > 0 ? MARROW : background) + wall * CORTEX;
}

/** Points in the synthetic CT's bones. */
export const TOES = { right: [22, 0, 0], left: [-22, 0, 0], block: [22, 34, 0] } as const;

/** A synthetic CT of two toes that mirror each other. */
export function createToesCt(): Image {
  const grid = createGridAround([0, 0, 0], [96, 112, 48]);
  return smooth(
    renderFunction(grid, ([x, y, z]) => getToeValue([Math.abs(x) - TOES.right[0], y, z])),
    0.6,
  );
}
