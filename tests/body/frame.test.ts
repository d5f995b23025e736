import { describe, expect, it } from 'vitest';
import {
  transformVector,
  computeDeterminant,
  createAffine,
  createPoseTransform,
} from '@shared/geometry/affine';
import { getVectorAngleDeg, distance, dot } from '@shared/geometry/vector';
import { computeOrganAverage } from '../../src-main/core/body/average';
import { withSigns } from '../../src-main/core/body/frame';
import { createOrgan } from '../../src-main/core/body/organ';
import { countMaskVoxels } from '../../src-main/core/volume/masks';
import { measureOrgan, orientOrgan } from '../../src-main/core/body/oriented-organ';
import { extractSection } from '../../src-main/core/body/section';
import { createSeededRandom } from '../../src-main/core/random';
import { createSampler } from '../../src-main/core/volume/sampler';
import { thresholdImage } from '../../src-main/core/volume/volume';
import {
  createBoneMask,
  renderFunction,
  createEllipsoidMask,
  computeEllipsoidArea,
  computeEllipsoidVolume,
} from '../../validation/body/phantoms';
import {
  createGridAround,
  orientMask,
  createRandomPose,
  measureRepeatability,
} from '../../validation/body/poses';
import { getCodes } from '../support/diagnostics';

const ORIGIN = [0, 0, 0] as const;
const RADII = [24, 15, 10] as const;
const grid = createGridAround(ORIGIN, [70, 70, 70]);
const getReasonCodes = (organ) => getCodes(measureOrgan(organ).quality.reasons);

describe('measurements', () => {
  it.each([[[1, 1, 1]], [[0.7, 0.7, 2]]])(
    'match a rotated ellipsoid on voxels of %j',
    (spacing) => {
      const pose = createRandomPose(createSeededRandom(2), ORIGIN);
      const measured = measureOrgan(
        orientMask(
          createEllipsoidMask(createGridAround(ORIGIN, [70, 70, 70], spacing), RADII, pose),
        ),
      );
      expect(Math.abs(measured.volumeMm3 / computeEllipsoidVolume(RADII) - 1)).toBeLessThan(0.01);
      expect(Math.abs(measured.areaMm2 / computeEllipsoidArea(RADII) - 1)).toBeLessThan(0.02);
      expect(distance(measured.centre, [pose[0][3], pose[1][3], pose[2][3]])).toBeLessThan(0.05);
      measured.axes.forEach((axis, i) => {
        expect(Math.abs(dot(axis, [pose[0][i], pose[1][i], pose[2][i]]))).toBeGreaterThan(0.9999);
        expect(Math.abs(measured.extentsMm[i] - 2 * RADII[i])).toBeLessThan(spacing[2] / 2);
      });
      expect(computeDeterminant(measured.transform)).toBeCloseTo(1, 9);
    },
  );

  it("give the rotation from the scanner's axes", () => {
    const pose = createPoseTransform({ yawDeg: 20, rollDeg: -10, pitchDeg: 15 });
    const reference = orientMask(createEllipsoidMask(grid, RADII));
    const { rotation } = measureOrgan(
      orientOrgan(orientMask(createEllipsoidMask(grid, RADII, pose)), { reference }),
    );
    expect(distance([rotation.yaw, rotation.roll, rotation.pitch], [20, -10, 15])).toBeLessThan(
      0.5,
    );
    expect(Math.abs(rotation.angle - 27.8)).toBeLessThan(0.5);
  });

  it('weigh by density, which in CT counts from air', () => {
    const scan = renderFunction(grid, ([x]) => (x > 0 ? 2000 : 0));
    const organ = createOrgan(scan, createEllipsoidMask(grid, RADII), { isCt: true });
    // Halves that weigh 3 and 1, each with its centre at 3/8 of the radius.
    expect(orientOrgan(organ).frame.centre[0]).toBeCloseTo(((3 / 8) * 24) / 2, 1);
    expect(orientOrgan(organ, { weighting: 'uniform' }).frame.centre[0]).toBeCloseTo(0, 5);
  });

  it('are the same for a mask on other voxels than its scan', () => {
    const scan = renderFunction(
      createGridAround(ORIGIN, [80, 80, 80], [2, 2, 2]),
      ([x]) => 100 + x,
    );
    const moved = createEllipsoidMask(grid, RADII, createPoseTransform({ shiftMm: [5, 0, 0] }));
    expect(measureOrgan(orientOrgan(createOrgan(scan, moved))).meanValue).toBeCloseTo(105, 1);
  });
});

