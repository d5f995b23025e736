import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { decode } from 'fast-png';
import { beforeAll, expect, it } from 'vitest';
import { composeAffines, createPoseTransform } from '@shared/geometry/affine';
import { downsample } from '../../src-main/core/volume/downsample';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { reorient } from '../../src-main/workflows/study/reorient';
import { SAMPLE, SAMPLE_POSE, loadSampleHead } from '../../validation/heads/known-heads';
import { COMMAND, runMidplane, createTemporaryDirectory } from '../support/command';

let small;
beforeAll(async () => (small = downsample((await loadSampleHead()).volume, 3)));

async function createDirectoryWithHead() {
  const file = createTemporaryDirectory();
  await writeScan(file('head.nii'), small);
  return file;
}

it("finds the sample's stated pose, with identical output on any number of threads", () => {
  const [one, three] = ['1', '3'].map((threads) =>
    execFileSync(process.execPath, [COMMAND, 'detect', SAMPLE, '--json'], {
      env: { ...process.env, MIDPLANE_THREADS: threads },
      encoding: 'utf8',
    }),
  );
  expect(one).toBe(three);
  const { angles, quality } = JSON.parse(one);
  expect(Math.abs(angles.yaw - SAMPLE_POSE.yawDeg)).toBeLessThan(1);
  expect(Math.abs(angles.roll - SAMPLE_POSE.rollDeg)).toBeLessThan(1);
  expect(quality.verdict).toBe('ok');
});

it("applies a scan's report to its label map", async () => {
  const file = await createDirectoryWithHead();
  const labels = { ...small, data: Uint8Array.from(small.data, (v) => (v > 90 ? 7 : 0)) };
  await writeScan(file('labels.nii'), labels);
  const recordFlags = ['--report', file('plane.json'), '--picture', file('plane.png')];
  expect(
    runMidplane('reorient', file('head.nii'), '-o', file('a.nii'), ...recordFlags).status,
  ).toBe(0);
  expect(decode(readFileSync(file('plane.png'))).width).toBeGreaterThan(400);

  const applyReport = ['reorient', file('labels.nii'), '--plane', file('plane.json'), '-o'];
  expect(runMidplane(...applyReport, file('b.nii'), '--interpolation', 'nearest').stderr).toBe('');
  const [a, b] = await Promise.all([readScan(file('a.nii')), readScan(file('b.nii'))]);
  expect([b.volume.shape, b.volume.affine]).toEqual([a.volume.shape, a.volume.affine]);
  expect(new Set(b.volume.data)).toEqual(new Set([0, 7]));
  expect(runMidplane(...applyReport, file('c.nii')).stderr).toBe('');
  expect(new Set((await readScan(file('c.nii'))).volume.data)).toEqual(new Set([0, 7]));
  const blended = runMidplane(...applyReport, file('d.nii'), '--interpolation', 'linear');
  expect(blended.stderr).toContain('--interpolation auto');
});

it("does not transfer a report's verdict to a head in another pose", async () => {
  const file = await createDirectoryWithHead();
  await writeScan(file('other.nii'), {
    ...small,
    affine: composeAffines(createPoseTransform({ yawDeg: -12 }), small.affine),
  });
  await reorient(file('head.nii'), undefined, { report: file('plane.json') });
  const applyReport = async (name) =>
    (await reorient(file(name), undefined, { plane: file('plane.json') })).quality;
  expect(await applyReport('head.nii')).toMatchObject({ verdict: 'ok' });
  expect(await applyReport('other.nii')).toEqual({
    verdict: 'review',
    reasons: [expect.objectContaining({ code: expect.stringMatching(/^alignment.stored-plane-/) })],
  });
});

it('applies a version 1 report', async () => {
  const file = await createDirectoryWithHead();
  const reportPath = 'tests/fixtures/report/report-v1.json';
  const run = runMidplane(
    'reorient',
    file('head.nii'),
    '-o',
    file('a.nii'),
    '--plane',
    reportPath,
    '--json',
  );
  const { transform } = JSON.parse(readFileSync(reportPath, 'utf8'));
  expect(run.json().transform.flat()).toEqual(transform.flat().map((v) => expect.closeTo(v, 9)));
});

it('writes no scan and exits 1 when it fails, but still prints why', async () => {
  const file = createTemporaryDirectory();
  await writeScan(file('blank.nii'), { ...small, data: new Uint8Array(small.data.length) });
  const run = runMidplane('reorient', file('blank.nii'), '-o', file('out.nii'), '--json');
  expect(run.status).toBe(1);
  expect(run.json().quality).toMatchObject({ verdict: 'failed', reasons: [expect.any(String)] });
  expect(existsSync(file('out.nii'))).toBe(false);
});

it('keeps an existing output unless forced, and its input even then', async () => {
  const file = await createDirectoryWithHead();
  const before = readFileSync(file('head.nii'));
  writeFileSync(file('out.nii'), 'earlier');
  expect(runMidplane('reorient', file('head.nii'), '-o', file('out.nii')).stderr).toContain(
    '--force',
  );
  expect(readFileSync(file('out.nii'), 'utf8')).toBe('earlier');
  expect(runMidplane('reorient', file('head.nii'), '-o', file('out.nii'), '--force').status).toBe(
    0,
  );
  expect(runMidplane('reorient', file('head.nii'), '-o', file('head.nii'), '--force').status).toBe(
    1,
  );
  expect(readFileSync(file('head.nii')).equals(before)).toBe(true);
});

it.each([
  [['detect']],
  [['reorient', SAMPLE]],
  [['detect', SAMPLE, '--method', 'guess']],
  [['detect', SAMPLE, '--ray-step', '0']],
  [['detect', SAMPLE, '--report', '--json']],
  [['brain', SAMPLE, '-o', 'mask.nii', '--plane', '']],
  [['detect', SAMPLE, '--report', 'other.nii.gz']],
])('exits 2 for the invalid arguments %j', (args) => {
  const { status, stdout } = runMidplane(...args);
  expect([status, stdout]).toEqual([2, '']);
});
