import { getSignedDistance, getPlaneAngleDeg } from '@shared/geometry/plane';
import { scale } from '@shared/geometry/vector';
import { beforeAll, expect, it } from 'vitest';
import { drawBeforeAndAfter } from '../../src-main/core/picture/before-after';
import { findPlane, refinePlane, createSymmetryScorer } from '../../src-main/core/plane/find-plane';
import {
  scaleWorld,
  measureSubject,
  checkTemplateSize,
} from '../../src-main/core/plane/subject-size';
import { createHeadMesh } from '../../src-main/core/plane/surface-mesh';
import { correlation } from '../../src-main/core/statistics';
import { cropVolume } from '../../src-main/core/volume/boxes';
import { downsample } from '../../src-main/core/volume/downsample';
import { resolvePitch } from '../../src-main/workflows/alignment/pitch';
import { withCrop } from '../../validation/heads/degrade';
import { loadSampleHead } from '../../validation/heads/known-heads';

let head, adult;
beforeAll(async () => {
  const { volume, plane } = await loadSampleHead();
  head = { volume: downsample(volume, 2), plane };
  adult = findPlane(head.volume);
});

const scalePlane = ({ normal, point }, factor) => ({ normal, point: scale(point, factor) });

it.each([0.06, 0.7, 10])('finds the same plane with the header scaled by %d', (factor) => {
  const result = findPlane(scaleWorld(head.volume, factor));
  expect(getPlaneAngleDeg(result.plane, adult.plane)).toBeLessThan(0.3);
  const distanceMm = getSignedDistance(result.plane, scale(adult.plane.point, factor));
  expect(Math.abs(distanceMm) / factor).toBeLessThan(0.3);
  expect(result.quality.verdict).toBe('ok');
  expect(result.subject.widthMm / factor).toBeCloseTo(adult.subject.widthMm, 3);
});

it("gives every position and length of the evidence in the scan's own millimetres", () => {
  const [small, large] = [0.125, 8].map((factor) => findPlane(scaleWorld(head.volume, factor)));
  const listNumbers = (value, name = '') =>
    typeof value === 'object'
      ? Object.entries(value).flatMap(([key, item]) =>
          listNumbers(item, /^\d/.test(key) ? name : key),
        )
      : [[name, value]];
  const [a, b] = [small, large].map((result) => listNumbers({ ...result, parameters: {} }));
  const unscaled = a.filter(([, value], i) => typeof value === 'number' && value * 64 !== b[i][1]);
  // Every number that did not scale with the subject must be dimensionless.
  const dimensionlessKeys =
    /Deg$|^(normal|axes|yaw|roll|score|correlation|rows|columns|leftOut|threshold|symmetry|overlap|margin)$/;
  expect(
    [...new Set(unscaled.map(([name]) => name))].filter((n) => !dimensionlessKeys.test(n)),
  ).toEqual([]);
});

it('scores, refines, meshes and draws a mouse-sized head as it does an adult', () => {
  const mouse = scaleWorld(head.volume, 0.08);
  const plane = scalePlane(adult.plane, 0.08);
  expect(createSymmetryScorer(mouse)(plane)).toBeCloseTo(adult.quality.symmetry, 1);
  expect(getPlaneAngleDeg(refinePlane(mouse, plane).plane, plane)).toBeLessThan(0.3);
  const getVertexHeightMm = (volume) =>
    createHeadMesh(volume, 'head', 6).positions.reduce(
      (top, mm, i) => (i % 3 === 2 ? Math.max(top, mm) : top),
      0,
    );
  expect(Math.abs(getVertexHeightMm(mouse) / 0.08 - getVertexHeightMm(head.volume))).toBeLessThan(
    3,
  );
  const pictures = [
    drawBeforeAndAfter(mouse, plane, 0, 60),
    drawBeforeAndAfter(head.volume, adult.plane, 0, 60),
  ];
  expect(correlation(pictures[0].data, pictures[1].data)).toBeGreaterThan(0.7);
});

it('keeps the pitch of a subject that the adult template does not fit, with a review reason', async () => {
  const volume = scaleWorld(head.volume, 0.4);
  expect(
    await resolvePitch({ path: 'monkey', volume }, scalePlane(adult.plane, 0.4), 'acpc'),
  ).toMatchObject({
    pitchDeg: 0,
    reviewReasons: [{ parameters: { cause: { code: 'plane.template-size-mismatch' } } }],
  });
  expect(checkTemplateSize(head.volume)).toBeUndefined();
});

it.each([
  ['a whole head', 2, -200, 200],
  ['an axial slab', 2, -10, 10],
  ['an axial slab near the crown', 2, 50, 70],
  ['a coronal slab', 1, 30, 50],
  ['a sagittal slab', 0, -12, 12],
  ['half a head', 0, 0, 200],
])('classifies %s as an adult', (_, axis, fromMm, toMm) => {
  expect(measureSubject(withCrop(axis, fromMm, toMm)(head).volume).scale).toBe(1);
});

it('measures the head and not the shoulders under it, at any size', () => {
  const coarse = downsample(head.volume, 4);
  const [nx, ny, nz] = coarse.shape;
  const withShoulders = cropVolume(coarse, {
    first: [-40, 0, -50],
    last: [nx + 39, ny - 1, nz - 1],
  });
  const [width, depth] = withShoulders.shape;
  for (let i = 0; i < width * depth * 58; i++) {
    const [x, y, z] = [
      (i % width) - width / 2,
      (Math.floor(i / width) % depth) - depth / 2,
      i / width / depth,
    ];
    if (z < 35 ? Math.hypot(x / 58, y / 27) < 1 : Math.hypot(x, y) < 15) withShoulders.data[i] = 90;
  }
  for (const factor of [1, 0.3]) {
    const { widthMm } = measureSubject(scaleWorld(withShoulders, factor));
    expect(Math.abs(widthMm / factor - adult.subject.widthMm)).toBeLessThan(8);
  }
});

it('measures a small subject in a wide and empty field', () => {
  const coarse = scaleWorld(downsample(head.volume, 6), 0.2);
  const wide = cropVolume(coarse, { first: [-90, -90, 0], last: [120, 120, coarse.shape[2] - 1] });
  expect(Math.abs(measureSubject(wide).widthMm / 0.2 - adult.subject.widthMm)).toBeLessThan(8);
});

it('does not scale up an object that is only 7 voxels wide', () => {
  const data = new Float32Array(24 ** 3);
  for (let i = 0; i < data.length; i++) {
    data[i] =
      Math.hypot((i % 24) - 12, (Math.floor(i / 24) % 24) - 12, i / 576 - 12) < 3.5 ? 100 : 0;
  }
  const { quality, subject } = findPlane({
    ...scaleWorld(head.volume, 0.5),
    shape: [24, 24, 24],
    data,
  });
  expect([quality.verdict, subject.scale]).toEqual(['failed', 1]);
});
