// Simulated acquisition effects. Each changes the voxels, and never the header alone.
import {
  transformPoint,
  getColumn,
  createPoseTransform,
  invertAffine,
  type Pose,
} from '@shared/geometry/affine';
import { findNearestAxes, getSpacingMm } from '@shared/geometry/grid';
import { transformPlane, createPlaneAlignment } from '@shared/geometry/plane';
import { add, normalise, scale, subtract, vec3, type Vec3 } from '@shared/geometry/vector';
import { createSeededRandom } from '../../src-main/core/random';
import { percentile } from '../../src-main/core/statistics';
import { isHounsfield } from '../../src-main/core/volume/hounsfield';
import { cropVolume } from '../../src-main/core/volume/boxes';
import { createCoarserGrid } from '../../src-main/core/volume/downsample';
import { resample } from '../../src-main/core/resample/resample';
import { createSampler } from '../../src-main/core/volume/sampler';
import { createVolume } from '../../src-main/core/volume/volume';
import { createCentredGrid, type KnownHead } from './known-heads';

export type Degradation = (head: KnownHead) => KnownHead;

export const applyDegradations = (
  head: KnownHead,
  degradations: readonly Degradation[],
): KnownHead => degradations.reduce((previous, degradation) => degradation(previous), head);

/** The 80th percentile within 40 mm of the brain's centre, which is white matter in a T1. */
export function estimateTissueLevel({ volume, plane }: KnownHead): number {
  if (isHounsfield(volume)) return 100;
  const { uniform } = createSeededRandom(1);
  const points = Array.from({ length: 2000 }, () =>
    vec3((axis) => plane.point[axis] + 80 * (uniform() - 0.5)),
  );
  return percentile(points.map(createSampler(volume, 0)), 0.8);
}

const mapValues = (head: KnownHead, value: (previous: number, i: number) => number): KnownHead => ({
  ...head,
  volume: createVolume(head.volume, head.volume.data.map(value)),
});

/** Maps each value, given its voxel's position relative to `origin`. */
function mapPositions(
  head: KnownHead,
  origin: Vec3,
  getValue: (previous: number, x: number, y: number, z: number) => number,
): KnownHead {
  const { shape, affine, data } = head.volume;
  const [nx, ny, nz] = shape;
  const [stepX, stepY, stepZ] = getColumn(affine, 0);
  const mapped = data.slice();
  for (let row = 0; row < ny * nz; row++) {
    const [x, y, z] = subtract(transformPoint(affine, [0, row % ny, Math.floor(row / ny)]), origin);
    for (let i = 0, index = row * nx; i < nx; i++, index++)
      mapped[index] = getValue(data[index], x + i * stepX, y + i * stepY, z + i * stepZ);
  }
  return { ...head, volume: createVolume(head.volume, mapped) };
}

/** Rotates the head about its centre inside a fixed field of view of 256 mm. */
export const withPose =
  (pose: Pose, voxelMm = 2): Degradation =>
  ({ volume, plane }) => {
    const transform = createPoseTransform<'world'>(pose, plane.point);
    const grid = createCentredGrid<'world'>(
      add(plane.point, [0.3, 0.2, 0.1]),
      [256, 256, 256],
      voxelMm,
    );
    return {
      volume: resample(volume, grid, { sourceFromTarget: invertAffine(transform) }),
      plane: transformPlane(transform, plane),
    };
  };

/** Averages into slabs across world axis 0 (sagittal), 1 (coronal) or 2 (axial). */
export const withThickSlices =
  (thicknessMm: number, worldAxis = 2): Degradation =>
  (head) => {
    const { volume } = head;
    const axis = findNearestAxes(volume)[worldAxis];
    const factor = thicknessMm / getSpacingMm(volume)[axis];
    const grid = createCoarserGrid(
      volume,
      vec3((i) => (i === axis ? factor : 1)),
    );
    const steps = Math.ceil(factor);
    const layers = Array.from({ length: steps }, (_, step) => {
      const shiftMm = vec3((i) => getColumn(grid.affine, axis)[i] * ((step + 0.5) / steps - 0.5));
      const sourceFromTarget = createPoseTransform<'world'>({ shiftMm });
      return resample(volume, grid, { sourceFromTarget, interpolation: 'linear' }).data;
    });
    const data = layers[0].map((_, i) => {
      let sum = 0;
      for (let step = 0; step < steps; step++) sum += layers[step][i];
      return sum / steps;
    });
    return { ...head, volume: createVolume(grid, data) };
  };

/** Rician noise in MR and Gaussian in CT, with σ as a fraction of white matter, or of 100 HU. */
export const withNoise =
  (fraction: number, seed = 1): Degradation =>
  (head) => {
    const { normal } = createSeededRandom(seed);
    const sigma = fraction * estimateTissueLevel(head);
    if (isHounsfield(head.volume)) return mapValues(head, (value) => value + sigma * normal());
    return mapValues(head, (value) =>
      Math.sqrt((value + sigma * normal()) ** 2 + (sigma * normal()) ** 2),
    );
  };

