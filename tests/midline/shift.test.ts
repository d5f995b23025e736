import {
  transformPoint,
  composeAffines,
  createAffine,
  createPoseTransform,
  invertAffine,
} from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { transformPlane, getSignedDistance, getPlaneAngleDeg } from '@shared/geometry/plane';
import { distance, dot, scale, subtract } from '@shared/geometry/vector';
import { beforeAll, describe, expect, it } from 'vitest';
import { findMidline } from '../../src-main/core/midline/find-midline';
import { createSideLabels } from '../../src-main/core/midline/side-labels';
import { scaleWorld } from '../../src-main/core/plane/subject-size';
import { createSeededRandom } from '../../src-main/core/random';
import { downsample } from '../../src-main/core/volume/downsample';
import { resample } from '../../src-main/core/resample/resample';
import { createSampler } from '../../src-main/core/volume/sampler';
import { smooth } from '../../src-main/core/volume/smooth';
import { readScan } from '../../src-main/io/scans/read-scan';
import { loadTemplate } from '../../src-main/io/shipped/template';
import { withCrop, withNoise, withThickSlices } from '../../validation/heads/degrade';
import { readReferencePlanes } from '../../validation/heads/known-heads';
import {
  OTHER_PUSH_SHAPES,
  DEEP_PUSH_SHAPES,
  applyPush,
  fillOneVentricle,
} from '../../validation/midline/pushes';
import { getSignedShiftMm } from '../../validation/midline/detect-midline';
import { getCodes } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';

// The shipped template lies straight, with its septum at about (0, 4, 11).
const plane = { normal: [1, 0, 0], point: [0, -18, 11] };
const STRAIGHT = createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1]);
const pushMidline = (volume, mm, shape = DEEP_PUSH_SHAPES.central) =>
  applyPush(volume, STRAIGHT, shape, mm);
const getReasons = (volume) => getCodes(findMidline(volume, plane).quality.reasons);
const mapValues = (volume, value) => ({
  ...volume,
  data: volume.data.map((old, i) =>
    value(old, transformPoint(volume.affine, unravelIndex(volume, i)), i),
  ),
});

let head, brain, healthy, shifted, found;
beforeAll(async () => {
  ({ image: head, brain } = await loadTemplate());
  healthy = findMidline(head, plane);
  shifted = pushMidline(head, -12);
  found = findMidline(shifted, plane);
});

it('measures under 2 mm in a healthy head, and a push of 12 mm without moving the plane', () => {
  expect(healthy.shift.shiftMm).toBeLessThan(2);
  expect(
    Math.abs(getSignedShiftMm(found.shift) - getSignedShiftMm(healthy.shift) + 12),
  ).toBeLessThan(1);
  expect([healthy.quality.verdict, found.quality.verdict]).toEqual(['ok', 'ok']);
  expect(found.isFissurePlane).toBe(true);
  expect(getPlaneAngleDeg(found.plane, healthy.plane)).toBeLessThan(0.8);
  expect(Math.abs(getSignedDistance(found.plane, healthy.plane.point))).toBeLessThan(0.8);
});

it('gives a calliper from the falx line to the traced septum, all in one slice', () => {
  const { at, calliper, falx, traced, up, shiftMm } = found.shift;
  expect(distance(at, [-12, 4, 11])).toBeLessThan(12);
  expect(distance(...calliper)).toBeCloseTo(shiftMm, 6);
  expect(distance(falx[0], calliper[0]) + distance(calliper[0], falx[1])).toBeCloseTo(
    distance(...falx),
    6,
  );
  expect([falx[0][1] > 60, falx[1][1] < -90, up[2] > 0.99]).toEqual([true, true, true]);
  expect(Math.min(...traced.map((point) => distance(point, at)))).toBeLessThan(1e-6);
  for (const point of [...falx, ...traced]) expect(dot(subtract(point, at), up)).toBeCloseTo(0, 6);
});

