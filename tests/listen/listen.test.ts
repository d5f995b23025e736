import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, readdirSync, statSync } from 'node:fs';
import net from 'node:net';
import { createInterface } from 'node:readline';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { getPlaneAngleDeg } from '@shared/geometry/plane';
import { openBatch } from '../../src-main/workflows/batch/worklist/reviews';
import { readWorklist } from '../../src-main/workflows/batch/worklist/worklist';
import {
  isTaskFinished,
  getStudyKey,
  readListenerTask,
} from '../../src-main/workflows/listener/queue';
import { readEntryPatient } from '../../src-main/workflows/batch/worklist/entry-patient';
import { withForwardingStatus } from '../../src-main/workflows/listener/worklist-records';
import { findMissingPrerequisite } from '../../validation/prerequisites';
import { createRefusal, expectErrorCode, withCode } from '../network/objects';
import { findFreePort } from '../support/archives';
import { COMMAND } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { createSmallHeadFactory } from '../support/small-heads';
import {
  PATIENT_ID,
  PATIENT_NAME,
  STUDY_UID,
  createScannerFiles,
  createListenerFixture,
  saveReview,
  waitUntil,
} from './listener-fixture';

vi.setConfig({ testTimeout: 240_000 });

let head: Buffer[];
let phantom: Buffer[];
beforeAll(async () => {
  const volume = (await createSmallHeadFactory(4))(8);
  head = createScannerFiles(volume);
  phantom = createScannerFiles({ ...volume, data: volume.data.map(() => 900) }, {}, 5);
});

const PATIENT = new RegExp(`${PATIENT_NAME.replace('^', '|')}|${PATIENT_ID}`, 'i');

const getFirstWarning = (directory: string) =>
  withForwardingStatus(directory, readWorklist(openBatch(directory)).entries[0]).row.warnings[0];

it('sends the whole head once, after late images and an archive outage', async () => {
  const {
    getPath,
    start,
    send,
    waitForEvent,
    events,
    logLines,
    stored,
    getStoredSeriesUids,
    startArchive,
  } = createListenerFixture();
  const archivePort = await findFreePort();
  const { port } = await start(`MIDPLANE@127.0.0.1:${archivePort}`);
  await expectErrorCode(start(`MIDPLANE@127.0.0.1:${archivePort}`), 'listener.directory-in-use');

  // The first part is processed as a head, and the rest arrives meanwhile.
  await send(port, head.slice(0, 50));
  await waitUntil(() =>
    expect(readdirSync(getPath('queue', '.midplane', 'staging'))).not.toEqual([]),
  );
  await send(port, [...head.slice(50), ...phantom]);
  expect(await waitForEvent('listener.series-ignored')).toEqual(
    withCode('listener.series-ignored', { seriesNumber: '5' }),
  );
  expect((await waitForEvent('listener.retry-scheduled')).parameters.delaySeconds).toBe(1);
  expect((await waitForEvent('listener.retry-scheduled')).parameters.delaySeconds).toBe(2);
  await startArchive(undefined, archivePort);
  await waitForEvent('listener.sent');
  expect(getCodes(events).filter((code) => code === 'listener.straightened')).toHaveLength(1);
  expect(getStoredSeriesUids()).toHaveLength(2);
  expect(getFirstWarning(getPath('queue'))).toEqual(withCode('listener.note-sent'));
  expect(stored.every(({ studyUid }) => studyUid === STUDY_UID)).toBe(true);
  if (!findMissingPrerequisite(['dciodvfy'])) {
    const { stderr } = spawnSync('dciodvfy', [stored.at(-1)!.file], { encoding: 'utf8' });
    expect(stderr).toMatch(/^SCImage/m);
    expect(stderr).not.toMatch(/^Error/m);
  }

  // The archive routes the result back, and the scanner sends its study again.
  const count = stored.length;
  await send(
    port,
    stored.map(({ file }) => readFileSync(file)),
  );
  await waitForEvent('listener.own-output-ignored');
  await send(port, head.slice(0, 2));
  await waitForEvent('listener.nothing-new');
  expect(stored).toHaveLength(count);
  const [key] = readdirSync(getPath('queue', 'received'));
  expect(readdirSync(getPath('queue', 'received', key))).toHaveLength(head.length + phantom.length);
  expect(logLines.join('\n')).not.toMatch(PATIENT);
});

