import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { distance } from '@shared/geometry/vector';
import { withOutputTransaction } from '../../src-main/io/output/output-transaction';
import { recoverBatchOutput } from '../../src-main/io/cohort/staging';
import { applyStoredTransform } from '../../src-main/workflows/export/apply';
import { reorient } from '../../src-main/workflows/study/reorient';
import { runStudyOnInputs } from '../../src-main/workflows/study/run-study';
import { computeDigests, runTestBatch, writeTestFile } from '../batch/cohort';
import { COMMAND, createTemporaryDirectory } from '../support/command';
import { catchDiagnostic, getCodes } from '../support/diagnostics';
import {
  LESION_CENTRE,
  computeLabelCentroid,
  createLesionMask,
  readVolume,
  t1,
  writeInputScans,
} from './visit';

const SNAPSHOT_SCRIPT = path.resolve(import.meta.dirname, '../support/snapshot-at-rename.cjs');
const UNRELATED = { 'notes.txt': expect.any(String) };

/** Two label maps and two typed planes, so that each run is quick and differs from the other. */
async function createStudy() {
  const mask = createLesionMask(t1);
  const resolvePath = await writeInputScans({ 'a.nii': mask, 'b.nii': mask });
  writeTestFile(resolvePath('in/a.json'), { EchoTime: 1 });
  writeTestFile(resolvePath('old.json'), { yaw: 20, roll: 0 });
  writeTestFile(resolvePath('new.json'), { yaw: -20, roll: 5 });
  const runInto = (directory: string, generation: string, options = {}) =>
    runStudyOnInputs([resolvePath('in')], resolvePath(directory), {
      plane: resolvePath(`${generation}.json`),
      ...options,
    });
  return { resolvePath, runInto };
}

/** Runs the command, and returns the states of `directory` before each rename of its transaction. */
function runWithSnapshots(directory: string, args: string[]): string[] {
  const snapshots = `${directory}-snapshots`;
  const env = {
    ...process.env,
    SNAPSHOT_SOURCE: directory,
    SNAPSHOT_DIRECTORY: snapshots,
    NODE_OPTIONS: `--require ${JSON.stringify(SNAPSHOT_SCRIPT)}`,
  };
  expect(spawnSync(process.execPath, [COMMAND, ...args], { env }).status).toBe(0);
  return readdirSync(snapshots).map((_, index) => path.join(snapshots, String(index + 1)));
}

/** The generations that the existing files among `names` belong to. */
function listGenerations(directory: string, names: string[], generations: object): string[] {
  const digests = computeDigests(directory);
  const findGeneration = (name: string) =>
    Object.entries(generations).find(([, expected]) => expected[name] === digests[name])?.[0];
  return [...new Set(names.filter((name) => name in digests).map(findGeneration))] as string[];
}

/**
 * Restores in turn each state that a kill of `args` before a rename of its transaction would leave,
 * and calls `checkRecovery` on it. Returns the number of states.
 */
async function checkEveryKillState(
  directory: string,
  args: string[],
  { scans, reports }: { scans: string[]; reports: string[] },
  checkRecovery: (newDigests: object, renameNumber: number) => Promise<void>,
): Promise<number> {
  writeTestFile(path.join(directory, 'notes.txt'), 'unrelated');
  const old = computeDigests(directory);
  const snapshots = runWithSnapshots(directory, args);
  const generations = { old, new: computeDigests(directory) };
  for (const [index, snapshot] of snapshots.entries()) {
    rmSync(directory, { recursive: true });
    renameSync(snapshot, directory);
    const digests = computeDigests(directory);
    expect(listGenerations(directory, [...scans, ...reports], generations)).toBeOneOf([
      [],
      ['old'],
      ['new'],
    ]);
    if (reports.some((name) => name in digests)) {
      expect(Object.keys(digests)).toEqual(expect.arrayContaining(scans));
    }
    expect(digests).toMatchObject(UNRELATED);
    await checkRecovery(generations.new, index + 1);
  }
  return snapshots.length;
}