/** A gain that changes by `fraction` over 160 mm, mostly from left to right. CT has none. */
export const withBiasField =
  (fraction: number): Degradation =>
  (head) => {
    const { volume, plane } = head;
    if (isHounsfield(volume)) return head;
    const [perX, perY, perZ] = scale(normalise([1, 0.4, 0.3]), fraction / 160);
    return mapPositions(
      head,
      plane.point,
      (value, x, y, z) => value * Math.max(0.1, 1 + perX * x + perY * y + perZ * z),
    );
  };

export interface Lesion {
  /** Millimetres right, anterior and superior of the middle of the brain. */
  readonly positionMm: Vec3;
  readonly diameterMm: number;
}

const THREE_LESIONS: readonly Lesion[] = [
  { positionMm: [28, 20, 18], diameterMm: 40 },
  { positionMm: [-30, -35, 22], diameterMm: 20 },
  { positionMm: [13, -30, 0], diameterMm: 20 },
];

/** Adds spheres that are 1.6 times as bright as white matter. */
export const withLesions =
  (lesions = THREE_LESIONS): Degradation =>
  (head) => {
    const { plane } = head;
    const intensity = 1.6 * estimateTissueLevel(head);
    const worldFromAligned = invertAffine(createPlaneAlignment(plane));
    return lesions.reduce((previous, { positionMm, diameterMm }) => {
      const centre = transformPoint(
        worldFromAligned,
        add(positionMm, [0, plane.point[1], plane.point[2]]),
      );
      return mapPositions(previous, centre, (value, x, y, z) =>
        value !== 0 && x * x + y * y + z * z < (diameterMm / 2) ** 2 ? intensity : value,
      );
    }, head);
  };

/** Displaces the midline by up to `shiftMm` along the plane's normal, without moving the skull. */
export const withMidlineShift =
  (shiftMm: number): Degradation =>
  (head) => {
    const { volume, plane } = head;
    const valueAt = createSampler(volume, 0);
    return mapPositions(head, plane.point, (value, x, y, z) => {
      const fraction = 1 - (x / 35) ** 2 - (y / 80) ** 2 - (z / 60) ** 2;
      if (fraction <= 0) return value;
      return valueAt(add(add(plane.point, [x, y, z]), scale(plane.normal, -shiftMm * fraction)));
    });
  };

/** Keeps `fromMm` to `toMm` along a world axis, measured from the middle of the brain. */
export const withCrop =
  (worldAxis: number, fromMm: number, toMm: number): Degradation =>
  (head) => {
    const { volume, plane } = head;
    const axis = findNearestAxes(volume)[worldAxis];
    const middle = transformPoint(invertAffine(volume.affine), plane.point)[axis];
    const ends = [fromMm, toMm].map((mm) =>
      Math.round(middle + mm / volume.affine[worldAxis][axis]),
    );
    const low = Math.max(0, Math.min(...ends));
    const high = Math.min(volume.shape[axis], Math.max(...ends));
    const first = vec3((i) => (i === axis ? low : 0));
    const last = vec3((i) => (i === axis ? high : volume.shape[i]) - 1);
    return { ...head, volume: cropVolume(volume, { first, last }) };
  };

const TILT: Pose = { yawDeg: 9, rollDeg: -6, pitchDeg: 5, shiftMm: [3.3, -2, 4] };

/** The named degradations on which `auto` is tested. */
export const createStandardDegradations = (voxelMm: number): Record<string, Degradation[]> => {
  const pose = (yawDeg: number, rollDeg: number, pitchDeg: number): Degradation[] => [
    withPose({ yawDeg, rollDeg, pitchDeg, shiftMm: [-5.4, 3, 2] }, voxelMm),
  ];
  const withTilt = withPose(TILT, voxelMm);
  return {
    'Yaw 9°, roll −6°, pitch 5°': [withTilt],
    'Yaw 45°': pose(45, 0, 0),
    'Roll −45°': pose(0, -45, 0),
    'Yaw −30°, roll 30°, pitch −25°': pose(-30, 30, -25),
    'Yaw 45°, roll 45°, pitch 25°': pose(45, 45, 25),
    'Yaw −45°, roll 45°, pitch −25°': pose(-45, 45, -25),
    'Axial slices of 7 mm': [withTilt, withThickSlices(7)],
    'Sagittal slices of 7 mm': [withTilt, withThickSlices(7, 0)],
    'Noise at 15% of white matter': [withTilt, withNoise(0.15)],
    'Bias field of 40%': [withTilt, withBiasField(0.4)],
    'Lesions of 40, 20 and 20 mm': [withTilt, withLesions()],
    'An 80 mm slab': [withTilt, withCrop(2, -35, 45)],
  };
};
