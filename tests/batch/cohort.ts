import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { ignoreProgress } from '@shared/progress';
import type { BatchOptions, BatchSettings, Shard } from '@shared/schemas/study-options';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { resolveBatch } from '../../src-main/workflows/batch/manifest/resolve-batch';
import { runBatch } from '../../src-main/workflows/batch/run-batch';
import { planShard } from '../../src-main/workflows/batch/scheduler/plan-shard';
import { selectSources } from '../../src-main/workflows/discovery/cohort/select-sources';
import { createTemporaryDirectory, runMidplane } from '../support/command';
import { createSmallHeadFactory } from '../support/small-heads';

export const head = await createSmallHeadFactory();

/** Writes text or bytes as they are, and anything else as JSON. */
export function writeTestFile(file: string, content: string | Uint8Array | object) {
  mkdirSync(path.dirname(file), { recursive: true });
  const isRaw = typeof content === 'string' || content instanceof Uint8Array;
  writeFileSync(file, isRaw ? content : JSON.stringify(content));
}

export const readJson = (file: string) => JSON.parse(readFileSync(file, 'utf8'));

/** The relative path of every file under a directory, except Midplane's hidden state. */
export const listVisibleFiles = (directory: string) =>
  (readdirSync(directory, { recursive: true }) as string[])
    .filter((name) => !name.startsWith('.midplane'))
    .filter((name) => statSync(path.join(directory, name)).isFile())
    .sort();

export const computeDigests = (directory: string) =>
  Object.fromEntries(
    listVisibleFiles(directory).map((name) => [
      name,
      createHash('md5')
        .update(readFileSync(path.join(directory, name)))
        .digest('hex'),
    ]),
  );

/** Changes when a file is written again, even with the same bytes. */
export const getModifiedTime = (file: string) => statSync(file).mtimeMs;

export const readSummaryRows = (output: string): Record<string, string>[] =>
  parse(readFileSync(path.join(output, 'summary.csv')), { columns: true });

/** The directories `in` and `out`, and the batch command from one to the other. */
export function createCohort() {
  const resolvePath = createTemporaryDirectory();
  return {
    resolvePath,
    runCommand: (...flags: string[]) =>
      runMidplane('batch', resolvePath('in'), '-o', resolvePath('out'), '--json', ...flags),
    readRows: () => readSummaryRows(resolvePath('out')),
    /** Adds a scan with a typed plane as its review, which avoids the time of a detection. */
    async addReviewedScan(name: string, stem = name.replace(/\.(nii(\.gz)?|nrrd|hdr)$/, '')) {
      await writeScan(resolvePath('in', name), head());
      writeTestFile(resolvePath('out', `${stem}.review.json`), { yaw: 10, roll: -5 });
    },
  };
}

/** Runs the batch from `in` to `out` in this process. */
export const runTestBatch = (resolvePath, options: BatchOptions = {}) =>
  runBatch(resolvePath('in'), resolvePath('out'), { threads: 1, ...options });

/** Plans the batch from `in` to `out` without running it. */
export async function planTestBatch(resolvePath, settings: BatchSettings = {}, shard?: Shard) {
  const batch = resolveBatch(resolvePath('in'), resolvePath('out'), settings);
  const options = { shard, coreCount: 1, memoryBytes: 2 ** 30, progress: ignoreProgress };
  const plan = await planShard(batch, selectSources(batch, {}).sources, options);
  const groups = plan.studies.map(({ scans }) => scans.map(({ stem }) => stem).join(' ')).sort();
  return { ...plan, batch, groups, skipped: plan.skippedCount };
}
