import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { percentile } from '../src-main/core/statistics';
import { writeFileAtomic } from '../src-main/io/output/atomic-write';
import { writeScan } from '../src-main/io/scans/write-scan';
import { createSmallHeadFactory } from '../tests/support/small-heads';
import { formatTiming, type Bench } from './harness';

const SCAN_COUNT = 1000;
const POSE_COUNT = 20;
/**
 * A plane search costs as much on a small scan as on a large one, so most scans get a stored plane.
 */
const SEARCH_EVERY = process.env.MIDPLANE_BENCH_FULL ? 1 : 25;
/** The last quarter of the run may peak this much above the second. */
const MAX_MEMORY_GROWTH = 1.1;

const MEASURED_HEAD_COUNT = 10;
const MAX_MEASURED_SECONDS = 6.5;

const readResidentMb = (pid?: number): number =>
  Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;

/** Runs the command, and samples its resident memory every 100 ms. */
async function sampleMemory(args: readonly string[]): Promise<number[]> {
  const child = spawn(process.execPath, ['dist/midplane.cjs', ...args], { stdio: 'ignore' });
  const samples: number[] = [];
  const timer = setInterval(() => samples.push(readResidentMb(child.pid)), 100);
  const [status] = await once(child, 'exit');
  clearInterval(timer);
  if (status !== 0) throw new Error(`midplane ${args.join(' ')} failed.`);
  return samples;
}

async function timeMeasurements(bench: Bench): Promise<void> {
  const createHead = await createSmallHeadFactory(2);
  for (let index = 0; index < MEASURED_HEAD_COUNT; index++) {
    const head = createHead(2 * index - MEASURED_HEAD_COUNT);
    await writeScan(bench.getPath('heads', `subject-${index}`, 't1.nii.gz'), head);
  }
  const directories = [bench.getPath('heads'), '-o', bench.getPath('heads-straight')];
  const timing = bench.timeMidplane([
    'batch',
    ...directories,
    '--midline',
    '--asymmetry',
    '--force',
  ]);
  bench.report({
    job: `\`batch --midline --asymmetry\`, ${MEASURED_HEAD_COUNT} heads of 2 mm`,
    measured: formatTiming(timing),
    limit: `${MAX_MEASURED_SECONDS} s`,
    isWithinLimit: timing.seconds <= MAX_MEASURED_SECONDS,
  });
}

export default async function (bench: Bench): Promise<void> {
  await timeMeasurements(bench);
  const head = await createSmallHeadFactory();
  const poses = Array.from({ length: POSE_COUNT }, (_, pose) => head(pose - POSE_COUNT / 2));
  for (let scan = 0; scan < SCAN_COUNT; scan++) {
    const subject = `subject-${String(scan).padStart(4, '0')}`;
    await writeScan(bench.getPath('cohort', subject, 't1.nii.gz'), poses[scan % POSE_COUNT]);
    if (scan % SEARCH_EVERY === 0) continue;
    const review = bench.getPath('cohort-straight', subject, 't1.review.json');
    await writeFileAtomic(review, '{"yaw": 11, "roll": -8, "offset": 4}');
  }
  const args = ['batch', bench.getPath('cohort'), '-o', bench.getPath('cohort-straight')];
  const started = performance.now();
  const samples = await sampleMemory(args);
  const seconds = (performance.now() - started) / 1000;
  const peaks = [0, 1, 2, 3].map((quarter) =>
    percentile(
      samples.slice((quarter * samples.length) / 4, ((quarter + 1) * samples.length) / 4),
      1,
    ),
  );
  bench.report({
    job: `\`batch\`, 1,000 scans of 40³, ${SCAN_COUNT / SEARCH_EVERY} of them searched`,
    measured: `${seconds.toFixed(0)} s; by quarter, ${peaks.map((mb) => mb.toFixed(0)).join(', ')} MB`,
    limit: 'flat memory',
    isWithinLimit: peaks[3] <= MAX_MEMORY_GROWTH * peaks[1],
  });
  bench.report({
    job: '`batch` again, with all 1,000 done',
    measured: formatTiming(bench.timeMidplane(args, 1)),
  });
}
