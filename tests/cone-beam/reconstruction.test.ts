import {
  composeAffines,
  createAffine,
  createIdentity,
  createRotation,
} from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { expect, it } from 'vitest';
import { withPixelGrid } from '../../src-main/core/cone-beam/camera';
import { reconstructFdk } from '../../src-main/core/cone-beam/fdk';
import { createReconstructionGrid } from '../../src-main/core/cone-beam/field-of-view';
import { computeProjections } from '../../src-main/core/cone-beam/projector';
import { DEFAULT_PROTOCOL, createCircularCameras } from '../../src-main/core/cone-beam/simulate';
import { createCentredGrid } from '../../validation/heads/known-heads';

const BALLS = [
  { centre: [0, 0, 0], radiusMm: 100, attenuationPerMm: 0.02 },
  { centre: [55, 30, 10], radiusMm: 22, attenuationPerMm: 0.02 },
];
const createCircle = (arcDeg: number) =>
  createCircularCameras({
    ...DEFAULT_PROTOCOL,
    views: 90,
    arcDeg,
    width: 64,
    height: 56,
    pixelMm: 7,
  });

const SCANS = {
  'a short scan': createCircle(204),
  'a short scan that turns the other way': createCircle(204).reverse(),
  'three quarters of a turn': createCircle(270),
  'a full turn': createCircle(360),
  'a detector offset to the left': createCircle(360).map((camera) =>
    withPixelGrid(camera, [22, 0]),
  ),
  'a detector offset to the right': createCircle(360).map((camera) =>
    withPixelGrid(camera, [-22, 0]),
  ),
  'a detector on its side': createCircle(204).map((camera) =>
    composeAffines(createAffine([0, 1, 0], [1, 0, 0], [0, 0, 1]), camera),
  ),
  'a scan about another axis': createCircle(204).map((camera) =>
    composeAffines(camera, createRotation([1, 0.2, 0], 30)),
  ),
};

function createProjections(cameras) {
  const detector = { width: 64, height: 64 };
  const views = computeProjections(BALLS, cameras, detector);
  return { ...detector, cameras, view: (index) => views[index] };
}

it.each(Object.entries(SCANS))('recovers the attenuation at each ball from %s', (_, cameras) => {
  const projections = createProjections(cameras);
  const getPath = (point) =>
    reconstructFdk(projections, createCentredGrid(point, [4, 4, 4], 4), createIdentity()).data[0];
  expect(Math.abs(getPath([55, 30, 10]) - 0.04)).toBeLessThan(0.001);
  for (const point of [
    [-55, 30, 10],
    [55, -30, 10],
    [0, 0, 0],
    [0, -75, 0],
  ]) {
    expect(Math.abs(getPath(point) - 0.02)).toBeLessThan(0.001);
  }
});

it('leaves voxels that some view does not see at zero', () => {
  const { data } = reconstructFdk(
    createProjections(createCircle(360)),
    createCentredGrid([0, 0, 0], [400, 8, 8], 8),
    createIdentity(),
  );
  const seen = [...data.keys()].filter((i) => data[i] !== 0);
  expect([seen[0], seen.at(-1)]).toEqual([8, 41]);
});

it("widens the grid to an offset detector's field of view", () => {
  const [centred, offset] = [SCANS['a full turn'], SCANS['a detector offset to the left']].map(
    (cameras) =>
      createReconstructionGrid(createProjections(cameras), createIdentity(), { voxelMm: 10 }),
  );
  expect([centred.shape[0], offset.shape[0]]).toEqual([28, 45]);
  for (const value of getGridCentre(offset)) expect(value).toBeCloseTo(0, 3);
});
