import {
  transformPoint,
  transformVector,
  composeAffines,
  createPoseTransform,
} from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { createPlaneAlignment } from '@shared/geometry/plane';
import { subtract } from '@shared/geometry/vector';
import { describe, expect, it } from 'vitest';
import { TEMPLATE_AC, TEMPLATE_PC } from '../../src-main/core/pitch/acpc';
import { createVolume } from '../../src-main/core/volume/volume';
import { resolvePitch } from '../../src-main/workflows/alignment/pitch';
import { withCrop, withPose } from '../../validation/heads/degrade';
import { SAMPLE, createCentredGrid } from '../../validation/heads/known-heads';
import {
  readPublishedPair,
  simulateTemplateCt,
  loadTemplateHead,
} from '../../validation/visits/pairs';
import { computePitchDifferenceDeg } from '../../validation/visits/pitch';
import { runMidplane } from '../support/command';
import { describeWith, realScan } from '../support/real-data';

const resolveHeadPitch = ({ volume, plane }, choice) =>
  resolvePitch({ path: 'scan', volume }, plane, choice);

function createEllipsoidHead(semiAxes: number[], pitchDeg: number) {
  const grid = createCentredGrid<'world'>([0, 0, 0], [220, 220, 220], 4);
  const ownFromVoxel = composeAffines(
    createPoseTransform<'world'>({ pitchDeg: -pitchDeg }),
    grid.affine,
  );
  const data = new Float32Array(55 ** 3).map((_, i) =>
    Math.hypot(
      ...transformPoint(ownFromVoxel, unravelIndex(grid, i)).map((mm, axis) => mm / semiAxes[axis]),
    ) < 1
      ? 100
      : 0,
  );
  return { volume: createVolume(grid, data), plane: { normal: [1, 0, 0], point: [0, 0, 0] } };
}

describe('the AC-PC pitch', () => {
  it.each([
    ['MR', loadTemplateHead, 25, 0.5],
    ['MR', loadTemplateHead, -25, 0.5],
    ['CT', simulateTemplateCt, 20, 2],
  ])('levels the commissures in %s', async (_, createHead, pitchDeg, toleranceDeg) => {
    const pose = { yawDeg: 10, rollDeg: -5, pitchDeg };
    const head = withPose(pose)(await createHead());
    const pitch = await resolveHeadPitch(head, 'acpc');
    const rotation = composeAffines(
      createPlaneAlignment(head.plane, pitch.pitchDeg),
      createPoseTransform<'world'>(pose),
    );
    const [, anterior, superior] = transformVector(rotation, subtract(TEMPLATE_AC, TEMPLATE_PC));
    expect(Math.abs((Math.atan2(superior, anterior) * 180) / Math.PI)).toBeLessThan(toleranceDeg);
    expect(pitch.reviewReasons).toEqual([]);
  });

  it('needs review in a thin slab, and is unchanged for a scan without a head', async () => {
    const slab = withCrop(2, -15, 15)(await loadTemplateHead());
    expect((await resolveHeadPitch(slab, 'acpc')).reviewReasons).not.toEqual([]);
    expect(await resolveHeadPitch(createEllipsoidHead([30, 90, 20], 10), 'acpc')).toEqual({
      pitchDeg: 0,
      reviewReasons: [expect.objectContaining({ code: 'alignment.commissures-missing' })],
    });
  });
});

describe('the principal pitch', () => {
  it('levels the long axis, and gives review to a round outline', async () => {
    const pitch = await resolveHeadPitch(createEllipsoidHead([60, 90, 65], 20), 'principal');
    expect(pitch).toEqual({ pitchDeg: expect.closeTo(-20, 0), reviewReasons: [] });
    expect(
      (await resolveHeadPitch(createEllipsoidHead([60, 80, 80], 20), 'principal')).reviewReasons[0]
        .code,
    ).toBe('pitch.equal-moments');
  });
});

describe('--pitch', () => {
  it('lifts the nose by the specified angle', () => {
    const report = runMidplane(
      'detect',
      'assets/template/head.nii.gz',
      '--pitch',
      '30',
      '--json',
    ).json();
    expect(report.pitchDeg).toBe(30);
    expect(transformVector(report.transform, [0, 1, 0])[2]).toBeCloseTo(0.5, 2);
  });

  it.each(['level', '', '400'])('refuses "%s"', (value) => {
    const { status, stderr } = runMidplane('detect', SAMPLE, '--pitch', value);
    expect(status).toBe(2);
    expect(stderr).toContain('keep, principal, acpc');
  });
});

describeWith(['real scans'], 'two real visits', () => {
  it('come out at the same AC-PC pitch within 1°', () => {
    const { baseline, followUp, transform } = readPublishedPair();
    const [before, after] = [baseline, followUp].map(
      (scan) => runMidplane('detect', realScan(scan), '--pitch', 'acpc', '--json').json().transform,
    );
    expect(computePitchDifferenceDeg(before, after, transform)).toBeLessThan(1);
  });
});
