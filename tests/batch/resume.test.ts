import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  truncateSync,
} from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { runBatch } from '../../src-main/workflows/batch/run-batch';
import { reorient } from '../../src-main/workflows/study/reorient';
import { COMMAND, runMidplane } from '../support/command';
import {
  computeDigests,
  listVisibleFiles,
  head,
  readJson,
  createCohort,
  writeTestFile,
  readSummaryRows,
  runTestBatch,
  getModifiedTime,
} from './cohort';

const startBatch = (...args: string[]) =>
  spawn(process.execPath, [COMMAND, 'batch', ...args], { stdio: 'ignore' });

describe('a batch', () => {
  it('repeats no finished study after two kills, and ends as an uninterrupted run does', async () => {
    const { resolvePath, runCommand } = createCohort();
    for (let i = 0; i < 4; i++) await writeScan(resolvePath('in', `s${i}.nii.gz`), head(3 * i));
    runMidplane('batch', resolvePath('in'), '-o', resolvePath('uninterrupted'), '--threads', '2');

    const listOutputs = () =>
      listVisibleFiles(resolvePath('out')).filter((name) => name.endsWith('.nii.gz'));
    const listStaging = () => readdirSync(resolvePath('out/.midplane/staging'));
    const killConditions = [
      () => existsSync(resolvePath('out/s0.nii.gz')),
      () => existsSync(resolvePath('out/s1.nii.gz')) && listStaging().length > 0,
    ];
    const modifiedTimes = new Map<string, number>();
    for (const isReached of killConditions) {
      const child = startBatch(resolvePath('in'), '-o', resolvePath('out'), '--threads', '1');
      while (!isReached() && child.exitCode === null) await sleep(2);
      child.kill('SIGKILL');
      await once(child, 'exit');
      for (const name of listOutputs())
        if (!modifiedTimes.has(name))
          modifiedTimes.set(name, getModifiedTime(resolvePath('out', name)));
    }
    expect(modifiedTimes.size).toBeLessThan(4);

    expect(runCommand().json()).toMatchObject({ ok: 4, alreadyDone: modifiedTimes.size });
    for (const [name, time] of modifiedTimes)
      expect(getModifiedTime(resolvePath('out', name))).toBe(time);
    expect(computeDigests(resolvePath('out'))).toEqual(
      computeDigests(resolvePath('uninterrupted')),
    );
    expect(listStaging()).toEqual([]);
  });

  it('rewrites only outputs that are missing, truncated or from a changed input', async () => {
    const { resolvePath, addReviewedScan } = createCohort();
    for (const name of ['kept', 'missing', 'cut', 'changed']) await addReviewedScan(`${name}.nii`);
    await runTestBatch(resolvePath);
    const earlierDigests = computeDigests(resolvePath('out'));
    rmSync(resolvePath('out/missing.nii'));
    truncateSync(resolvePath('out/cut.nii'), 5000);
    await writeScan(resolvePath('in/changed.nii'), head(5), { force: true });
    expect(await runTestBatch(resolvePath)).toMatchObject({ ok: 4, alreadyDone: 1 });
    const changedFiles = Object.entries(computeDigests(resolvePath('out'))).filter(
      ([n, sum]) => earlierDigests[n] !== sum,
    );
    expect(changedFiles.map(([name]) => name)).toEqual(['changed.nii', 'contact-sheet.html']);
  });

  it('resumes after both directories are moved, or its records are lost', async () => {
    const { resolvePath, addReviewedScan } = createCohort();
    await addReviewedScan('t1.nii');
    await runTestBatch(resolvePath);
    writeTestFile(resolvePath('moved/.keep'), '');
    for (const name of ['in', 'out']) renameSync(resolvePath(name), resolvePath('moved', name));
    const rerun = () => runTestBatch((name) => resolvePath('moved', name));
    expect(await rerun()).toMatchObject({ ok: 1, alreadyDone: 1 });
    rmSync(resolvePath('moved/out/.midplane/records'), { recursive: true });
    expect(await rerun()).toMatchObject({ ok: 1, alreadyDone: 0 });
  });
});

