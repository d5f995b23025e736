// Heads whose plane is known, for experiments and tests.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import {
  createAffine,
  createPoseTransform,
  invertAffine,
  type Pose,
  type Space,
} from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import {
  transformPlane,
  getSignedDistance,
  createPlaneAlignment,
  getPlaneAngleDeg,
  type Plane,
} from '@shared/geometry/plane';
import { vec3, type Vec3 } from '@shared/geometry/vector';
import { resample } from '../../src-main/core/resample/resample';
import { castToWorld, toImage, type Image } from '../../src-main/core/volume/volume';
import { mean } from '../../src-main/core/statistics';
import { readScan } from '../../src-main/io/scans/read-scan';
import { getRealScanPath } from '../prerequisites';

export interface KnownHead {
  readonly volume: Image;
  /** Its point lies near the middle of the brain. */
  readonly plane: Plane;
}

export interface ReferencePlane extends Plane {
  readonly scan: string;
  readonly source: 'hemisphere-labels' | 'model-labelled';
}

export const SAMPLE = 'assets/sample.nii.gz';
/** The pose of the sample relative to Colin27, whose fissure is about 1° from x = 0. */
export const SAMPLE_POSE: Pose = { yawDeg: 12, rollDeg: -8, shiftMm: [4, 0, 0] };
const STRAIGHT: Plane = { normal: [1, 0, 0], point: [0, -18, 14] };

export const loadSampleHead = async (): Promise<KnownHead> => ({
  volume: toImage((await readScan(SAMPLE)).volume),
  plane: transformPlane(createPoseTransform(SAMPLE_POSE), STRAIGHT),
});

export const readReferencePlanes = (): ReferencePlane[] =>
  (
    JSON.parse(readFileSync(getRealScanPath('reference.json'), 'utf8')) as {
      planes: ReferencePlane[];
    }
  ).planes;

export const getScanName = ({ scan }: Pick<ReferencePlane, 'scan'>): string =>
  path.basename(scan).replace(/\..*/, '');

export const loadRealHead = async (reference: ReferencePlane): Promise<KnownHead> => ({
  volume: toImage((await readScan(getRealScanPath(reference.scan))).volume),
  plane: { normal: reference.normal, point: reference.point },
});

/** Cubic voxels along the world's axes, filling a box around `centre`. */
export function createCentredGrid<In extends Space>(
  centre: Vec3,
  sizeMm: Vec3,
  voxelMm: number,
): Grid<In> {
  const shape = vec3((axis) => Math.round(sizeMm[axis] / voxelMm));
  const origin = vec3((axis) => centre[axis] - ((shape[axis] - 1) * voxelMm) / 2);
  return { shape, affine: createAffine([voxelMm, 0, 0], [0, voxelMm, 0], [0, 0, voxelMm], origin) };
}

/** The head's right half joined to its reflection, so that the plane is exactly x = 0. */
export function createMirroredHead(head: KnownHead, voxelMm: number): KnownHead {
  const point: Vec3 = [0, head.plane.point[1], head.plane.point[2]];
  const grid = createCentredGrid<'aligned'>(point, [200, 240, 220], voxelMm);
  const sourceFromTarget = invertAffine(createPlaneAlignment(head.plane));
  const volume = resample(head.volume, grid, { sourceFromTarget });
  const [width] = grid.shape;
  for (let row = 0; row < volume.data.length; row += width) {
    for (let x = 0; x < width / 2; x++) volume.data[row + x] = volume.data[row + width - 1 - x];
  }
  return { volume: castToWorld(volume), plane: { normal: [1, 0, 0], point } };
}

export interface PlaneError {
  readonly angleDeg: number;
  readonly offsetMm: number;
}

export const measurePlaneError = (plane: Plane, expected: Plane): PlaneError => ({
  angleDeg: getPlaneAngleDeg(plane, expected),
  offsetMm: Math.abs(getSignedDistance(plane, expected.point)),
});

export const formatMeanAndWorst = (errors: readonly number[], unit: string): string =>
  [mean(errors), Math.max(...errors)].map((error) => `${error.toFixed(2)}${unit}`).join(', ');
