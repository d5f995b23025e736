import {
  transformPoint,
  composeAffines,
  createAffine,
  createPoseTransform,
  createIdentity,
} from '@shared/geometry/affine';
import { unravelIndex, countVoxels } from '@shared/geometry/grid';
import { addScaled, dot, norm, normalise, scale, subtract } from '@shared/geometry/vector';
import { describe, expect, it } from 'vitest';
import {
  getFocalLengths,
  getPixelRay,
  getSourcePosition,
} from '../../src-main/core/cone-beam/camera';
import { withRadonTables } from '../../src-main/core/cone-beam/consistency';
import { reconstructFdk } from '../../src-main/core/cone-beam/fdk';
import { createMirrorAgreement } from '../../src-main/core/cone-beam/mirror-agreement';
import { createMotionCost } from '../../src-main/core/cone-beam/motion-cost';
import { createMotionCurve, getSplineSupport } from '../../src-main/core/cone-beam/motion-curve';
import {
  ENERGY_INDEX,
  LOSS_INDEX,
  SQUARED_ERROR_INDEX,
  WEIGHT_INDEX,
  comparePairs,
  computePairCurves,
  getEpipolarPencil,
  withMirroredCameras,
} from '../../src-main/core/cone-beam/pairs';
import { PHANTOM } from '../../src-main/core/cone-beam/phantom';
import { computeProjections } from '../../src-main/core/cone-beam/projector';
import {
  computeAngularSteps,
  computeColumnWeights,
  measureFanAngles,
} from '../../src-main/core/cone-beam/redundancy';
import { fitTrajectory } from '../../src-main/core/cone-beam/trajectory';
import { perturbParameter } from '../../src-main/core/optimise/search';
import { createSeededRandom } from '../../src-main/core/random';
import { correlation, mean } from '../../src-main/core/statistics';
import { withScratch } from '../../src-main/kernels/scratch';
import { simulateScanProjections } from '../../validation/cone-beam/scans';
import { createCentredGrid } from '../../validation/heads/known-heads';

const BALL = { centre: [14, -9, 11], radiusMm: 60, attenuationPerMm: 0.02 };
const AT_THE_RIM = 2 * Math.PI * BALL.attenuationPerMm * BALL.radiusMm;
const getMaxAbs = (values) => values.reduce((max, value) => Math.max(max, Math.abs(value)), 0);

/** Walks along one ray in small steps. */
function integrateByStepping(density, camera, u, v, stepMm) {
  const source = getSourcePosition(camera);
  const direction = normalise(getPixelRay(camera, u, v));
  let sum = 0;
  for (let t = 600; t < 900; t += stepMm) sum += density(addScaled(source, direction, t)) * stepMm;
  return sum;
}

/** The derivative of a ball's integral over a plane, by the plane's offset. */
function computeBallDerivative(normal, point) {
  const height = dot(normal, subtract(point, BALL.centre));
  return Math.abs(height) < BALL.radiusMm ? -2 * Math.PI * BALL.attenuationPerMm * height : 0;
}