it.each([
  [
    'backwards along x',
    [
      [-1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
  ],
  [
    'in sagittal slices',
    [
      [0, -1, 0],
      [0, 0, -1],
      [1, 0, 0],
    ],
  ],
  [
    'in mirrored coronal slices',
    [
      [0, 0, 1],
      [-1, 0, 0],
      [0, 1, 0],
    ],
  ],
])('keeps left on the left when the voxels are stored %s', (_, axes) => {
  const origin = axes.reduce((corner, axis) => subtract(corner, scale(axis, 109)), plane.point);
  const grid = {
    shape: [110, 110, 110],
    affine: createAffine(...axes.map((axis) => scale(axis, 2)), origin),
  };
  const stored = resample(shifted, grid);
  const midline = findMidline(stored, plane);
  expect(getSignedShiftMm(midline.shift)).toBeCloseTo(getSignedShiftMm(found.shift), 0);
  const sideAt = createSampler(createSideLabels(stored, midline));
  // The septum has crossed the third of these points, which the plane alone would call left.
  const points = [
    [-40, 4, 11],
    [40, 4, 11],
    [-6, 4, 11],
    [-18, 4, 11],
    [-6, 50, 45],
  ];
  expect(points.map(sideAt)).toEqual([1, 2, 2, 1, 1]);
});

it.each([35, 100, 180])(
  'finds the same in a head that is turned, and pitched by %d°',
  (pitchDeg) => {
    const move = createPoseTransform({
      yawDeg: 25,
      rollDeg: -15,
      pitchDeg,
      shiftMm: [30, -50, 70],
    });
    const moved = { ...shifted, affine: composeAffines(move, shifted.affine) };
    const posed = findMidline(moved, transformPlane(move, plane));
    expect(
      getPlaneAngleDeg(transformPlane(invertAffine(move), posed.plane), found.plane),
    ).toBeLessThan(0.15);
    expect(getSignedShiftMm(posed.shift)).toBeCloseTo(getSignedShiftMm(found.shift), 0);
  },
);

it('finds the same from a plane whose point lies far from the head', () => {
  const midline = findMidline(shifted, { ...plane, point: [0, 150, -200] });
  expect(getSignedShiftMm(midline.shift)).toBeCloseTo(getSignedShiftMm(found.shift), 0);
});

it('finds the same at another size', () => {
  const small = findMidline(scaleWorld(shifted, 0.5), { ...plane, point: scale(plane.point, 0.5) });
  expect(2 * getSignedShiftMm(small.shift)).toBeCloseTo(getSignedShiftMm(found.shift), 0);
  expect(distance(scale(small.shift.at, 2), found.shift.at)).toBeLessThan(8);
});

it('measures a push to the right in a stripped brain whose fluid is bright', () => {
  const inverted = mapValues(head, (value, _, i) => brain.data[i] * (160 - value));
  const { shift, quality } = findMidline(
    pushMidline(inverted, 8, OTHER_PUSH_SHAPES.oblique),
    plane,
  );
  expect(Math.abs(getSignedShiftMm(shift) - 8)).toBeLessThan(2);
  expect(quality.verdict).toBe('ok');
});

it('locates the septum at the medial wall if one ventricle is effaced', () => {
  const { shift, quality } = findMidline(
    pushMidline(fillOneVentricle(head, STRAIGHT, 1), -8),
    plane,
  );
  expect(Math.abs(getSignedShiftMm(shift) - getSignedShiftMm(healthy.shift) + 8)).toBeLessThan(2);
  expect(quality.verdict).toBe('review');
});

describe('the verdict', () => {
  const cropToSlab = (axis, fromMm, toMm) =>
    withCrop(axis, fromMm, toMm)({ volume: shifted, plane }).volume;

  it('measures in a slab through the septum, and leaves its plane alone', () => {
    const midline = findMidline(cropToSlab(2, -30, 30), plane);
    expect(Math.abs(getSignedShiftMm(midline.shift) - getSignedShiftMm(found.shift))).toBeLessThan(
      1.5,
    );
    expect([midline.isFissurePlane, midline.plane]).toEqual([false, plane]);
  });

  it.each([
    [20, 90],
    [-80, -15],
  ])('gives no number for the slab from %d to %d mm', (from, to) => {
    const { shift, quality } = findMidline(cropToSlab(2, from, to), plane);
    expect([shift, quality.verdict]).toEqual([undefined, 'failed']);
  });

  it('finds no midline in a noisy egg, whose outline fits the template', () => {
    const { normal } = createSeededRandom(1);
    const egg = mapValues(downsample(head, 4), (_, [x, y, z]) =>
      Math.hypot(x / 68, (y + 18) / 85, (z - 10) / 62) < 1 ? 100 + 8 * normal() : 0,
    );
    expect(findMidline(egg, plane)).toMatchObject({ quality: { verdict: 'failed' }, plane });
  });

  it('needs review if the scan does not cover the front of the falx', () => {
    expect(getReasons(cropToSlab(1, -120, 50))).toContain('midline.falx-not-covered');
  });

  it('needs review near the limit of the search', () => {
    expect(getReasons(pushMidline(head, 25, OTHER_PUSH_SHAPES.broad))).toContain(
      'midline.search-limit',
    );
  });

  it.each([
    ['the blur of PET', () => smooth(head, 2.5)],
    ['thick sagittal slices', () => withThickSlices(5, 0)({ volume: head, plane }).volume],
    ['heavy noise', () => withNoise(0.3)({ volume: head, plane }).volume],
  ])('is not ok, and keeps the initial plane, with %s', (_, make) => {
    const midline = findMidline(make(), plane);
    expect(midline.quality.verdict).not.toBe('ok');
    expect(midline.plane).toEqual(plane);
  });
});

describeWith(['real scans'], 'in CT', () => {
  const read = async (name) => ({
    ...downsample((await readScan(realScan(name))).volume, 1.5),
    hounsfield: true,
  });

  it('measures a push, and mentions a skull defect without lowering the verdict', async () => {
    const ct = await read('heads/ct-gantry-tilt');
    const start = readReferencePlanes().find(({ scan }) => scan === 'heads/ct-gantry-tilt');
    const defaultResult = findMidline(ct, start);
    const { worldFromTemplate } = defaultResult.surface;
    const moved = applyPush(ct, worldFromTemplate, OTHER_PUSH_SHAPES.peaked, -10);
    const closed = findMidline(moved, start);
    expect(
      Math.abs(getSignedShiftMm(closed.shift) - getSignedShiftMm(defaultResult.shift) + 10),
    ).toBeLessThan(1.5);
    expect(closed.quality.verdict).toBe('ok');
    const flap = transformPoint(worldFromTemplate, [65, -10, 35]);
    const opened = mapValues(moved, (hu, point) =>
      distance(point, flap) < 45 ? Math.min(hu, 40) : hu,
    );
    const { quality } = findMidline(opened, start);
    expect(getCodes(quality.reasons)).toEqual(['midline.traced', 'midline.skull-defect']);
  });
});
