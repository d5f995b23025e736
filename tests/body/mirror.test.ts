import { expect, it } from 'vitest';
import {
  transformPoint,
  composeAffines,
  computeDeterminant,
  createAffine,
} from '@shared/geometry/affine';
import { distance, norm, vec3 } from '@shared/geometry/vector';
import { fitMirrorImage } from '../../src-main/core/body/mirror/mirror';
import { createNearestVertexFinder } from '../../src-main/core/body/mirror/nearest-vertex';
import { createSurfaceIndex } from '../../src-main/core/body/mirror/surface-index';
import { extractIsosurface } from '../../src-main/core/mesh/isosurface';
import { indexMesh } from '../../src-main/core/mesh/indexed-mesh';
import { getVertex } from '../../src-main/core/mesh/measure';
import { createSeededRandom } from '../../src-main/core/random';
import { withScratch } from '../../src-main/kernels/scratch';
import {
  createBoneMask,
  renderFunction,
  createEllipsoidMask,
} from '../../validation/body/phantoms';
import { createGridAround, orientMask, createRandomPose } from '../../validation/body/poses';

const random = createSeededRandom(3);
const grid = createGridAround([0, 0, 0], [44, 44, 44]);
const createRandomPoints = (sigmaMm: number) =>
  Array.from({ length: 100 }, () => vec3(() => Math.fround(sigmaMm * random.normal())));
const healthy = orientMask(createBoneMask());

it('finds the nearest vertex, also among many with equal coordinates', () => {
  const mesh = extractIsosurface(createEllipsoidMask(grid, [9, 6, 4]), 0.5);
  const vertices = [...Array(mesh.positions.length / 3).keys()];
  const points = createRandomPoints(8);
  const nearest = withScratch((scratch) => {
    const findNearest = createNearestVertexFinder(scratch, indexMesh(scratch, mesh), vertices);
    return findNearest(
      scratch,
      scratch.copy(Float32Array, points.flat()).byteOffset,
      points.length,
    ).slice();
  });
  points.forEach((point, i) => {
    const getDistance = (vertex) => distance(getVertex(mesh, vertex), point);
    expect(getDistance(nearest[i])).toBeCloseTo(Math.min(...vertices.map(getDistance)), 9);
  });
});

it('measures the distance to a sphere, positive outside', () => {
  const sphere = extractIsosurface(
    renderFunction(grid, (point) => 15 - norm(point)),
    0,
  );
  const points = createRandomPoints(10);
  const distancesMm = withScratch((scratch) =>
    createSurfaceIndex(scratch, sphere).computeSignedDistancesMm(new Float32Array(points.flat())),
  );
  points.forEach((point, i) => expect(distancesMm[i]).toBeCloseTo(norm(point) - 15, 1));
});

it('restores the missing end of the other side', () => {
  const truth = composeAffines(
    createRandomPose(random, [0, 0, 0]),
    createAffine([-1, 0, 0], [0, 1, 0], [0, 0, 1]),
  );
  const { measurements, distancesMm } = fitMirrorImage(
    healthy,
    orientMask(createBoneMask(truth, 8)),
  );
  expect(computeDeterminant(measurements.transform)).toBeCloseTo(-1, 6);
  for (const point of [
    [0, 24, 9],
    [7, -15, -4],
  ]) {
    expect(
      distance(transformPoint(measurements.transform, point), transformPoint(truth, point)),
    ).toBeLessThan(0.5);
  }
  expect(Math.abs(Math.max(...distancesMm) - 17)).toBeLessThan(1.5);
  expect(measurements.otherToMirrored.medianMm).toBeLessThan(0.2);
  expect(measurements.quality.verdict).toBe('ok');
});

it('gives review to a fit to another kind of organ', () => {
  const { quality } = fitMirrorImage(
    healthy,
    orientMask(createEllipsoidMask(grid, [20, 17, 13])),
  ).measurements;
  expect(quality.reasons[0].code).toBe('body.mirror-fit-poor');
});