it('holds a series with a gap until it is accepted, and keeps a refused study', async () => {
  const {
    getPath,
    start,
    send,
    waitForEvent,
    events,
    logLines,
    stored,
    getStoredSeriesUids,
    startArchive,
  } = createListenerFixture();
  let refuses = true;
  const archive = await startArchive(() => {
    if (refuses) throw createRefusal(0xa900, `${PATIENT_NAME} is unknown`);
  });
  const directory = getPath('queue');
  const first = await start(archive, { keepDays: 0 });
  await send(
    first.port,
    head.filter((_, k) => k !== 30),
  );
  expect(getCodes((await waitForEvent('listener.held')).parameters.reasons)).toContain(
    'listener.series-incomplete',
  );
  expect(readWorklist(openBatch(directory)).entries[0].row.verdict).toBe('review');
  expect(getFirstWarning(directory)).toEqual(withCode('listener.note-held'));
  const plane = { normal: [Math.cos(0.3), Math.sin(0.3), 0], point: [0, -18, 10] } as const;
  await saveReview(directory, { plane, used: 'manual' });
  expect(getCodes((await waitForEvent('listener.held')).parameters.reasons)).toEqual([
    'listener.correction-not-accepted',
  ]);
  await first.close();

  const second = await start(archive);
  await waitForEvent('listener.still-held');
  await saveReview(directory, { decision: 'rejected' });
  await waitForEvent('listener.rejected');
  expect(getCodes(events)).not.toContain('listener.straightened');
  await saveReview(directory, { decision: 'accepted' });
  await waitForEvent('listener.not-sent');
  expect(logLines.at(-1)).toMatch(/2 series were refused.*status A900/);
  await waitUntil(() =>
    expect(readFileSync(getPath('queue', 'summary.csv'), 'utf8')).toContain('Not sent'),
  );
  const [entry] = readWorklist(openBatch(directory)).entries;
  expect(withForwardingStatus(directory, entry).delivery).toBe('refused');
  expect((await readEntryPatient(openBatch(directory), entry.id)).id).toBe(PATIENT_ID);
  const [key] = readdirSync(getPath('queue', 'received'));
  const report = JSON.parse(
    readFileSync(getPath('queue', 'results', key, 'study.plane.json'), 'utf8'),
  );
  expect(getPlaneAngleDeg(report.plane, plane)).toBeLessThan(0.01);
  expect(stored).toEqual([]);
  await second.close();

  refuses = false;
  await start(archive, { keepDays: 0 });
  await waitForEvent('listener.deleted');
  expect(getStoredSeriesUids()).toHaveLength(2);
  for (const part of ['received', 'results', 'queue'])
    expect(readdirSync(getPath('queue', part))).toEqual([]);
  expect(readWorklist(openBatch(directory)).entries).toEqual([]);
  expect(logLines.join('\n')).not.toMatch(PATIENT);
});