describe('after a kill at any step of a replacement', () => {
  it("study's scans never appear under another run's report, and apply still places a mask", async () => {
    const { resolvePath, runInto } = await createStudy();
    await runInto('out', 'old');
    const directory = resolvePath('out');
    const args = ['study', resolvePath('in'), '-o', directory, '--force'];
    const names = { scans: ['a.nii', 'b.nii'], reports: ['study.plane.json'] };
    async function checkApply() {
      const options = { inverse: true, force: true };
      const report = resolvePath('out/study.plane.json');
      await applyStoredTransform(
        resolvePath('out/b.nii'),
        report,
        resolvePath('back.nii'),
        options,
      );
      const centroid = computeLabelCentroid(await readVolume(resolvePath('back.nii')));
      expect(distance(centroid, LESION_CENTRE)).toBeLessThan(1.5);
    }
    const planeArgs = ['--plane', resolvePath('new.json')];
    const killCount = await checkEveryKillState(
      directory,
      [...args, ...planeArgs],
      names,
      checkApply,
    );
    // The commit, four evictions, the change of phase and four installations.
    expect(killCount).toBe(10);
  });

  it("reorient's scan never appears beside its old report", async () => {
    const { resolvePath } = await createStudy();
    const input = resolvePath('in/b.nii');
    const output = resolvePath('out/b.nii');
    const report = resolvePath('out/report.json');
    await reorient(input, output, { plane: resolvePath('old.json'), report });
    const args = ['reorient', input, '-o', output, '--report', report, '--force'];
    const killCount = await checkEveryKillState(
      resolvePath('out'),
      [...args, '--plane', resolvePath('new.json')],
      { scans: ['b.nii'], reports: ['report.json'] },
      async () => undefined,
    );
    expect(killCount).toBe(6);
  });

  it('a batch has one generation of a study, and completes a committed one on resuming', async () => {
    const { resolvePath } = await createStudy();
    rmSync(resolvePath('in/a.json'));
    cpSync(resolvePath('old.json'), resolvePath('out/a.review.json'));
    await runTestBatch(resolvePath, { group: 'folder' });
    cpSync(resolvePath('new.json'), resolvePath('out/a.review.json'));
    const directory = resolvePath('out');
    const names = { scans: ['a.nii', 'b.nii'], reports: ['a.plane.json', 'b.plane.json'] };
    async function checkResume(newDigests: object, renameNumber: number) {
      await recoverBatchOutput(directory);
      // The first rename is the commit, and a kill before it leaves the old outputs.
      if (renameNumber === 1) return;
      expect(await runTestBatch(resolvePath)).toMatchObject({ alreadyDone: 2 });
      expect(computeDigests(directory)).toEqual(newDigests);
    }
    const args = ['batch', resolvePath('in'), '-o', directory, '--threads', '1'];
    expect(await checkEveryKillState(directory, args, names, checkResume)).toBeGreaterThan(11);
  });
});

