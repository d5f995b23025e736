import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { transformPoint } from '@shared/geometry/affine';
import { distance } from '@shared/geometry/vector';
import { ignoreProgress } from '@shared/progress';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createSeriesSet } from '../../src-main/io/dicom/write/series-set';
import { applyStoredTransform } from '../../src-main/workflows/export/apply';
import { planDirectory, processDirectory } from '../../src-main/workflows/batch/process-directory';
import {
  requireScanRecord,
  saveBatchReview,
} from '../../src-main/workflows/batch/worklist/reviews';
import { resolveBatch } from '../../src-main/workflows/batch/manifest/resolve-batch';
import { prepareOutputDirectory } from '../../src-main/workflows/batch/manifest/prepare-output';
import { applyBatchReviews, readWorklist } from '../../src-main/workflows/batch/worklist/worklist';
import { reorient } from '../../src-main/workflows/study/reorient';
import {
  LESION_CENTRE,
  applyHeadMotion,
  writeInputScans,
  flair,
  head,
  createLesionMask,
} from '../study/visit';
import { computeLabelCentroid, t1, readVolume } from '../study/visit';
import { createTemporaryDirectory } from '../support/command';
import {
  runTestBatch,
  listVisibleFiles,
  readJson,
  writeTestFile,
  readSummaryRows,
  getModifiedTime,
} from './cohort';

const BY_DIRECTORY = { group: 'folder' } as const;
const readTransform = (resolvePath, stem: string) =>
  readJson(resolvePath('out', `${stem}.plane.json`)).transform;
const resolveTestBatch = (resolvePath, settings = {}) =>
  resolveBatch(resolvePath('in'), resolvePath('out'), settings);

