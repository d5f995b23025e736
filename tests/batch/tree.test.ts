import {
  cpSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { readExportHeader } from '../dicom/exports';
import { runMidplane } from '../support/command';
import {
  computeDigests,
  listVisibleFiles,
  head,
  readJson,
  createCohort,
  writeTestFile,
  readSummaryRows,
} from './cohort';

describe('batch', () => {
  it('mirrors a tree, writes what reorient writes, and continues after failed scans', async () => {
    const { resolvePath, runCommand, readRows } = createCohort();
    await writeScan(resolvePath('in/a/t1.nii.gz'), head());
    await writeScan(resolvePath('in/b/deep/t1.nrrd'), head(-20));
    await writeScan(resolvePath('in/c/ct'), head(10), { format: 'dicom' });
    await writeScan(resolvePath('in/blank.nii'), { ...head(), data: head().data.fill(0) });
    writeTestFile(resolvePath('in/a/t1.json'), { EchoTime: 0.003 });
    writeTestFile(
      resolvePath('in/<b>cut.nii'),
      readFileSync(resolvePath('in/blank.nii')).subarray(0, 999),
    );
    writeTestFile(resolvePath('in/broken/1.dcm'), 'no image');
    writeTestFile(resolvePath('in/notes.txt'), 'no scan');
    symlinkSync('nowhere', resolvePath('in/link.nii'));
    symlinkSync('..', resolvePath('in/a/loop'));
    const input = readFileSync(resolvePath('in/a/t1.nii.gz'));

    const result = runCommand();
    expect(result.status).toBe(1);
    expect(result.json()).toMatchObject({ scans: 7, ok: 3, failed: 4 });
    expect(result.stderr).toMatch(/1 of 7 scans, about .* left/);
    expect(readRows()).toMatchObject([
      { input: '<b>cut.nii', verdict: 'failed', error: expect.stringMatching(/truncated/) },
      { input: 'a/t1.nii.gz', output: 'a/t1.nii.gz', verdict: 'ok', error: '' },
      { input: 'b/deep/t1.nrrd', output: 'b/deep/t1.nrrd', verdict: 'ok' },
      { input: 'blank.nii', output: '', yaw: '', error: expect.stringMatching(/^No object/) },
      { input: 'broken', verdict: 'failed', error: expect.stringMatching(/1\.dcm/) },
      { input: 'c/ct', output: expect.stringMatching(/^c\/ct\/series-\d+\.nii\.gz$/) },
      { input: 'link.nii', verdict: 'failed', error: expect.stringMatching(/no such file/) },
    ]);
    const [, baseYaw, left, , , right] = readRows().map(({ yaw }) => Number(yaw));
    expect(left - baseYaw).toBeCloseTo(-20, 0);
    expect(right - baseYaw).toBeCloseTo(10, 0);

    const reorientResult = runMidplane(
      'reorient',
      resolvePath('in/a/t1.nii.gz'),
      '-o',
      resolvePath('alone.nii.gz'),
      '--json',
    );
    expect(
      readFileSync(resolvePath('out/a/t1.nii.gz')).equals(
        readFileSync(resolvePath('alone.nii.gz')),
      ),
    ).toBe(true);
    expect(readJson(resolvePath('out/a/t1.plane.json')).transform).toEqual(
      reorientResult.json().transform,
    );
    expect(readJson(resolvePath('out/a/t1.json'))).toEqual({ EchoTime: 0.003 });
    expect(readFileSync(resolvePath('in/a/t1.nii.gz')).equals(input)).toBe(true);

    const sheet = readFileSync(resolvePath('out/contact-sheet.html'), 'utf8');
    const verdictOrder = [...sheet.matchAll(/<figure class="(\w+)"/g)].map(
      ([, verdict]) => verdict,
    );
    expect(verdictOrder).toEqual([...Array(4).fill('failed'), ...Array(3).fill('ok')]);
    expect(sheet.match(/src="data:image\/png/g)).toHaveLength(4);
    expect(sheet).not.toMatch(/<b>cut|src="(?!data:)|https?:/);
  });

  it('finds a series in a zip, in copies, and split over directories', async () => {
    const { resolvePath, runCommand, readRows } = createCohort();
    await writeScan(
      resolvePath('series'),
      { ...head(), data: head().data.fill(0) },
      { format: 'dicom' },
    );
    const slices = readdirSync(resolvePath('series')).sort();
    for (const copy of ['one', 'two'])
      cpSync(resolvePath('series'), resolvePath('in/copies', copy), { recursive: true });
    slices.forEach((name, index) =>
      cpSync(resolvePath('series', name), resolvePath('in/split', `${index >> 4}`, name)),
    );
    const entries = slices.map((name) => [name, readFileSync(resolvePath('series', name))]);
    writeTestFile(resolvePath('in/study.zip'), zipSync(Object.fromEntries(entries)));
    writeTestFile(resolvePath('in/papers.zip'), zipSync({ 'a.txt': Buffer.from('text') }));
    expect(runCommand().json()).toMatchObject({ skipped: 1 });
    // The copies are one study, and its blank reference has no plane.
    const inputs = ['copies/one', 'copies/two', 'split', 'study.zip'];
    expect(readRows()).toMatchObject(
      inputs.map((input) => ({
        input,
        verdict: 'failed',
        reference: expect.stringMatching(/^copies.one/),
      })),
    );
  });

  it('gives distinct and stable names to scans that differ only in their extension', async () => {
    const { resolvePath, runCommand, readRows, addReviewedScan } = createCohort();
    await addReviewedScan('t1.nii');
    await addReviewedScan('t1.nrrd', 't1_2');
    runCommand();
    await addReviewedScan('t1.hdr', 't1_3');
    expect(runCommand().json()).toMatchObject({ ok: 3, alreadyDone: 2 });
    expect(readRows().map(({ output }) => output)).toEqual(['t1_3.hdr', 't1.nii', 't1_2.nrrd']);
    expect((await readScan(resolvePath('out/t1_3.hdr'))).files).toHaveLength(2);
  });

  it('never reads its own output, and drops the row of a scan that is removed or excluded', async () => {
    const { resolvePath, addReviewedScan } = createCohort();
    for (const name of ['a.nii', 'b.nii', 'masks/a.nii', 'c_mask.nii']) await addReviewedScan(name);
    renameSync(resolvePath('out'), resolvePath('in/out'));
    const listBatchInputs = (...flags: string[]) => {
      expect(
        runMidplane('batch', resolvePath('in'), '-o', resolvePath('in/out'), ...flags).status,
      ).toBe(0);
      return readSummaryRows(resolvePath('in/out')).map(({ input }) => input);
    };
    expect(listBatchInputs()).toEqual(['a.nii', 'b.nii', 'c_mask.nii', 'masks/a.nii']);
    rmSync(resolvePath('in/b.nii'));
    expect(listBatchInputs('--exclude', 'masks', '--exclude', '*_mask.*')).toEqual(['a.nii']);
    expect(listBatchInputs('--include', 'a.nii')).toEqual(['a.nii', 'masks/a.nii']);
  });

  it('writes DICOM directories on request, and replaces them when the format changes', async () => {
    const { resolvePath, runCommand, addReviewedScan } = createCohort();
    await addReviewedScan('t1.nii');
    expect(runCommand('--format', 'dicom').status).toBe(0);
    expect((await readScan(resolvePath('out/t1'))).format).toBe('dicom');
    expect(readExportHeader(resolvePath('out/t1')).SeriesNumber).toBe(1);
    expect(runCommand('--format', 'nrrd').stderr).toMatch(/other options \(--format was dicom\)/);
    expect(runCommand('--format', 'nrrd', '--force').status).toBe(0);
    expect(listVisibleFiles(resolvePath('out')).filter((name) => name.startsWith('t1'))).toEqual([
      't1.nrrd',
      't1.plane.json',
      't1.review.json',
    ]);
  });

  it('rejects invalid directories and shards before it writes anything', async () => {
    const { resolvePath, runCommand } = createCohort();
    writeTestFile(resolvePath('in/notes.txt'), '');
    expect(runCommand()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/contains no NIfTI/),
    });
    await writeScan(resolvePath('in/t1.nii'), head());
    writeTestFile(resolvePath('out/summary.csv'), 'my own');
    const earlierDigests = computeDigests(resolvePath());
    expect(runCommand().stderr).toMatch(/summary.csv: it exists already/);
    expect(runCommand('--shard', '0/2').status).toBe(2);
    expect(runMidplane('batch', resolvePath('in'), '-o', resolvePath('in'), '--force').status).toBe(
      1,
    );
    expect(
      runMidplane('batch', resolvePath('in'), '-o', resolvePath('out/summary.csv')).stderr,
    ).toMatch(/is a file/);
    expect(computeDigests(resolvePath())).toEqual(earlierDigests);
  });

  it('does not replace a scan that the tree links to, even with --force', async () => {
    const { resolvePath, runCommand } = createCohort();
    await writeScan(resolvePath('out/t1.nii'), head());
    mkdirSync(resolvePath('in'));
    symlinkSync(resolvePath('out/t1.nii'), resolvePath('in/t1.nii'));
    expect(runCommand('--force').stderr).toMatch(/link into the output directory/);
    expect(listVisibleFiles(resolvePath('out'))).toEqual(['t1.nii']);
  });
});

describe('a BIDS dataset', () => {
  it("gives a derivative dataset, with each scan's inherited sidecars", async () => {
    const { resolvePath, runCommand, addReviewedScan } = createCohort();
    await addReviewedScan(
      'sub-01/anat/sub-01_T1w.nii.gz',
      'sub-01/anat/sub-01_desc-straightened_T1w',
    );
    const dwi = 'sub-01/dwi/sub-01_acq-a_desc-straightened_dwi';
    await addReviewedScan('sub-01/dwi/sub-01_acq-a_dwi.nii', dwi);
    await writeScan(resolvePath('in/derivatives/other/sub-01/anat/sub-01_T1w.nii'), head());
    writeTestFile(resolvePath('in/dataset_description.json'), {
      Name: 'Study',
      BIDSVersion: '1.9.0',
    });
    writeTestFile(resolvePath('in/T1w.json'), { EchoTime: 1, FlipAngle: 8 });
    writeTestFile(resolvePath('in/acq-b_dwi.json'), { EchoTime: 5 });
    writeTestFile(resolvePath('in/sub-01/anat/sub-01_T1w.json'), { EchoTime: 2 });
    writeTestFile(resolvePath('in/dwi.bval'), '1000');
    writeTestFile(resolvePath('in/dwi.bvec'), '0\n0\n1');

    expect(runCommand().json()).toMatchObject({ scans: 2, ok: 2 });
    expect(readJson(resolvePath('out/dataset_description.json'))).toMatchObject({
      DatasetType: 'derivative',
      GeneratedBy: [{ Name: 'Midplane' }],
      DatasetLinks: { raw: '../in' },
    });
    expect(
      readJson(resolvePath('out/sub-01/anat/sub-01_desc-straightened_T1w.json')),
    ).toMatchObject({
      EchoTime: 2,
      FlipAngle: 8,
      SkullStripped: false,
      Sources: ['bids:raw:sub-01/anat/sub-01_T1w.nii.gz'],
    });
    expect(readJson(resolvePath('out', `${dwi}.json`))).not.toHaveProperty('EchoTime');
    expect(readFileSync(resolvePath('out', `${dwi}.bval`), 'utf8')).toBe('1000\n');
    expect(parseFloat(readFileSync(resolvePath('out', `${dwi}.bvec`), 'utf8'))).toBeCloseTo(
      -0.087,
      2,
    );
  });
});