describe("a user's correction", () => {
  it('rewrites the output and the row, and survives --force', async () => {
    const { resolvePath, readRows, addReviewedScan } = createCohort();
    await addReviewedScan('t1.nii');
    await runTestBatch(resolvePath);
    const plane = { normal: [1, 0, 0], point: [3, 0, 0] };
    writeTestFile(resolvePath('out/t1.review.json'), { plane, decision: 'accepted', note: '=1+1' });
    const review = readFileSync(resolvePath('out/t1.review.json'));
    await reorient(resolvePath('in/t1.nii'), resolvePath('own.nii'), {
      plane: resolvePath('out/t1.review.json'),
    });
    for (const force of [false, true]) {
      expect(await runTestBatch(resolvePath, { force })).toMatchObject({ alreadyDone: 0 });
      expect(readRows()).toMatchObject([
        { yaw: '0', offset_mm: '3', used: 'manual', decision: 'accepted', note: "'=1+1" },
      ]);
      expect(
        readFileSync(resolvePath('out/t1.nii')).equals(readFileSync(resolvePath('own.nii'))),
      ).toBe(true);
      expect(readFileSync(resolvePath('out/t1.review.json'))).toEqual(review);
    }
  });

  it("is kept but not used once the input's voxels have changed", async () => {
    const { resolvePath, readRows } = createCohort();
    await writeScan(resolvePath('in/t1.nii'), head());
    const review = { plane: { normal: [1, 0, 0], point: [0, 0, 0] }, fingerprint: '0'.repeat(32) };
    writeTestFile(resolvePath('out/t1.review.json'), review);
    await runTestBatch(resolvePath);
    expect(readRows()).toMatchObject([{ verdict: 'review', used: 'automatic' }]);
    expect(readJson(resolvePath('out/t1.review.json'))).toEqual(review);
  });

  it('is kept if it was made by editing the output itself', async () => {
    const { resolvePath, runCommand, readRows, addReviewedScan } = createCohort();
    await addReviewedScan('t1.nii');
    await runTestBatch(resolvePath);
    await writeScan(resolvePath('out/t1.nii'), head(7), { force: true });
    const editedTime = getModifiedTime(resolvePath('out/t1.nii'));
    expect(runCommand('--force').stderr).toMatch(/t1.nii was changed by hand/);
    expect(readRows()).toMatchObject([{ verdict: 'review', yaw: '' }]);
    expect(getModifiedTime(resolvePath('out/t1.nii'))).toBe(editedTime);
    rmSync(resolvePath('out/t1.nii'));
    expect(await runTestBatch(resolvePath)).toMatchObject({ ok: 1 });
  });

  it('is distinguished from a file that existed before the batch, which --force replaces', async () => {
    const { resolvePath, runCommand, readRows, addReviewedScan } = createCohort();
    await addReviewedScan('t1.nii');
    writeTestFile(resolvePath('out/t1.nii'), 'mine');
    expect(runCommand().status).toBe(1);
    expect(readRows()[0].error).toMatch(/exists already/);
    expect(readFileSync(resolvePath('out/t1.nii'), 'utf8')).toBe('mine');
    expect(runCommand('--force').status).toBe(0);
  });
});

describe('shards', () => {
  it('divide the scans, and write one complete summary when they run concurrently', async () => {
    const { resolvePath, runCommand, addReviewedScan } = createCohort();
    for (let i = 0; i < 7; i++) await addReviewedScan(`s${i}.nii`);
    for (const copyName of ['whole', 'second'])
      cpSync(resolvePath('out'), resolvePath(copyName), { recursive: true });
    const shards = [1, 2, 3].map((i) =>
      startBatch(resolvePath('in'), '-o', resolvePath('out'), '--shard', `${i}/3`),
    );
    const exits = await Promise.all(shards.map((child) => once(child, 'exit')));
    expect(exits.map(([status]) => status)).toEqual([0, 0, 0]);
    runMidplane('batch', resolvePath('in'), '-o', resolvePath('whole'), '--memory', '0.1');
    expect(computeDigests(resolvePath('out'))).toEqual(computeDigests(resolvePath('whole')));
    expect(runCommand().json()).toMatchObject({ alreadyDone: 7 });

    await runBatch(resolvePath('in'), resolvePath('second'), {
      threads: 1,
      shard: { index: 2, count: 3 },
    });
    expect(readSummaryRows(resolvePath('second')).map(({ input }) => input)).toEqual([
      's1.nii',
      's4.nii',
    ]);
  });
});
