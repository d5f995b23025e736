import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createPlaneFromAngles, getSignedDistance, getPlaneAngleDeg } from '@shared/geometry/plane';
import { addScaled, createPerpendicularAxes } from '@shared/geometry/vector';
import {
  fitPoints,
  getPlaneParameters,
  rotatePlane,
  withPlaneParameter,
} from '../../src-renderer/tabs/align/plane-edits';
import { formatPose } from '../../src-renderer/tabs/align/plane-text';

const CENTRE = [30, -120, 900] as const;
const createDoubleArbitrary = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const createTestPlane = (yaw: number, roll: number) => ({
  ...createPlaneFromAngles({ yaw, roll }, 0, CENTRE),
  point: CENTRE,
});
const planes = fc
  .tuple(createDoubleArbitrary(-45, 45), createDoubleArbitrary(-45, 45))
  .map((angles) => createTestPlane(...angles));
const check = (property) => fc.assert(property, { seed: 1 });

describe('moving the plane by hand', () => {
  it('rotates about the head when an angle is typed, however far the origin is', () =>
    check(
      fc.property(planes, createDoubleArbitrary(-80, 80), (plane, roll) => {
        const moved = withPlaneParameter(plane, 'roll', roll);
        expect(getPlaneParameters(moved).roll).toBeCloseTo(roll, 8);
        expect(getPlaneParameters(moved).yaw).toBeCloseTo(getPlaneParameters(plane).yaw, 8);
        expect(getSignedDistance(moved, CENTRE)).toBeCloseTo(0, 8);
      }),
    ));

  it('never swaps left and right', () => {
    expect(withPlaneParameter(createTestPlane(10, 0), 'yaw', 170).normal[0]).toBeGreaterThan(0);
    const overturned = rotatePlane(
      createTestPlane(0, 0),
      [0, 0, 1],
      [30, 0, 0],
      [30, 50, 0],
      [40, -50, 0],
    );
    expect(overturned.normal[0]).toBeGreaterThan(0.9);
  });

  it('rotates the plane through the pointer and the other handle', () =>
    check(
      fc.property(planes, createDoubleArbitrary(-60, 60), (plane, dx) => {
        const [level] = createPerpendicularAxes(plane.normal);
        const [pivot, from] = [-80, 80].map((mm) => addScaled(CENTRE, level, mm));
        const to = addScaled(from, [1, 0, 0], dx);
        const moved = rotatePlane(plane, [0, 0, 1], pivot, from, to);
        for (const point of [pivot, to]) expect(getSignedDistance(moved, point)).toBeCloseTo(0, 8);
      }),
    ));

  it('finds the plane through three spread points, from a start up to 45° away', () =>
    check(
      fc.property(planes, (plane) => {
        const [u, v] = createPerpendicularAxes(plane.normal);
        const points = [
          addScaled(CENTRE, u, 70),
          addScaled(CENTRE, u, -70),
          addScaled(CENTRE, v, 50),
        ];
        const fit = fitPoints(points, createTestPlane(0, 0));
        expect(fit.determined).toBe(true);
        expect(getPlaneAngleDeg(fit.plane, plane)).toBeLessThan(1e-6);
      }),
    ));

  it('keeps the roll when every point is on one axial slice', () => {
    const fit = fitPoints(
      [
        [-10, 60, 5],
        [2, 0, 5],
        [10, -60, 5],
      ],
      createTestPlane(0, 6),
    );
    expect(fit.determined).toBe(false);
    expect(getPlaneParameters(fit.plane).yaw).toBeCloseTo(9.5, 0);
    expect(getPlaneParameters(fit.plane).roll).toBeCloseTo(6, 0);
  });

  it('names the sides from the patient’s point of view', () => {
    const noseToTheLeft = createTestPlane(10, 0);
    expect(getSignedDistance(noseToTheLeft, addScaled(CENTRE, [0, 1, 0], 100))).toBeGreaterThan(0);
    expect(formatPose(noseToTheLeft, true)).toBe('The head was turned 10.0° to the left.');
    const topToTheRight = createTestPlane(0, 5);
    expect(getSignedDistance(topToTheRight, addScaled(CENTRE, [0, 0, 1], 100))).toBeLessThan(0);
    expect(formatPose(topToTheRight, true)).toBe('The head was tilted 5.0° to the right.');
    expect(formatPose(createTestPlane(0.2, 0), true)).toBe('The head was already straight.');
  });
});