it('holds a study whose connection is lost within an image', async () => {
  const { start, send, waitForEvent, startArchive } = createListenerFixture();
  const { port } = await start(await startArchive());
  let forwardedBytes = 0;
  const proxy = net.createServer((sender) => {
    const upstream = net.connect(port, '127.0.0.1');
    for (const socket of [sender, upstream]) socket.on('error', () => undefined);
    sender.pipe(upstream).pipe(sender);
    sender.on('data', ({ length }) => {
      if ((forwardedBytes += length) > 57 * head[0].length)
        [sender, upstream].forEach((socket) => socket.destroy());
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  await expect(send((proxy.address() as net.AddressInfo).port, head)).rejects.toThrow();
  expect(getCodes((await waitForEvent('listener.held')).parameters.reasons)).toContain(
    'listener.transfer-interrupted',
  );
});

it('resumes after a kill at each stage, and sends no series twice', async () => {
  const { getPath, send, logLines, stored, getStoredSeriesUids, startArchive } =
    createListenerFixture();
  let onStore = (): unknown => undefined;
  let port = 0;
  const archive = await startArchive(() => onStore());
  async function spawnListener() {
    const options = ['--port', '0', '--settle', '0.2', '--views', 'axial', '--threads', '1'];
    const args = [COMMAND, 'listen', '-o', getPath('queue'), '--forward', archive, ...options];
    const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    const ended = once(child, 'exit');
    const stop = (signal: NodeJS.Signals = 'SIGKILL') => (child.kill(signal), ended);
    onTestFinished(async () => void (await stop()));
    const firstLineIndex = logLines.length;
    createInterface(child.stdout).on('line', (line) => logLines.push(line));
    await waitUntil(() => expect(logLines[firstLineIndex]).toMatch(/Listening/));
    port = Number(/:(\d+)\.$/.exec(logLines[firstLineIndex])![1]);
    return stop;
  }

  let stop = await spawnListener();
  await send(port, head);
  await waitUntil(() =>
    expect(readdirSync(getPath('queue', 'received', getStudyKey(STUDY_UID)))).toHaveLength(
      head.length,
    ),
  );
  await stop();
  stop = await spawnListener();
  await waitUntil(() =>
    expect(readdirSync(getPath('queue', '.midplane', 'records'))).not.toEqual([]),
  );
  await stop();
  // In the middle of the slices, and then between the slices and the picture.
  for (const shouldKill of [
    () => stored.length === 5,
    () => getStoredSeriesUids().length === 1 && isPicture(),
  ]) {
    let killed = false;
    onStore = () => shouldKill() && !killed && stop().then(() => (killed = true));
    stop = await spawnListener();
    await waitUntil(() => expect(killed).toBe(true));
  }
  function isPicture() {
    const [key] = readdirSync(getPath('queue', 'received'));
    return readListenerTask(getPath('queue'), key)?.unsent.length === 1;
  }
  stop = await spawnListener();
  await waitUntil(() => expect(logLines.at(-1)).toMatch(/: Sent\.$/));
  expect(await stop('SIGTERM')).toEqual([0, null]);
  if (process.platform !== 'win32') {
    const entries = readdirSync(getPath('queue'), { recursive: true, encoding: 'utf8' });
    expect(entries.filter((name) => statSync(getPath('queue', name)).mode & 0o077)).toEqual([]);
  }

  const [key] = readdirSync(getPath('queue', 'received'));
  const slices = readdirSync(getPath('queue', 'results', key, 'series-4', 'axial'));
  expect(getStoredSeriesUids()).toHaveLength(2);
  expect(readdirSync(getPath('archive'))).toHaveLength(slices.length + 1);
});

function readFixtureTask(name: string) {
  const { getPath } = createListenerFixture();
  cpSync(`tests/fixtures/store/${name}.json`, getPath('queue', 'a.json'));
  return readListenerTask(getPath(), 'a')!;
}

it('reads a task of version 1', () => {
  const task = readFixtureTask('listen-task-v1');
  expect(task).toMatchObject({
    outcome: 'released',
    sent: [{ uid: '2.25.11' }],
    unsent: [{ uid: '2.25.12' }],
  });
  expect(isTaskFinished(task)).toBe(false);
});

it('keeps the failure of a task of version 1', () => {
  expect(readFixtureTask('listen-task-v1-refused').trouble?.reasons).toEqual([
    withCode('listener.stored-failure', { text: expect.stringContaining('A900') }),
  ]);
});

it('reads the codes of a task of version 2', () => {
  expect(readFixtureTask('listen-task-v2')).toMatchObject({
    reasons: [withCode('listener.no-head-recognised')],
    trouble: { reasons: [withCode('listener.series-not-processed')] },
  });
});
