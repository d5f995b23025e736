import { existsSync, writeFileSync } from 'node:fs';
import { createAffine } from '@shared/geometry/affine';
import { beforeAll, expect, it } from 'vitest';
import { scaleWorld } from '../../src-main/core/plane/subject-size';
import { createSampler } from '../../src-main/core/volume/sampler';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { loadTemplate } from '../../src-main/io/shipped/template';
import { findMidline } from '../../src-main/library/midline';
import { measureAsymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { detectPlane } from '../../src-main/workflows/alignment/detect-plane';
import { measureMidlineFile, measureScanMidline } from '../../src-main/workflows/midline/midline';
import { withCrop } from '../../validation/heads/degrade';
import { DEEP_PUSH_SHAPES, applyPush } from '../../validation/midline/pushes';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';

const plane = { normal: [1, 0, 0], point: [0, -18, 11] };
const createScan = (volume, metadata = {}) => ({
  path: 'head.nii',
  format: 'nifti',
  volume,
  orientationKnown: true,
  warnings: [],
  ...metadata,
});

let healthy, shifted;
beforeAll(async () => {
  healthy = (await loadTemplate()).image;
  const straight = createAffine([1, 0, 0], [0, 1, 0], [0, 0, 1]);
  shifted = applyPush(healthy, straight, DEEP_PUSH_SHAPES.lateral, 10);
});

it("reports the shift that detect mentions, and writes the sides on the input's grid", async () => {
  const file = createTemporaryDirectory();
  await writeScan(file('head.nii'), shifted);
  const report = runMidplane('midline', file('head.nii'), '-o', file('sides.nii'), '--json').json();
  expect(report).toMatchObject({ towards: 'right', quality: { verdict: 'ok' } });
  expect(Math.abs(report.shiftMm - 10)).toBeLessThan(2);
  expect(Math.abs(report.shiftMm - 10)).toBeLessThan(report.uncertaintyMm);
  expect(runMidplane('detect', file('head.nii')).stdout).toMatch(
    new RegExp(
      `Fitted to +the fissure.*\nMidline shift +${report.shiftMm.toFixed(1)} mm to the patient's right \\(±${report.uncertaintyMm.toFixed(1)} mm\\)\nVerdict +ok`,
    ),
  );
  const sides = (await readScan(file('sides.nii'))).volume;
  expect([sides.shape, sides.affine]).toEqual([shifted.shape, shifted.affine]);
  expect(
    [
      [4, 4, 11],
      [16, 4, 11],
    ].map(createSampler(sides)),
  ).toEqual([1, 2]);
});

it('writes nothing and gives no number for a slab above the septum', async () => {
  const file = createTemporaryDirectory();
  await writeScan(file('top.nii'), withCrop(2, 25, 90)({ volume: shifted, plane }).volume);
  writeFileSync(file('plane.json'), JSON.stringify({ plane }));
  const report = await measureMidlineFile(file('top.nii'), file('sides.nii'), {
    plane: file('plane.json'),
  });
  expect([report.quality.verdict, 'shiftMm' in report]).toEqual(['failed', false]);
  expect(existsSync(file('sides.nii'))).toBe(false);
});

it('measures a stripped brain at its own size, in detect as in midline', async () => {
  const { brain } = await loadTemplate();
  const data = shifted.data.map((value, i) => value * brain.data[i]);
  const scan = createScan(scaleWorld({ ...shifted, data }, 0.9));
  const detected = await detectPlane(scan);
  const traced = await measureScanMidline(scan);
  expect(detected.midlineShift.shiftMm).toBeCloseTo(traced.shift.shiftMm, 3);
  expect(Math.abs(detected.midlineShift.shiftMm - 0.9 * 10)).toBeLessThan(1.5);
});

it("says that the sides named in a mirror image are not the patient's", async () => {
  const scan = createScan(shifted, { mirrored: true });
  const detected = await detectPlane(scan);
  const named = [
    detected.midlineShift,
    await measureScanMidline(scan, detected),
    (await measureAsymmetry(scan, detected, { region: 'all' })).result,
  ];
  expect(detected.quality.verdict).toBe('ok');
  for (const { quality } of named) {
    expect(quality.verdict).toBe('review');
    expect(getCodes(quality.reasons)).toContain('alignment.mirror-image');
  }
});

it('mentions no shift in a healthy head', async () => {
  const result = await detectPlane(createScan(healthy));
  expect([result.fittedTo, result.midlineShift]).toEqual(['fissure', undefined]);
});

it('leaves PET on the mirror plane, and measures no shift in it', async () => {
  const scan = createScan(shifted, { modality: 'PT' });
  const result = await detectPlane(scan);
  expect(result).toMatchObject({ fittedTo: 'symmetry', plane: result.evidence.interior.plane });
  const { quality } = await measureScanMidline(scan, result);
  expect(getCodes(quality.reasons)).toEqual(['midline.functional-image']);
});

it('needs review if the header has no orientation', async () => {
  const scan = createScan(shifted, { orientationKnown: false });
  const inLibrary = await findMidline(scan, { plane });
  expect(inLibrary.quality).toMatchObject({
    verdict: 'review',
    reasons: [expect.stringContaining('left')],
  });
  const { quality } = (await detectPlane(scan)).midlineShift;
  expect(getCodes(quality.reasons)).toEqual(['alignment.orientation-unknown']);
  expect(createSampler(inLibrary.sides())([4, 4, 11])).toBe(1);
});