describe('the projectors', () => {
  const [, camera] = simulateScanProjections([], 24, { views: 5 }).projections.cameras;
  const detector = { width: 24, height: 24 };

  it('integrate balls and half spheres as stepping along each ray does', () => {
    const density = (point) =>
      PHANTOM.reduce((sum, { centre, radiusMm, attenuationPerMm, pole }) => {
        const offset = subtract(point, centre);
        return (
          sum + (norm(offset) < radiusMm && (!pole || dot(offset, pole) > 0) ? attenuationPerMm : 0)
        );
      }, 0);
    const [view] = computeProjections(PHANTOM, [camera], detector);
    expect(getMaxAbs(view)).toBeGreaterThan(1);
    for (let i = 6 * 24; i < 16 * 24; i += 5) {
      const rays = [-0.25, 0.25].map((d) =>
        integrateByStepping(density, camera, (i % 24) + d, Math.floor(i / 24) + d, 0.1),
      );
      expect(Math.abs(view[i] - mean(rays))).toBeLessThan(0.01);
    }
  });

  it('integrate an oblique volume with unequal voxels as stepping does', () => {
    const density = (point) => 0.02 * Math.exp(-((norm(subtract(point, BALL.centre)) / 25) ** 2));
    const upright = createAffine([3, 0, 0], [0, 4, 0], [0, 0, -3.5], [-88, -90, 90]);
    const grid = {
      shape: [60, 47, 52],
      affine: composeAffines(createPoseTransform({ yawDeg: 25, pitchDeg: 10 }), upright),
    };
    const data = Float32Array.from({ length: countVoxels(grid) }, (_, i) =>
      density(transformPoint(grid.affine, unravelIndex(grid, i))),
    );
    const [view] = computeProjections({ ...grid, data }, [camera], detector);
    expect(getMaxAbs(view)).toBeGreaterThan(0.7);
    view.forEach((value, i) =>
      expect(
        Math.abs(value - integrateByStepping(density, camera, i % 24, Math.floor(i / 24), 2)),
      ).toBeLessThan(0.01),
    );
  });
});

describe('the Radon tables', () => {
  const { projections } = simulateScanProjections([BALL], 128, {
    views: 24,
    tiltDeg: 0,
    arcDeg: 360,
  });
  const mirror = { normal: normalise([1, 0.3, 0.6]), point: BALL.centre };

  it.each([
    ['acquired', [0, 7]],
    ['opposite', [2, 14]],
    ['mirrored', [3, 24 + 9]],
  ])("give a ball's plane-integral derivatives from both views of a pair (%s)", (_, pair) =>
    withRadonTables(projections, 128, (tables) => {
      const cameras = withMirroredCameras(tables.cameras, mirror);
      const [first, second] = pair.map((index) => getSourcePosition(cameras[index]));
      const { middle, across } = getEpipolarPencil(first, second, tables.extent);
      const curves = computePairCurves(tables, cameras, pair);
      const truth = curves.angles.map((angle) =>
        computeBallDerivative(
          addScaled(scale(middle, Math.cos(angle)), across, Math.sin(angle)),
          first,
        ),
      );
      // Smoothing rounds the jump at the ball's rim.
      const isInside = (i) =>
        truth
          .slice(Math.max(0, i - 12), i + 13)
          .every((value) => Math.abs(value) > 0 && Math.abs(value) < 6.5);
      const inside = [...truth.keys()].filter(isInside);
      expect(inside.length).toBeGreaterThan(20);
      for (const curve of [curves.first, curves.second]) {
        const errors = inside.map((i) => curve[i] * tables.extent.peak - truth[i]);
        expect(getMaxAbs(errors)).toBeLessThan(0.01 * AT_THE_RIM);
      }
    }),
  );

  it('are compared as a plain loop over the two curves compares them', () =>
    withRadonTables(projections, 128, (tables) => {
      const cameras = withMirroredCameras(tables.cameras, { ...mirror, point: [24, -9, 11] });
      const sums = comparePairs(tables, cameras, [[3, 33]]);
      const { first, second } = computePairCurves(tables, cameras, [3, 33]);
      const misfit = mean(first.map((value, i) => (value - second[i]) ** 2));
      const energy = mean(first.map((value, i) => value ** 2 + second[i] ** 2));
      expect(sums[SQUARED_ERROR_INDEX] / sums[WEIGHT_INDEX] / misfit).toBeCloseTo(1, 1);
      expect(sums[ENERGY_INDEX] / sums[WEIGHT_INDEX] / energy).toBeCloseTo(1, 1);
      expect(sums[LOSS_INDEX]).toBeCloseTo(sums[SQUARED_ERROR_INDEX], 2);
    }));

  it('give any plane that meets the trajectory, and its reflection', () =>
    withRadonTables(projections, 128, (tables) =>
      withScratch((scratch) => {
        const { computeResiduals, listFootPoints, computeScore } = createMirrorAgreement(
          scratch,
          tables,
          60,
          16,
        );
        const shifted = { normal: [1, 0, 0], point: [34, 0, 0] };
        const truth = listFootPoints().map((foot) => {
          const outward = normalise(subtract(foot, tables.extent.centre));
          const normal = scale(outward, Math.sign(outward[2]));
          const flipped = [-normal[0], normal[1], normal[2]];
          return (
            computeBallDerivative(normal, foot) -
            computeBallDerivative(flipped, [68 - foot[0], foot[1], foot[2]])
          );
        });
        expect(correlation(computeResiduals(shifted), truth)).toBeGreaterThan(0.9);
        expect(computeScore(mirror)).toBeGreaterThan(0.99);
      }),
    ));
});