describe('a study in a batch', () => {
  it('keeps one plane while scans are repaired and removed', async () => {
    const resolvePath = await writeInputScans({
      'p/t1.nii': t1,
      'p/lesion.nii.gz': createLesionMask(t1),
      'p/cut.nii': flair,
    });
    truncateSync(resolvePath('in/p/cut.nii'), 1000);
    const run = () => runTestBatch(resolvePath, { ...BY_DIRECTORY, midline: true });
    expect(await run()).toMatchObject({ scans: 3, studies: 1, ok: 2, failed: 1 });
    const [truncatedRow, lesion, referenceRow] = readSummaryRows(resolvePath('out'));
    expect(truncatedRow).toMatchObject({
      study: 'p',
      error: expect.stringMatching(/^p.cut.nii.*truncated/),
    });
    expect(lesion).toMatchObject({ study: 'p', reference: 'p/t1.nii', yaw: referenceRow.yaw });
    expect(parseFloat(referenceRow.shift_mm)).toBeLessThan(3);
    expect(lesion.shift_mm).toBe(referenceRow.shift_mm);
    const transform = readTransform(resolvePath, 'p/t1');
    expect(readTransform(resolvePath, 'p/lesion')).toEqual(transform);
    expect(new Set((await readVolume(resolvePath('out/p/lesion.nii.gz'))).data)).toEqual(
      new Set([0, 3, 17]),
    );

    const written = getModifiedTime(resolvePath('out/p/t1.nii'));
    expect(await run()).toMatchObject({ ok: 2, failed: 1 });
    await writeScan(resolvePath('in/p/cut.nii'), flair, { force: true });
    expect(await run()).toMatchObject({ ok: 3 });
    expect(readTransform(resolvePath, 'p/cut')).toEqual(transform);
    expect(getModifiedTime(resolvePath('out/p/t1.nii'))).toBe(written);

    // The output of the reference stays, so the others keep its plane.
    rmSync(resolvePath('in/p/t1.nii'));
    expect(await run()).toMatchObject({ scans: 2, failed: 0 });
    for (const stem of ['p/cut', 'p/lesion']) {
      const [current, earlier] = [readTransform(resolvePath, stem), transform].map((matrix) =>
        transformPoint(matrix, LESION_CENTRE),
      );
      expect(distance(current, earlier)).toBeLessThan(1e-6);
    }
    expect(await run()).toMatchObject({ alreadyDone: 2 });

    writeTestFile(resolvePath('out/p/lesion.review.json'), { yaw: 2, roll: 0 });
    await run();
    expect(readSummaryRows(resolvePath('out'))).toMatchObject([
      { yaw: '2', warnings: expect.stringMatching(/p\/t1.nii follows an earlier plane/) },
      { yaw: '2' },
    ]);
  });

  it('is registered onto one grid, and a label map follows its own scan', async () => {
    const applyMotion = (volume) => applyHeadMotion(volume, { pitchDeg: 5, shiftMm: [3, -4, 2] });
    const resolvePath = await writeInputScans({
      't1.nii': t1,
      'flair.nii': applyMotion(flair),
      'flair_lesion.nii': applyMotion(createLesionMask(flair)),
    });
    writeTestFile(resolvePath('out/t1.review.json'), head.plane);
    await runTestBatch(resolvePath, { ...BY_DIRECTORY, register: true, oneGrid: true });
    expect(
      readSummaryRows(resolvePath('out'))
        .map(({ registered }) => registered)
        .sort(),
    ).toEqual(['', 'yes', 'yes']);
    const [lesion, reference] = await Promise.all(
      ['flair_lesion', 't1'].map((stem) => readVolume(resolvePath('out', `${stem}.nii`))),
    );
    expect(lesion.affine).toEqual(reference.affine);
    const expected = transformPoint(
      readTransform(resolvePath, 't1'),
      computeLabelCentroid(createLesionMask(flair)) as never,
    );
    expect(distance(computeLabelCentroid(lesion) as never, expected)).toBeLessThan(1.5);
    expect(readTransform(resolvePath, 'flair_lesion')).toEqual(readTransform(resolvePath, 'flair'));

    const mask = resolvePath('in/flair_lesion.nii');
    const transform = resolvePath('out/flair.plane.json');
    await applyStoredTransform(mask, transform, resolvePath('again.nii'));
    expect(await readVolume(resolvePath('again.nii'))).toEqual(lesion);
    await applyStoredTransform(resolvePath('again.nii'), transform, resolvePath('back.nii'), {
      inverse: true,
    });
    const [restored, drawn] = await Promise.all([resolvePath('back.nii'), mask].map(readVolume));
    expect(
      distance(computeLabelCentroid(restored) as never, computeLabelCentroid(drawn) as never),
    ).toBeLessThan(1);
    const { quality } = await reorient(mask, undefined, { plane: transform });
    expect(quality).toMatchObject({
      verdict: 'review',
      reasons: [{ code: 'alignment.registration-omitted' }],
    });
  });

  it('has one entry in the worklist, whose decision holds for every scan', async () => {
    const resolvePath = await writeInputScans({ 't1.nii': t1, 'lesion.nii': createLesionMask(t1) });
    writeTestFile(resolvePath('out/t1.review.json'), head.plane);
    await runTestBatch(resolvePath);
    const batch = resolveTestBatch(resolvePath);
    const { entries, behind } = readWorklist(batch);
    expect([entries.length, entries[0].scans?.length, behind]).toEqual([1, 2, []]);
    const [{ id }] = entries;
    async function saveAndApplyReview(change: object) {
      const record = requireScanRecord(batch, id);
      const review = { ...record.review!, ...change };
      await saveBatchReview(batch, record, { fingerprint: record.fingerprint!, review });
      expect(readWorklist(batch).behind).toEqual([id]);
      await applyBatchReviews(batch, [id], ignoreProgress);
      expect(readWorklist(batch).behind).toEqual([]);
      return readSummaryRows(resolvePath('out'));
    }
    const scans = () =>
      listVisibleFiles(resolvePath('out')).filter((name) => name.endsWith('.nii'));

    const plane = { normal: [1, 0, 0], point: [3, 0, 0] };
    const accepted = { offset_mm: '3', decision: 'accepted', verdict: 'ok' };
    expect(await saveAndApplyReview({ plane, decision: 'accepted' })).toMatchObject([
      accepted,
      accepted,
    ]);
    const rejected = { decision: 'rejected', output: '' };
    expect(await saveAndApplyReview({ decision: 'rejected' })).toMatchObject([rejected, rejected]);
    expect(scans()).toEqual([]);
    expect(await runTestBatch(resolvePath)).toMatchObject({ alreadyDone: 2 });

    await writeScan(resolvePath('in/t1_seg.nii'), createLesionMask(t1));
    await runTestBatch(resolvePath);
    expect([readSummaryRows(resolvePath('out')).length, scans()]).toEqual([3, []]);
  });

  it('keeps its rejection when the reviewed scan is removed', async () => {
    const resolvePath = await writeInputScans({ 't1.nii': t1, 'lesion.nii': createLesionMask(t1) });
    writeTestFile(resolvePath('out/t1.review.json'), { plane: head.plane, decision: 'rejected' });
    await runTestBatch(resolvePath, BY_DIRECTORY);
    rmSync(resolvePath('in/t1.nii'));
    await runTestBatch(resolvePath);
    expect(readSummaryRows(resolvePath('out'))).toMatchObject([
      { input: 'lesion.nii', decision: 'rejected' },
    ]);
    expect(existsSync(resolvePath('out/lesion.nii'))).toBe(false);
  });

  it('can be processed alone, without changing the other studies', async () => {
    const resolvePath = createTemporaryDirectory();
    const sharedSeriesSet = createSeriesSet();
    await writeScan(resolvePath('in/a/1'), t1, { format: 'dicom', seriesSet: sharedSeriesSet });
    await writeScan(resolvePath('in/a/2'), flair, { format: 'dicom', seriesSet: sharedSeriesSet });
    writeTestFile(resolvePath('in/b/1.dcm'), 'no image');
    const batch = resolveTestBatch(resolvePath);
    await prepareOutputDirectory(batch);
    const [records] = await processDirectory(
      batch,
      await planDirectory(batch, resolvePath('in/a')),
    );
    expect(records.map(({ row }) => row.verdict)).toEqual(['ok', 'ok']);
    await processDirectory(batch, await planDirectory(batch, resolvePath('in/b')));
    expect(readWorklist(batch).entries.map(({ scans }) => scans?.length)).toEqual([undefined, 2]);
    expect(await runTestBatch(resolvePath)).toMatchObject({ scans: 3, alreadyDone: 2 });
  });
});

it.skipIf(process.platform === 'win32')(
  'gets a fractional memory limit from the Slurm script for a job of 1 GB',
  () => {
    const script = /^#!\/bin\/bash[^`]*/m.exec(readFileSync('docs/cohorts.md', 'utf8'))![0];
    const slurm = { SLURM_MEM_PER_NODE: '1024', SLURM_ARRAY_TASK_COUNT: '1' };
    const commandLine = execFileSync('bash', ['-c', script.replace('exec midplane', 'echo')], {
      env: { ...process.env, ...slurm },
    });
    expect(Number(/--memory (\S+)/.exec(String(commandLine))?.[1])).toBe(0.75);
  },
);
