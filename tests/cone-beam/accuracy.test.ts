import { composeAffines, createRotation } from '@shared/geometry/affine';
import { transformPlane } from '@shared/geometry/plane';
import { ignoreProgress } from '@shared/progress';
import { describe, expect, it } from 'vitest';
import { computeAttenuation } from '../../src-main/core/cone-beam/attenuation';
import { withPixelGrid } from '../../src-main/core/cone-beam/camera';
import {
  measureScanInconsistency,
  withRadonTables,
} from '../../src-main/core/cone-beam/consistency';
import { estimateMotion } from '../../src-main/core/cone-beam/estimate-motion';
import { searchProjectionPlane } from '../../src-main/core/cone-beam/find-plane';
import { PHANTOM } from '../../src-main/core/cone-beam/phantom';
import { applyPosesToProjections } from '../../src-main/core/cone-beam/poses';
import { createSeededRandom } from '../../src-main/core/random';
import { downsample } from '../../src-main/core/volume/downsample';
import { readProjections } from '../../src-main/io/projections/read-projections';
import { estimateScanMotion } from '../../src-main/workflows/cone-beam/motion';
import {
  runProjectionPlane,
  getTrajectoryWarnings,
} from '../../src-main/workflows/cone-beam/plane';
import {
  reconstructCoarseVolume,
  measureMotionErrors,
  measureRmsHounsfield,
} from '../../validation/cone-beam/correction';
import {
  convertPlaneToLps,
  renderPlastimatchViews,
  simulateScanProjections,
  createTiltedCt,
} from '../../validation/cone-beam/scans';
import { measureRotationSensitivity } from '../../validation/cone-beam/sensitivity';
import {
  measurePlaneError,
  createMirroredHead,
  loadSampleHead,
} from '../../validation/heads/known-heads';
import { createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';

describe('the plane', () => {
  it('of the phantom at an oblique pose is within 0.01° and 0.02 mm', () => {
    const scan = simulateScanProjections(PHANTOM, 200, {
      views: 100,
      tiltDeg: -24,
      yawDeg: 61,
      shiftMm: [6, -4, 3],
    });
    const found = searchProjectionPlane(scan.projections);
    const { angleDeg, offsetMm } = measurePlaneError(found.plane, scan.plane);
    expect(angleDeg).toBeLessThan(0.01);
    expect(offsetMm).toBeLessThan(0.02);
    expect(found.quality.verdict).toBe('ok');
    expect(found.xTrajectory.angleDeg).toBeCloseTo(48, 1);
    expect(getTrajectoryWarnings(found)).toEqual([]);
  });

  it('is found with no tilt, about any axis, with a warning about the X-trajectory', () => {
    const { projections, plane } = simulateScanProjections(PHANTOM, 64, {
      views: 60,
      tiltDeg: 0,
      arcDeg: 360,
    });
    const turn = createRotation([1, 2, 0], 70);
    const cameras = projections.cameras.map((camera) =>
      composeAffines(camera, createRotation([1, 2, 0], -70)),
    );
    const found = searchProjectionPlane({ ...projections, cameras });
    expect(measurePlaneError(found.plane, transformPlane(turn, plane)).angleDeg).toBeLessThan(0.2);
    expect(getTrajectoryWarnings(found)[0].code).toBe('cone-beam.small-x-angle');
  });

  it('is not ok for an object with no plane, nor for one with many', () => {
    const random = createSeededRandom(5);
    const scattered = Array.from({ length: 14 }, () => ({
      centre: [0, 1, 2].map(() => 130 * random.uniform() - 65),
      radiusMm: 8 + 12 * random.uniform(),
      attenuationPerMm: 0.03,
    }));
    const ball = [{ centre: [0, 0, 0], radiusMm: 70, attenuationPerMm: 0.02 }];
    for (const subject of [scattered, ball]) {
      expect(
        searchProjectionPlane(simulateScanProjections(subject, 64, { views: 50 }).projections)
          .quality.verdict,
      ).not.toBe('ok');
    }
  });
});

describeWith(['plastimatch'], "plastimatch's projections", () => {
  it('of a mirrored head give its plane within 0.3° and 0.5 mm', async () => {
    const ct = createTiltedCt(createMirroredHead(await loadSampleHead(), 2), 15);
    const found = await runProjectionPlane(
      await renderPlastimatchViews(ct.volume, createTemporaryDirectory()(), 80),
    );
    const { angleDeg, offsetMm } = measurePlaneError(found.plane, convertPlaneToLps(ct.plane));
    expect(angleDeg).toBeLessThan(0.3);
    expect(offsetMm).toBeLessThan(0.5);
    expect(found.plane.normal[0]).toBeLessThan(-0.9);
  });
});

describeWith(['real scans'], 'two real views', () => {
  it('agree better under their own matrices than with one shifted by three pixels', async () => {
    const { projections } = await readProjections(realScan('cone-beam'));
    const [first, second] = projections.cameras;
    const calibratedInconsistency = measureScanInconsistency(projections);
    for (const rows of [-3, 3]) {
      const cameras = [first, withPixelGrid(second, [0, rows])];
      expect(measureScanInconsistency({ ...projections, cameras })).toBeGreaterThan(
        2 * calibratedInconsistency,
      );
    }
  });
});

describe('motion', () => {
  it('in the plane of the trajectory shows far more in mirrored pairs', () => {
    const { projections, plane } = simulateScanProjections(PHANTOM, 128, { views: 60, yawDeg: 90 });
    withRadonTables(projections, 128, (tables) => {
      const [acquired, mirror] = ['acquired', 'mirrored'].map((kind) =>
        measureRotationSensitivity(tables, plane, kind),
      );
      for (const i of [0, 1, 5]) {
        expect(acquired[i]).toBeLessThan(acquired[2] / 5);
        expect(mirror[i]).toBeGreaterThan(2 * acquired[i]);
      }
    });
  });

  it('of a head is corrected, and a still head stays still', async () => {
    const head = computeAttenuation(downsample((await loadSampleHead()).volume, 3));
    const [stationary, moving] = [0, 2].map((amount) =>
      simulateScanProjections(head, 96, {
        views: 72,
        photons: 200_000,
        motionMm: amount,
        motionDeg: amount,
      }),
    );
    const found = estimateScanMotion(moving.projections, {}, ignoreProgress);
    const { before, after } = measureMotionErrors(moving, found.poses);
    expect(after).toBeLessThan(0.3 * before);
    expect(found.quality.verdict).toBe('ok');

    const reference = reconstructCoarseVolume(stationary.projections, 4);
    const [blurred, sharp] = [
      moving.projections,
      applyPosesToProjections(moving.projections, found.poses),
    ].map((views) => measureRmsHounsfield(reconstructCoarseVolume(views, 4), reference));
    expect(sharp).toBeLessThan(0.6 * blurred);

    const none = estimateMotion(stationary.projections, { plane: found.plane });
    expect([none.moved, none.meanShiftMm]).toEqual([false, 0]);
  });

  it('that hides the plane is corrected before the plane search is repeated', () => {
    const scan = simulateScanProjections(PHANTOM, 64, {
      views: 40,
      pixelMm: 5,
      motionMm: 4,
      motionDeg: 4,
    });
    const first = searchProjectionPlane(scan.projections).quality;
    expect(first.verdict).toBe('review');
    expect(getCodes(first.reasons)).toContain('cone-beam.inconsistent-views');
    const { plane, planeQuality } = estimateScanMotion(scan.projections, {}, ignoreProgress);
    expect(planeQuality.verdict).toBe('ok');
    expect(measurePlaneError(plane, scan.plane).angleDeg).toBeLessThan(1);
  });

  it('needs review when every other view is upside down, and fails when it is far displaced', () => {
    const { projections } = simulateScanProjections(PHANTOM, 48, {
      views: 30,
      shiftMm: [30, 0, 0],
    });
    const getQualityWithAxes = (spoil) => {
      const view = (index) =>
        index % 2 ? spoil(projections.view(index).slice()) : projections.view(index);
      return estimateMotion({ ...projections, view }).quality.verdict;
    };
    expect(getQualityWithAxes((view) => view.reverse())).toBe('review');
    expect(getQualityWithAxes((view) => view.copyWithin(0, 8 * 48))).toBe('failed');
  });
});
