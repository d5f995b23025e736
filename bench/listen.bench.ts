import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { median } from '../src-main/core/statistics';
import { findOutgoingObjects } from '../src-main/io/network/outgoing';
import {
  ARCHIVE_REQUIREMENTS,
  findFreePort,
  runProgram,
  startOrthanc,
} from '../tests/support/archives';
import { isAvailable } from '../validation/prerequisites';
import { simulateTemplateCt } from '../validation/visits/pairs';
import { writeSlices, writeVolumeSlices } from './dicom.bench';
import type { Bench } from './harness';

const STUDY_COUNT = 50;
const SENDER_COUNT = 4;
const TIMED_RUNS = 3;
/** Memory counts as flat if the last ten studies need no more than this times the second ten. */
const MAX_MEMORY_GROWTH = 1.15;
const TIMEOUT_MS = 900_000;
/** In the template's right hemisphere. */
const BLEED = { centre: [32, -15, 25], radiusMm: 18, hounsfield: 65 } as const;

/**
 * Sends the slices under a study UID derived from `studyNumber`, without the tags that mark
 * Midplane's output.
 */
async function sendStudy(
  bench: Bench,
  slices: string,
  studyNumber: number,
  port: number,
): Promise<void> {
  const names = readdirSync(slices);
  const [{ studyUid }] = (await findOutgoingObjects([path.join(slices, names[0])])).objects;
  const copy = bench.getPath(`study-${studyNumber}`);
  const uid = `${studyUid.slice(0, -3)}${100 + studyNumber}`;
  mkdirSync(copy);
  for (const name of names) {
    const text = readFileSync(path.join(slices, name), 'latin1');
    const changed = text.replaceAll('Midplane', 'Scanner1').replaceAll(studyUid, uid);
    writeFileSync(path.join(copy, name), changed, 'latin1');
  }
  const run = await runProgram('storescu', ['+sd', '-aec', 'MIDPLANE', '127.0.0.1', port, copy]);
  if (run.status !== 0) throw new Error(run.stderr);
  rmSync(copy, { recursive: true });
}

interface RunningListener {
  readonly port: number;
  /** For each forwarded study, the time since it settled and the listener's resident memory. */
  readonly sent: readonly { seconds: number; megabytes: number }[];
  waitForStudies(studies: number): Promise<void>;
}

async function withListener(
  directory: string,
  flags: readonly string[],
  work: (running: RunningListener) => Promise<void>,
): Promise<void> {
  const port = await findFreePort();
  const options = ['-o', directory, '--port', `${port}`, '--settle', '1', ...flags];
  const child = spawn(process.execPath, ['dist/midplane.cjs', 'listen', ...options], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout);
  const sent: RunningListener['sent'][number][] = [];
  let settledAt = 0;
  let finishedCount = 0;
  lines.on('line', (line) => {
    if (line.endsWith(': Settled.')) settledAt = performance.now();
    if (/: (sent\.|held|ignored)|were refused/i.test(line)) finishedCount++;
    if (!line.endsWith(': Sent.')) return;
    const megabytes = Number(execFileSync('ps', ['-o', 'rss=', '-p', `${child.pid}`])) / 1024;
    sent.push({ seconds: (performance.now() - settledAt) / 1000, megabytes });
  });
  async function waitForStudies(studies: number): Promise<void> {
    const deadline = performance.now() + TIMEOUT_MS;
    while (finishedCount < studies && child.exitCode === null && performance.now() < deadline)
      await sleep(20);
  }
  await Promise.race([once(lines, 'line'), exited]);
  await work({ port, sent, waitForStudies }).finally(() => (child.kill(), exited));
}

export async function writeBleedSlices(bench: Bench): Promise<string> {
  const directory = bench.getPath('bleed');
  if (existsSync(directory)) return directory;
  const { volume } = await simulateTemplateCt();
  const data = Int16Array.from(volume.data, (value, index) => {
    const point = transformPoint(volume.affine, unravelIndex(volume, index));
    return distance(point, BLEED.centre) < BLEED.radiusMm ? BLEED.hounsfield : Math.round(value);
  });
  return writeVolumeSlices(directory, { ...volume, data }, 512);
}

export default async function (bench: Bench): Promise<void> {
  if (!isAvailable(ARCHIVE_REQUIREMENTS, 'the listener')) return;
  const timedJobs = [
    {
      job: '`listen`, from a settled head of 200 slices of 512×512 to its four series in Orthanc',
      slices: await writeSlices(bench, 512),
      flags: [],
      seriesCount: 4,
      limitSeconds: 10,
    },
    {
      job: '`listen --findings`, from a settled head CT of that size, with a bleed, to its seven series in Orthanc',
      slices: await writeBleedSlices(bench),
      flags: ['--findings'],
      seriesCount: 7,
      limitSeconds: 15,
    },
  ];
  const small = await writeSlices(bench, 128);
  const orthanc = await startOrthanc();
  const forward = ['--forward', orthanc.dimse];
  const readStatistics = async (): Promise<{ CountStudies: number; CountSeries: number }> =>
    (await orthanc.rest('/statistics')).json();
  try {
    for (const [index, { job, slices, flags, seriesCount, limitSeconds }] of timedJobs.entries()) {
      await withListener(
        bench.getPath(`timed-${index}`),
        [...forward, ...flags],
        async ({ port, sent, waitForStudies }) => {
          for (let run = 1; run <= TIMED_RUNS; run++) {
            await sendStudy(bench, slices, STUDY_COUNT + run, port);
            await waitForStudies(run);
          }
          const seconds = median(sent.map((study) => study.seconds));
          const { CountSeries } = await readStatistics();
          const isComplete = CountSeries === TIMED_RUNS * seriesCount;
          bench.report({
            job,
            measured: isComplete
              ? `${seconds.toFixed(1)} s`
              : `${CountSeries} series of ${TIMED_RUNS} studies arrived`,
            limit: `${limitSeconds} s`,
            isWithinLimit: isComplete && seconds <= limitSeconds,
          });
        },
      );
      await orthanc.clear();
    }
    await withListener(bench.getPath('many'), forward, async ({ port, sent, waitForStudies }) => {
      let next = 0;
      const sender = async (): Promise<void> => {
        while (next < STUDY_COUNT) await sendStudy(bench, small, next++, port);
      };
      await Promise.all(Array.from({ length: SENDER_COUNT }, sender));
      await waitForStudies(STUDY_COUNT);
      const { CountStudies, CountSeries } = await readStatistics();
      const [early, late] = [sent.slice(10, 20), sent.slice(-10)].map((some) =>
        median(some.map(({ megabytes }) => megabytes)),
      );
      bench.report({
        job: `\`listen\`, ${STUDY_COUNT} heads of 200 slices of 128×128 from ${SENDER_COUNT} senders at once`,
        measured: `${early.toFixed(0)} MB at studies 11–20, ${late.toFixed(0)} MB at 41–50; ${CountStudies} studies and ${CountSeries} series in Orthanc`,
        limit: `at most ${MAX_MEMORY_GROWTH}× the memory, and none lost`,
        isWithinLimit:
          late <= MAX_MEMORY_GROWTH * early &&
          CountStudies === STUDY_COUNT &&
          CountSeries === 4 * STUDY_COUNT,
      });
    });
  } finally {
    await orthanc.stop();
  }
}
