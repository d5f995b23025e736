import { beforeAll, describe, expect, it } from 'vitest';
import { createPlaneFromAngles } from '@shared/geometry/plane';
import { findPlane, refinePlane, createSymmetryScorer } from '../../src-main/core/plane/find-plane';
import { mean } from '../../src-main/core/statistics';
import {
  applyDegradations,
  createStandardDegradations,
  withPose,
} from '../../validation/heads/degrade';
import {
  measurePlaneError,
  createMirroredHead,
  loadSampleHead,
} from '../../validation/heads/known-heads';
import { PAPER_POSES, computeMeanAngularErrorDeg } from '../../validation/heads/paper-poses';
import { createSurfaceMatcher } from '../../validation/surface-sweeps';

let head;
let tilted;
beforeAll(async () => {
  head = createMirroredHead(await loadSampleHead(), 2);
  tilted = withPose({ yawDeg: 11, rollDeg: -7, shiftMm: [5, 0, 0] })(head);
});

describe('auto', () => {
  it('is within 0.03° on average, and 0.1° and 0.1 mm at worst, under every standard degradation', () => {
    const angles = Object.entries(createStandardDegradations(2)).map(([name, degradations]) => {
      const { volume, plane } = applyDegradations(head, degradations);
      const result = findPlane(volume);
      const { angleDeg, offsetMm } = measurePlaneError(result.plane, plane);
      expect(angleDeg, name).toBeLessThan(0.1);
      expect(offsetMm, name).toBeLessThan(0.1);
      expect(result.quality.verdict, name).toBe('ok');
      return angleDeg;
    });
    expect(mean(angles)).toBeLessThan(0.03);
  });

  it('reports the pose as yaw and roll, with the evidence of all three methods', () => {
    const { angles, evidence } = findPlane(tilted.volume);
    expect(angles.yaw).toBeCloseTo(11, 1);
    expect(angles.roll).toBeCloseTo(-7, 1);
    const fit = evidence.surface.fit;
    expect(fit.correlation).toBeGreaterThan(0.99);
    expect(fit.source.points).toHaveLength(fit.target.points.length);
    expect(evidence.pca.semiAxesMm[1]).toBeGreaterThan(evidence.pca.semiAxesMm[0]);
    const best = evidence.interior.candidates.reduce((a, b) => (b.score > a.score ? b : a));
    expect(Math.hypot(best.azimuthDeg - 11, best.elevationDeg - 7)).toBeLessThan(8);
  });

  it('is searched for once for each volume and set of options', () => {
    const result = findPlane(tilted.volume);
    expect(findPlane(tilted.volume, { method: 'auto', tracesFissure: true })).toBe(result);
    expect(findPlane(tilted.volume, { method: 'pca' }).method).toBe('pca');
    expect(findPlane(tilted.volume, { tracesFissure: false }).fittedTo).toBe('symmetry');
  });
});

describe("the papers' methods", () => {
  it('surface is within 0.075° over the 49 poses', () => {
    const errors = PAPER_POSES.map((pose) => {
      const posedHead = withPose(pose)(head);
      return computeMeanAngularErrorDeg(createSurfaceMatcher(posedHead)({}), posedHead.plane);
    });
    expect(mean(errors)).toBeLessThan(0.075);
  });

  it('pca is within 2°', () => {
    const result = findPlane(tilted.volume, { method: 'pca' });
    expect(measurePlaneError(result.plane, tilted.plane).angleDeg).toBeLessThan(2);
  });

  it('pca is within 2° when a roll moves a corner of the head below the neck cut', () => {
    const { volume, plane } = withPose({ rollDeg: 15, yawDeg: -10 })(head);
    expect(
      measurePlaneError(findPlane(volume, { method: 'pca' }).plane, plane).angleDeg,
    ).toBeLessThan(2);
  });

  it('surface is not ok when the head is rotated beyond searchScopeDeg', () => {
    const { volume, plane } = withPose({ yawDeg: 45, rollDeg: 45 })(head);
    const result = findPlane(volume, { method: 'surface', searchScopeDeg: 5, searchStepDeg: 5 });
    expect(measurePlaneError(result.plane, plane).angleDeg).toBeGreaterThan(3);
    expect(result.quality.verdict).toBe('review');
  });
});

describe('a manually set plane', () => {
  const createApproximatePlane = () =>
    createPlaneFromAngles({ yaw: 16, roll: -3 }, 3, tilted.plane.point);

  it('scores lower than the true one', () => {
    const score = createSymmetryScorer(tilted.volume);
    expect(score(tilted.plane)).toBeGreaterThan(0.95);
    expect(score(createApproximatePlane())).toBeLessThan(0.6);
  });

  it('refines to the true one', () => {
    const { plane } = refinePlane(tilted.volume, createApproximatePlane());
    expect(measurePlaneError(plane, tilted.plane).angleDeg).toBeLessThan(0.1);
  });
});
