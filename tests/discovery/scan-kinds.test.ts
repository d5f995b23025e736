import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import {
  transformPoint,
  createPoseTransform,
  createIdentity,
  invertAffine,
} from '@shared/geometry/affine';
import { unravelIndex, countVoxels } from '@shared/geometry/grid';
import { getPlaneAngleDeg } from '@shared/geometry/plane';
import { findReferenceFrames } from '../../src-main/core/volume/reference-frame';
import { getScanKind } from '../../src-main/io/scans/classify-scan';
import { readScan } from '../../src-main/io/scans/read-scan';
import { resampleScan } from '../../src-main/workflows/resample/resample-scan';
import { reorient } from '../../src-main/workflows/study/reorient';
import { describeWith, realScan } from '../support/real-data';
import { writeInputScans, head, t1 } from '../study/visit';

const createVolume = (shape, ArrayType, getValue) => {
  const grid = { shape, affine: createIdentity() };
  const data = ArrayType.from({ length: countVoxels(grid) }, (_, index) =>
    getValue(...unravelIndex(grid, index), index),
  );
  return { ...grid, data };
};
const getNoise = (index) => Math.abs(Math.sin(index * 12.9898) * 43758.5453) % 1;
const wrapPhase = (radians) => Math.atan2(Math.sin(radians), Math.cos(radians));
const getPhaseRamp = (x, y, z) => 0.41 * x + 0.23 * y - 0.17 * z;

const CUBE = [40, 40, 40];
const isInBall = (x, y, z) => Math.hypot(x - 20, y - 20, z - 20) < 15;
const getParcel = (x, y, z) => 1 + (x >> 2) + 10 * (y >> 3) + 50 * (z >> 3);

it.each([
  ['parcels', 'labels', Int16Array, getParcel],
  ['four values at random', 'labels', Uint8Array, (x, y, z, index) => 4 * getNoise(index)],
  ['two labels and -100', 'labels', Int16Array, (x) => [0, 1, 2, -100][Math.floor(x / 10)]],
  [
    'parcels in -100',
    'labels',
    Int16Array,
    (...voxel) => (isInBall(...voxel) ? getParcel(...voxel) : -100),
  ],
  [
    'parcels in -999',
    'labels',
    Int16Array,
    (...voxel) => (isInBall(...voxel) ? getParcel(...voxel) : -999),
  ],
  ['negative parcels', 'labels', Int16Array, (x, y, z) => -getParcel(x, y, z)],
  ['numbered points', 'labels', Uint8Array, (x, y, z, index) => (index % 701 ? 0 : index / 701)],
  [
    'a CT without noise',
    'intensities',
    Int16Array,
    (...voxel) => (isInBall(...voxel) ? 30 : -1000),
  ],
  [
    'a CT clipped at -100',
    'intensities',
    Int16Array,
    (x, y, z, index) => (isInBall(x, y, z) ? 20 + 18 * getNoise(index) : -100),
  ],
  [
    'a small patch of a scan',
    'intensities',
    Uint8Array,
    (x, y, z, index) => (Math.max(x, y, z) < 8 ? 1 + 200 * getNoise(index) : 0),
  ],
  ['wrapped radians', 'phase', Float32Array, (...voxel) => wrapPhase(getPhaseRamp(...voxel))],
])('classifies %s as %s', (_, expected, ArrayType, getValue) => {
  expect(getScanKind({ volume: createVolume(CUBE, ArrayType, getValue) })).toBe(expected);
});

it('classifies three labelled voxels in a large volume as labels', () => {
  const data = new Uint8Array(160 ** 3).fill(2, 70_001, 70_004);
  const volume = { shape: [160, 160, 160], affine: createIdentity(), data };
  expect(getScanKind({ volume })).toBe('labels');
});

it('classifies integer scans as intensities, also with duplicated voxels', () => {
  const upsampled = createVolume(
    [120, 40, 40],
    Uint8Array,
    (x, y, z) => 200 * getNoise((x >> 2) + 30 * y + 1200 * z),
  );
  expect(getScanKind({ volume: upsampled })).toBe('intensities');
  expect(getScanKind({ volume: { ...t1, data: Uint8Array.from(t1.data) } })).toBe('intensities');
});

it.each([
  ['sub-01_trc-FDG_pet', undefined, { modality: 'PT', projection: undefined }],
  ['peter_t1', undefined, { modality: undefined, projection: undefined }],
  ['cta_MIP', undefined, { projection: true }],
  ['cta', { ImageType: ['DERIVED', 'SECONDARY', 'MIP'] }, { projection: true }],
])('reads %s with the sidecar %j as %j', async (stem, sidecar, expected) => {
  const resolvePath = await writeInputScans({ [`${stem}.nii`]: t1 });
  if (sidecar) writeFileSync(resolvePath('in', `${stem}.json`), JSON.stringify(sidecar));
  expect(await readScan(resolvePath('in', `${stem}.nii`))).toMatchObject(expected);
});

it.each([
  ['radians', Float32Array, 1, 0],
  ['twelve bits', Uint16Array, 4095 / (2 * Math.PI), 2048],
])('interpolates phase in %s correctly across wraps', (_, ArrayType, unitsPerRadian, zeroLevel) => {
  const volume = createVolume(
    [30, 30, 30],
    ArrayType,
    (...voxel) => zeroLevel + unitsPerRadian * wrapPhase(getPhaseRamp(...voxel)),
  );
  const transform = createPoseTransform({ yawDeg: 11, rollDeg: 7 }, [15, 15, 15]);
  const grid = { shape: [14, 14, 14], affine: createPoseTransform({ shiftMm: [8, 8, 8] }) };
  const { data } = resampleScan({ volume, kind: 'phase' }, { transform, grid }).volume;
  const errors = Array.from(data, (value, index) => {
    const source = transformPoint(
      invertAffine(transform),
      transformPoint(grid.affine, unravelIndex(grid, index)),
    );
    return Math.abs(wrapPhase((value - zeroLevel) / unitsPerRadian - getPhaseRamp(...source)));
  });
  expect(Math.max(...errors)).toBeLessThan(0.01);
});

it('finds the plane of a 4D scan whose first frames are empty or noise, and names the frames', async () => {
  const size = t1.data.length;
  const frames = [
    () => 0,
    (index) => 300 * getNoise(index),
    (index) => t1.data[index],
    (index) => 2 * t1.data[index],
  ];
  const data = Float32Array.from({ length: 4 * size }, (_, index) =>
    frames[Math.floor(index / size)](index % size),
  );
  expect(findReferenceFrames({ ...t1, data: data.subarray(2 * size) })).toEqual([0]);
  const resolvePath = await writeInputScans({ 'dynamic.nii': { ...t1, data } });
  const { plane, quality, warnings } = await reorient(resolvePath('in', 'dynamic.nii'), undefined);
  expect(quality.verdict).toBe('ok');
  expect(getPlaneAngleDeg(plane, head.plane)).toBeLessThan(1.5);
  expect(warnings).toMatchObject([
    { code: 'alignment.later-frames-used', parameters: { frameCount: 2, firstFrameNumber: 3 } },
  ]);
});

describeWith(['real scans'], 'a dynamic PET scan', () => {
  it('gets its plane from the frames that show the tracer', async () => {
    const { angles } = await reorient(realScan('cases/pet-dynamic/input'), undefined);
    expect(Math.hypot(angles.yaw + 0.2, angles.roll - 0.5)).toBeLessThan(1);
  });
});