it("matches the motion cost's gradient to finite differences", () => {
  const { projections, plane } = simulateScanProjections(PHANTOM, 64, {
    views: 30,
    motionMm: 2,
    motionDeg: 2,
  });
  withRadonTables(projections, 64, (tables) =>
    withScratch((scratch) => {
      const curve = createMotionCurve(30, 3);
      const supports = tables.cameras.map((_, view) => getSplineSupport(curve, view));
      const problem = {
        tables,
        supports,
        centre: [0, 0, 0],
        plane,
        kinds: ['acquired', 'mirrored'],
      };
      const start = new Array(6 * curve.controls + 3).fill(0);
      const cost = createMotionCost(scratch, problem, start, 300);
      const gradient = cost(start).computeGradient();
      const differences = start.map(
        (_, i) =>
          (cost(perturbParameter(start, i, 0.02)).cost -
            cost(perturbParameter(start, i, -0.02)).cost) /
          0.04,
      );
      expect(getMaxAbs(gradient.map((slope, i) => slope - differences[i]))).toBeLessThan(
        0.02 * getMaxAbs(differences),
      );
    }),
  );
});

it('filters and backprojects as plain convolution and sampling do', () => {
  const width = 21;
  const height = 19;
  const random = createSeededRandom(3);
  const { cameras } = simulateScanProjections([], 0, {
    views: 19,
    width,
    height,
    pixelMm: 20,
  }).projections;
  const views = cameras.map(() =>
    Float32Array.from({ length: width * height }, (_, i) =>
      i % width === 0 || i % width === width - 1 ? 0 : random.uniform(),
    ),
  );
  const projections = { width, height, cameras, view: (index) => views[index] };
  const trajectory = fitTrajectory(cameras);
  const grid = createCentredGrid([3, -2, 5], [99, 90, 63], 9);
  const expected = new Float64Array(countVoxels(grid));
  cameras.forEach((camera, view) => {
    const weights = computeColumnWeights(
      projections,
      view,
      trajectory,
      measureFanAngles(projections, trajectory),
    );
    const weighted = views[view].map(
      (value, i) =>
        (value * weights[i % width]) / norm(getPixelRay(camera, i % width, Math.floor(i / width))),
    );
    const computeRampWeight = (offset) => 2 / (Math.PI ** 2 * (1 - 4 * offset ** 2));
    const filterPixel = (u, v) =>
      weights.reduce((sum, _, x) => sum + computeRampWeight(u - x) * weighted[v * width + x], 0);
    const factor = computeAngularSteps(trajectory)[view] * getFocalLengths(camera)[0];
    expected.forEach((_, i) => {
      const [a, b, depth] = transformPoint(
        camera,
        transformPoint(grid.affine, unravelIndex(grid, i)),
      );
      const u = a / depth;
      const v = b / depth;
      for (const x of [Math.floor(u), Math.floor(u) + 1]) {
        for (const y of [Math.floor(v), Math.floor(v) + 1]) {
          expected[i] +=
            (factor * filterPixel(x, y) * (1 - Math.abs(u - x)) * (1 - Math.abs(v - y))) /
            depth ** 2;
        }
      }
    });
  });
  const { data } = reconstructFdk(projections, grid, createIdentity());
  expect(getMaxAbs(expected.map((value, i) => value - data[i]))).toBeLessThan(
    1e-4 * getMaxAbs(expected),
  );
});
