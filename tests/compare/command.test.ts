import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { transformPoint } from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { describe, expect, it } from 'vitest';
import { computeMeanGapMm } from '../../src-main/core/registration/agreement';
import { correlation, mean } from '../../src-main/core/statistics';
import { downsample } from '../../src-main/core/volume/downsample';
import { resample } from '../../src-main/core/resample/resample';
import { createVolume, toImage } from '../../src-main/core/volume/volume';
import { compareScanFiles } from '../../src-main/workflows/compare/compare';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { withCrop } from '../../validation/heads/degrade';
import {
  FOLLOW_UP_T1,
  computeTransformErrorMm,
  readPublishedPair,
  simulateSecondVisit,
  loadTemplateHead,
} from '../../validation/visits/pairs';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { describeWith, realScan } from '../support/real-data';

const [HEAD, BRAIN] = ['head', 'brain'].map((name) => `assets/template/${name}.nii.gz`);
const head = await loadTemplateHead();
const visit = simulateSecondVisit(head, { yawDeg: 8, pitchDeg: -12, shiftMm: [3, 5, -4] });

describe('compare', () => {
  it("writes the follow-up on the baseline's grid, the difference and the report", async () => {
    const getPath = createTemporaryDirectory();
    await writeScan(getPath('later.nii'), visit.volume);
    const extras = ['--report', getPath('report.json'), '--itk', getPath('move.tfm'), '--json'];
    const result = runMidplane(
      'compare',
      HEAD,
      getPath('later.nii'),
      '-o',
      getPath('out.nii'),
      ...extras,
    ).json();
    expect(computeTransformErrorMm(result.transform, visit.truth, head.plane.point)).toBeLessThan(
      0.1,
    );
    expect(JSON.parse(readFileSync(getPath('report.json'), 'utf8'))).toEqual(result);
    const fixture = JSON.parse(readFileSync('tests/fixtures/comparison-v1.json', 'utf8'));
    expect(Object.keys(result)).toEqual(expect.arrayContaining(Object.keys(fixture)));
    expect(result.version).toBe(fixture.version);

    const [output, difference] = await Promise.all(
      ['out.nii', 'out-difference.nii'].map(async (name) =>
        toImage((await readScan(getPath(name))).volume),
      ),
    );
    expect([output.shape, output.affine]).toEqual([head.volume.shape, head.volume.affine]);
    expect(correlation(output.data, head.volume.data)).toBeGreaterThan(0.995);
    const sumAbsolute = (data) => data.reduce((sum, value) => sum + Math.abs(value), 0);
    expect(sumAbsolute(difference.data)).toBeLessThan(0.04 * sumAbsolute(head.volume.data));

    const secondRun = runMidplane(
      'compare',
      HEAD,
      getPath('later.nii'),
      '--difference',
      getPath('out-difference.nii'),
    );
    expect([secondRun.status, secondRun.stderr]).toEqual([
      1,
      expect.stringContaining('exists already'),
    ]);
  });

  it('writes the same scaled integers whether or not it also writes the difference', async () => {
    const getPath = createTemporaryDirectory();
    const scaling = { slope: 0.25, intercept: -3 };
    const data = Int16Array.from(visit.volume.data, (value) => 4 * value + 12);
    await writeScan(getPath('later.nii'), { ...visit.volume, data, scaling });
    const writeFollowUp = async (name, difference) => {
      await compareScanFiles(HEAD, getPath('later.nii'), { output: getPath(name), difference });
      return (await readScan(getPath(name))).volume;
    };
    const expected = await writeFollowUp('alone.nii', false);
    const actual = await writeFollowUp('with-difference.nii', undefined);
    expect(actual.scaling).toEqual(scaling);
    expect(actual.data).toBeInstanceOf(Int16Array);
    expect(actual.data).toHaveLength(expected.data.length);
    // A value within float precision of a half can be rounded either way.
    const errors = actual.data.map((value, i) => Math.abs(value - expected.data[i]));
    expect(errors.every((error) => error <= 1)).toBe(true);
    expect(mean(errors)).toBeLessThan(1e-3);
  });

  it("gives a DICOM export the baseline's frame of reference and coordinates", async () => {
    const getPath = createTemporaryDirectory();
    await writeScan(getPath('before'), downsample(head.volume, 4), { format: 'dicom' });
    // `source` gives both series one patient ID.
    const source = await readScan(getPath('before'));
    await writeScan(getPath('after'), downsample(visit.volume, 4), {
      format: 'dicom',
      source: { ...source, dicom: { ...source.dicom, frameOfReferenceUid: '2.25.1' } },
    });
    const run = runMidplane(
      'compare',
      getPath('before'),
      getPath('after'),
      '-o',
      `${getPath('out')}/`,
      '--format',
      'dicom',
    );
    expect(run).toMatchObject({ status: 0 });
    const [before, after, out] = await Promise.all(
      ['before', 'after', 'out'].map((name) => readScan(getPath(name))),
    );
    expect(out.dicom!.frameOfReferenceUid).toBe(before.dicom!.frameOfReferenceUid);
    expect(out.dicom!.frameOfReferenceUid).not.toBe(after.dicom!.frameOfReferenceUid);
    expect(getGridCentre(out.volume)).toEqual(
      getGridCentre(before.volume).map((mm) => expect.closeTo(mm, 3)),
    );
    const resampled = resample(out.volume, before.volume, { type: 'float32' });
    expect(correlation(resampled.data, toImage(before.volume).data)).toBeGreaterThan(0.98);
    expect(existsSync(getPath('out-difference.nii.gz'))).toBe(true);
  });

  it('prints the verdict, writes no scan and exits with 1 when the scans do not match', async () => {
    const getPath = createTemporaryDirectory();
    await writeScan(
      getPath('blank.nii'),
      createVolume(head.volume, new Uint8Array(head.volume.data.length)),
    );
    const run = runMidplane(
      'compare',
      HEAD,
      getPath('blank.nii'),
      '-o',
      getPath('out.nii'),
      '--json',
    );
    expect([run.status, run.json().quality.verdict]).toEqual([1, 'failed']);
    expect(readdirSync(getPath())).toEqual(['blank.nii']);
  });

  it('names the file and the cause of what it cannot use', async () => {
    const getPath = createTemporaryDirectory();
    const { affine } = head.volume;
    await writeScan(getPath('slice.nii'), withCrop(2, 0, 2)(head).volume);
    const elsewhere = affine.map((row, r) =>
      row.with(3, r < 3 ? transformPoint(affine, [900, 0, 0])[r] : 1),
    );
    await writeScan(getPath('far.nii'), { ...head.volume, affine: elsewhere });
    const cases = [
      [[getPath('slice.nii')], 1, /slice\.nii: .* too thin/],
      [
        [HEAD, '--baseline-mask', BRAIN, '--label', '7'],
        1,
        /brain\.nii\.gz: .*no voxel has the label 7\. Choose from 1/,
      ],
      [[HEAD, '--follow-up-mask', getPath('far.nii')], 1, /far\.nii: its organ lies outside/],
      [
        [HEAD, '--baseline-mask', getPath('far.nii'), '-o', getPath('far.nii'), '-f'],
        1,
        /replace an input/,
      ],
      [[HEAD, '-o', getPath('a.nii'), '--difference', getPath('a.nii')], 2, /two outputs/],
      [[HEAD, '--label', '1'], 2, /--label requires/],
      [[HEAD, '--method', 'axes', '--baseline-mask', BRAIN], 2, /both scans/],
    ] as const;
    for (const [flags, status, message] of cases) {
      expect(runMidplane('compare', HEAD, ...flags)).toMatchObject({
        status,
        stderr: expect.stringMatching(message),
      });
    }
  });
});

describeWith(['real scans'], 'compare on real scans', () => {
  it.each(['FLAIR', 'T1'])(
    'puts the follow-up %s within 1 mm of the published registration',
    (contrast) => {
      const { baseline, followUp, transform, probes } = readPublishedPair();
      const followUpName = contrast === 'T1' ? FOLLOW_UP_T1 : followUp;
      const result = runMidplane(
        'compare',
        realScan(baseline),
        realScan(followUpName),
        '--json',
      ).json();
      expect(result.quality.verdict).toBe('ok');
      expect(computeMeanGapMm(result.transform, transform, probes)).toBeLessThan(1);
    },
  );

  it('says that two people do not match', () => {
    const people = ['252', '259'].map((id) => realScan(`heads/ixi/IXI${id}.nii.gz`));
    expect(runMidplane('compare', ...people, '--json').json().quality.verdict).toBe('failed');
  });
});