describe('two runs at once', () => {
  const names = ['a.nii', 'b.nii', 'study.plane.json'];

  /** The digests that each of the two runs gives on its own. */
  async function recordGenerations(
    directory: string,
    run: (generation: string) => Promise<unknown>,
  ) {
    const generations = {};
    for (const generation of ['old', 'new']) {
      await run(generation);
      generations[generation] = computeDigests(directory);
    }
    return generations;
  }

  it('in two processes leave the outputs of exactly one of them', async () => {
    const { resolvePath } = await createStudy();
    const args = ['study', resolvePath('in'), '-o', resolvePath('out'), '--force', '--plane'];
    const run = (generation: string) =>
      once(
        spawn(process.execPath, [COMMAND, ...args, resolvePath(`${generation}.json`)], {
          stdio: 'ignore',
        }),
        'exit',
      );
    const generations = await recordGenerations(resolvePath('out'), run);
    const exits = await Promise.all(['old', 'new'].map(run));
    expect(exits.map(([status]) => status)).toEqual([0, 0]);
    expect(listGenerations(resolvePath('out'), names, generations)).toBeOneOf([['old'], ['new']]);
  });

  it('that interleave at every await leave the outputs of exactly one of them', async () => {
    const { resolvePath, runInto } = await createStudy();
    const run = (generation: string) => runInto('out', generation, { force: true });
    const generations = await recordGenerations(resolvePath('out'), run);
    for (let round = 0; round < 5; round++) {
      await Promise.all(['old', 'new'].map(run));
      expect(listGenerations(resolvePath('out'), names, generations)).toBeOneOf([['old'], ['new']]);
      expect(readdirSync(resolvePath('out')).sort()).toEqual(['a.json', ...names]);
    }
  });

  it('without force let only the first one write', async () => {
    const { runInto } = await createStudy();
    const errors = await Promise.all(
      ['old', 'new'].map((generation) => catchDiagnostic(() => runInto('out', generation))),
    );
    expect(getCodes(errors.filter(Boolean))).toEqual(['output.exists']);
  });

  it('plan again if the lock was broken while one of them was stalled', async () => {
    const directory = createTemporaryDirectory()();
    const events: string[] = [];
    const stall = Promise.withResolvers<void>();
    const replaceWith = (content: string, onPlan: () => Promise<void>) =>
      withOutputTransaction(directory, ({ stagingDirectory, commit }) => {
        writeFileSync(path.join(stagingDirectory, 'file'), content);
        return commit(async () => {
          events.push(content);
          await onPlan();
          return { evict: ['file'], install: ['file'] };
        });
      });
    const stalled = replaceWith('stalled', () => stall.promise);
    while (events.length === 0) await sleep(1);
    await replaceWith('other', async () => undefined);
    stall.resolve();
    await stalled;
    expect(events).toEqual(['stalled', 'other', 'stalled']);
    expect(readFileSync(path.join(directory, 'file'), 'utf8')).toBe('stalled');
    expect(readdirSync(directory)).toEqual(['file']);
  });
});

describe('replacing a study', () => {
  it('moves the scans that it does not write again into a subdirectory, with their report', async () => {
    const { resolvePath, runInto } = await createStudy();
    await runInto('out', 'old');
    writeTestFile(resolvePath('out/notes.txt'), 'unrelated');
    const old = computeDigests(resolvePath('out'));
    const options = { plane: resolvePath('new.json'), force: true };
    const report = await runStudyOnInputs([resolvePath('in/b.nii')], resolvePath('out'), options);
    expect(getCodes(report.warnings)).toEqual(['study.outputs-superseded']);
    expect(computeDigests(resolvePath('out'))).toEqual({
      ...UNRELATED,
      'b.nii': expect.any(String),
      'study.plane.json': expect.any(String),
      [path.join('superseded', 'a.nii')]: old['a.nii'],
      [path.join('superseded', 'a.json')]: old['a.json'],
      [path.join('superseded', 'study.plane.json')]: old['study.plane.json'],
    });
  });

  it('deletes a sidecar that the new scan does not have', async () => {
    const { resolvePath, runInto } = await createStudy();
    await runInto('out', 'old');
    rmSync(resolvePath('in/a.json'));
    await runInto('out', 'new', { force: true });
    expect(existsSync(resolvePath('out/a.json'))).toBe(false);
  });

  it('replaces a report outside the output directory too', async () => {
    const { resolvePath, runInto } = await createStudy();
    const options = { report: resolvePath('copy.json'), force: true };
    await runInto('out', 'old', options);
    await runInto('out', 'new', options);
    expect(readFileSync(options.report)).toEqual(readFileSync(resolvePath('out/study.plane.json')));
  });
});
