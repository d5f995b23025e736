import { transformPoint, createPoseTransform, invertAffine } from '@shared/geometry/affine';
import { unravelIndex, countVoxels } from '@shared/geometry/grid';
import { transformPlane } from '@shared/geometry/plane';
import { add, distance, norm, normalise } from '@shared/geometry/vector';
import { resolvePlaneOptions } from '@shared/results/plane-result';
import { beforeAll, expect, it } from 'vitest';
import { sampleHemisphere } from '../../src-main/core/plane/direction';
import { segmentHead } from '../../src-main/core/plane/head';
import { createSurfaceSolid } from '../../src-main/core/plane/surface';
import { mapSurface } from '../../src-main/core/plane/surface-map';
import { matchSurfacePatches } from '../../src-main/core/plane/surface-match';
import { createSampler } from '../../src-main/core/volume/sampler';
import { withCrop, withPose } from '../../validation/heads/degrade';
import {
  createCentredGrid,
  measurePlaneError,
  createMirroredHead,
  loadSampleHead,
} from '../../validation/heads/known-heads';

const createSolid = (volume) =>
  createSurfaceSolid(volume, segmentHead(volume), resolvePlaneOptions({}));
const match = ({ volume }, options = {}) =>
  matchSurfacePatches(
    mapSurface(createSolid(volume), options.rayStepDeg ?? 10),
    resolvePlaneOptions(options),
  );

function createImage(sizeMm, sample) {
  const grid = createCentredGrid([0, 0, 0], sizeMm, 2);
  const data = new Float32Array(countVoxels(grid));
  for (let i = 0; i < data.length; i++)
    data[i] = sample(transformPoint(grid.affine, unravelIndex(grid, i)));
  return { ...grid, data };
}
const getEdgeIntensity = (depthMm) => 100 * Math.min(1, Math.max(0, 0.5 + depthMm / 4));

let tilted;
beforeAll(async () => {
  tilted = withPose({ yawDeg: 11, rollDeg: -7 })(createMirroredHead(await loadSampleHead(), 2));
});

it('casts rays like a reference loop, and marks those that end at the edge of the scan', () => {
  const slab = createImage([150, 170, 80], ([x, y, z]) =>
    getEdgeIntensity(60 * (1 - norm([x / 60, y / 70, z / 60]))),
  );
  const [{ threshold }, solid, sample] = [
    segmentHead(slab),
    createSolid(slab),
    createSampler(slab),
  ];
  const directions = sampleHemisphere(200);
  const { radiiMm, cuts } = solid.castRays(directions.flat());
  directions.forEach((direction, ray) => {
    const getRayPoint = (mm) =>
      add(
        solid.moments.centre,
        direction.map((component) => component * mm),
      );
    let radiusMm = 0;
    while (sample(getRayPoint(radiusMm)) > threshold) radiusMm += 0.02;
    const heightMm = getRayPoint(radiusMm)[2];
    if (heightMm > 39.9) expect(cuts[ray]).toBe(1);
    if (heightMm < 30) expect([cuts[ray], radiiMm[ray]]).toEqual([0, expect.closeTo(radiusMm, 0)]);
  });
  expect(new Set(cuts)).toEqual(new Set([0, 1]));
});

it.each([
  ['the top and the bottom', withCrop(2, -40, 45)],
  ['one side', withCrop(0, -48, 200)],
])('is not biased by an oblique crop of %s', (_, cut) => {
  const { plane, fit } = match(cut(tilted));
  expect(measurePlaneError(plane, tilted.plane).angleDeg).toBeLessThan(0.5);
  expect(measurePlaneError(plane, tilted.plane).offsetMm).toBeLessThan(0.5);
  expect(fit.leftOut.length).toBeGreaterThan(match(tilted).fit.leftOut.length);
});

it('weights the ears and the nose when the overall shape is asymmetric', () => {
  const pose = createPoseTransform({ yawDeg: -8, rollDeg: 5 });
  const headFromWorld = invertAffine(pose);
  const bumps = [
    [1, 0, -0.2],
    [-1, 0, -0.2],
    [0, 1, -0.1],
    [0.4, 1, 0.2],
    [-0.4, 1, 0.2],
  ].map(normalise);
  const volume = createImage([180, 210, 180], (point) => {
    const position = transformPoint(headFromWorld, point);
    const [x, y, z] = normalise(position);
    const relief = bumps.reduce(
      (sum, bump) => sum + 7 * Math.exp(-30 * distance(bump, [x, y, z]) ** 2),
      0,
    );
    return getEdgeIntensity(
      1 / norm([x / 72, y / 90, z / 80]) + 2.5 * x * y + relief - norm(position),
    );
  });
  const expected = transformPlane(pose, { normal: [1, 0, 0], point: [0, 0, 0] });
  const { plane } = match({ volume });
  // The overall shape alone puts the plane 3.7° off.
  expect(measurePlaneError(plane, expected).angleDeg).toBeLessThan(3.3);
});

it.each([
  { rayStepDeg: 15, patchHeightDeg: 40, patchWidthDeg: 70 },
  { rayStepDeg: 45, patchHeightDeg: 1, patchWidthDeg: 1, searchScopeDeg: 180, searchStepDeg: 90 },
  { patchHeightDeg: 180, searchScopeDeg: 1, searchStepDeg: 0.5 },
])('gives a plane and at least one round with %j', (options) => {
  const { plane, rounds, fit } = match(tilted, options);
  expect(rounds.length).toBeGreaterThan(0);
  expect([...plane.normal, ...plane.point, ...fit.target.radiiMm].every(Number.isFinite)).toBe(
    true,
  );
});