describe('signs', () => {
  const bone = orientMask(createBoneMask());

  it('come from the shape, in any pose', () => {
    const random = createSeededRandom(4);
    for (let trial = 0; trial < 6; trial++) {
      const pose = createRandomPose(random, ORIGIN);
      const posed = orientMask(createBoneMask(pose));
      expect(measureRepeatability(bone, pose, posed).errorMm).toBeLessThan(0.3);
      expect(measureOrgan(posed).quality.verdict).toBe('ok');
    }
  });

  it('follow a reference', () => {
    const reference = { ...bone, frame: withSigns(bone.frame, [-1, 1, -1]) };
    const pose = createRandomPose(createSeededRandom(5), ORIGIN);
    const posed = orientOrgan(orientMask(createBoneMask(pose)), { reference });
    expect(
      getVectorAngleDeg(posed.frame.axes[0], transformVector(pose, bone.frame.axes[0])),
    ).toBeGreaterThan(179);
    expect(measureRepeatability(reference, pose, posed).errorMm).toBeLessThan(0.3);
  });

  it('need review for the mirror image of the reference', () => {
    const left = orientMask(createBoneMask(createAffine([-1, 0, 0], [0, 1, 0], [0, 0, 1])));
    expect(getReasonCodes(orientOrgan(left, { reference: bone }))).toContain('body.opposite-side');
  });

  it('need review for a symmetric shape, close moments and an organ that is cut off', () => {
    expect(getReasonCodes(orientMask(createEllipsoidMask(grid, RADII)))).toEqual([
      'body.signs-ambiguous',
    ]);
    expect(getReasonCodes(orientMask(createEllipsoidMask(grid, [24, 12, 11.8])))).toContain(
      'body.moments-close',
    );
    expect(getReasonCodes(orientMask(createEllipsoidMask(grid, [40, 15, 10])))).toContain(
      'body.touches-edge',
    );
  });
});

describe('sections', () => {
  const organ = orientMask(
    createEllipsoidMask(grid, RADII, createRandomPose(createSeededRandom(6), ORIGIN)),
  );

  it.each([
    [{ direction: [1, 0, 0], at: 50, unit: '%' }, 15 * 10],
    [{ direction: [1, 0, 0], at: 25, unit: '%' }, 15 * 10 * 0.75],
    [{ direction: [0, 0, 1], at: -6, unit: 'mm' }, 24 * 15 * 0.64],
    [{ direction: [0, 1, 1], at: 0, unit: 'mm' }, (24 * 15 * 10) / Math.sqrt((225 + 100) / 2)],
  ])("have the ellipse's area at %j", (position, semiAxes) => {
    const { areaMm2 } = extractSection(organ, position, 0.25).measurements;
    expect(Math.abs(areaMm2 / (Math.PI * semiAxes) - 1)).toBeLessThan(0.03);
  });

  it('are refused beyond the organ', () => {
    expect(() => extractSection(organ, { direction: [1, 0, 0], at: 30, unit: 'mm' }, 1)).toThrow(
      /misses the organ/,
    );
  });
});

it('averages organs at equal percentages of their length and width', () => {
  const random = createSeededRandom(8);
  const members = [
    [28, 14, 9, 100],
    [20, 16, 11, 300],
  ].map(([a, b, c, value]) => {
    const mask = createEllipsoidMask(grid, [a, b, c], createRandomPose(random, ORIGIN));
    return {
      organ: orientOrgan(
        createOrgan(
          renderFunction(grid, () => value),
          mask,
        ),
      ),
      signs: [1, 1, 1],
    };
  });
  const { mean, spread, coverage } = computeOrganAverage(members, 1);
  expect(createSampler(mean)([20, 0, 0])).toBeCloseTo(200, 2);
  expect(createSampler(spread)([20, 0, 0])).toBeCloseTo(100 * Math.SQRT2, 2);
  const [inBoth, inEither] = [0.9, 0.1].map((fraction) =>
    countMaskVoxels(thresholdImage(coverage, fraction)),
  );
  expect(inBoth / inEither).toBeGreaterThan(0.95);
  expect(Math.abs((inBoth + inEither) / 2 / computeEllipsoidVolume(RADII) - 1)).toBeLessThan(0.02);
});
