import { readFileSync } from 'node:fs';
import { measureCalliper, computeSliceFromWorld, moveCalliperEnd } from '@shared/results/calliper';
import {
  transformPoint,
  transformVector,
  createPoseTransform,
  createIdentity,
} from '@shared/geometry/affine';
import { formatShiftChangeRows, computeShiftChange } from '@shared/results/shift-change';
import { formatShift } from '@shared/results/midline-result';
import { expect, it } from 'vitest';
import { readPlaneFile } from '../../src-main/io/results/plane-file';
import { renderReviewPage } from '../../src-main/io/results/review-page';
import { readScan } from '../../src-main/io/scans/read-scan';
import { measureStudyShift } from '../../src-main/workflows/batch/processing/measure-shift';
import { compareScanFiles } from '../../src-main/workflows/compare/compare';
import { compareShifts } from '../../src-main/workflows/compare/compare-shifts';
import { createTemporaryDirectory } from '../support/command';
import { writeSmallHead } from '../window/support/heads';
import { storedReviewSchema } from '../../src-main/io/migrations/review';

const FIXTURE = 'tests/fixtures/store/review-v2.json';
const review = storedReviewSchema.parse(JSON.parse(readFileSync(FIXTURE, 'utf8')));
const geometry = review.correctedShift;

it.each([0, 40, -100, 180])('keeps a shift to the left on the left at a pitch of %i°', (pitch) => {
  const pose = createPoseTransform({ yawDeg: 25, rollDeg: -15, pitchDeg: pitch });
  const [calliper, falx] = [geometry.calliper, geometry.falx].map((line) =>
    line.map((point) => transformPoint(pose, point)),
  );
  const rotated = { calliper, falx, up: transformVector(pose, geometry.up) };
  expect(measureCalliper(rotated)).toEqual({ shiftMm: expect.closeTo(4), towards: 'left' });
  expect(transformPoint(computeSliceFromWorld(rotated), calliper[1])[0]).toBeCloseTo(-4);
});

it('keeps the calliper perpendicular to the falx line, which moves with its own end', () => {
  expect(moveCalliperEnd(geometry, 'septum', [6, 8, 3]).calliper[0]).toEqual([1, 8, 3]);
  const moved = moveCalliperEnd(geometry, 'falx', [2, 5, 4]);
  expect([moved.calliper[1], moved.falx[0]].flat()).toEqual([-3, 5, 4, 2, 10, 4]);
});

it('says in the report whether a person corrected the shift', () => {
  const page = (changes) =>
    renderReviewPage({
      metadata: [],
      warnings: [],
      pictures: [],
      version: '1',
      review: { ...review, ...changes },
    });
  expect(page({})).toMatch(/shift: 4\.0 mm[^<]*left.*A person corrected it.*6\.5 mm/s);
  expect(page({ correctedShift: undefined })).toMatch(
    /shift: 6\.5 mm[^<]*right, in doubt.*no person corrected it.*both ends/s,
  );
  expect(page({ correctedShift: undefined, measuredShift: undefined })).not.toContain('shift');
});

it('reads the uncertainty from a version 3 review, and prints it in the report', () => {
  const stored = storedReviewSchema.parse(
    JSON.parse(readFileSync('tests/fixtures/store/review-v3.json', 'utf8')),
  );
  const html = renderReviewPage({
    metadata: [],
    warnings: [],
    pictures: [],
    version: '1',
    review: { ...stored, correctedShift: undefined },
  });
  expect(html).toMatch(/6\.5 mm[^<]*right \(±1\.8 mm\)/);
});

it('opens a version 2 review, whose shift has no uncertainty', () => {
  expect(formatShift(review.measuredShift)).toBe("6.5 mm to the patient's right");
});

it("puts a corrected shift in a batch's row", async () => {
  const { columns: cells } = await measureStudyShift(
    { orientationKnown: true },
    readPlaneFile(FIXTURE),
    readPlaneFile(FIXTURE),
  );
  expect(cells).toMatchObject({ shiftMm: 4, shiftTowards: 'left', shiftVerdict: 'ok' });
});

it('adds shifts to opposite sides, and gives no change if a measurement failed', () => {
  const visit = (verdict, shiftMm?, towards?) => ({
    shiftMm,
    towards,
    quality: { verdict, reasons: [] },
  });
  const crossed = computeShiftChange(visit('ok', 5, 'right'), visit('review', 5, 'left'));
  expect(crossed.changeMm).toBe(-10);
  expect(formatShiftChangeRows(crossed)[2][1]).toBe("10.0 mm to the patient's left, in doubt");
  expect(computeShiftChange(visit('ok', 5, 'right'), visit('failed'))).not.toHaveProperty(
    'changeMm',
  );
});

it('compares the shift of two heads, and gives none for scans that show no head', async () => {
  const file = createTemporaryDirectory();
  const left = writeSmallHead(file('left.nii'), { pushMm: -10 });
  const right = writeSmallHead(file('right.nii'), { order: 'LPS', pushMm: 6 });
  const { midlineShift } = await compareScanFiles(left, right);
  expect(midlineShift).toMatchObject({
    baseline: { towards: 'left' },
    followUp: { towards: 'right' },
  });
  expect(Math.abs(midlineShift.changeMm - 16)).toBeLessThan(3);

  const solid = await readScan(
    writeSmallHead(file('solid.nii'), { contrast: (value) => (value > 0 ? 100 : 0) }),
  );
  expect(
    await compareShifts({ baseline: solid, followUp: solid }, createIdentity()),
  ).toBeUndefined();
});
