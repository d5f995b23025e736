import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { CompletenessTracker } from '../../src-main/workflows/listener/completeness';
import { getStudyKey } from '../../src-main/workflows/listener/queue';
import { createDicomFiles, expectErrorCode } from '../network/objects';
import { getCodes } from '../support/diagnostics';
import { createSmallHeadFactory } from '../support/small-heads';
import {
  STUDY_UID,
  createListenerFixture,
  createScannerFiles,
  saveReview,
  waitUntil,
} from './listener-fixture';

vi.setConfig({ testTimeout: 240_000 });

/** Of the small head's 60 slices, this many contain its whole brain and end within its scalp. */
const RESUMED_COUNT = 49;

describe('the record of incomplete series', () => {
  const createSeries = (studyUid: string, series: number, tags = {}) =>
    createDicomFiles(4, { StudyInstanceUID: studyUid, ...tags }, series);
  const first = createSeries('2.25.1', 1);

  /** A listener that never processes a study. `expectState` reads what a restart would. */
  async function startReceiving(options = {}) {
    const fixture = createListenerFixture();
    const { port } = await fixture.start(undefined, { settleSeconds: 3600, ...options });
    const expectState = (series: string[], missingCount = 0, studyUid = '2.25.1') =>
      waitUntil(() => {
        const directory = fixture.getPath('queue', 'received', getStudyKey(studyUid));
        const state = new CompletenessTracker(directory).getCompleteness();
        expect([Object.values(state.series), state.missingObjects.length]).toEqual([
          series,
          missingCount,
        ]);
      }, 10_000);
    return { ...fixture, port, expectState };
  }

  it('survives a clean transfer of another series, or of images that were already stored', async () => {
    const { port, send, sendAndAbort, expectState } = await startReceiving();
    await sendAndAbort(port, first.slice(0, 2));
    await send(port, createSeries('2.25.1', 2));
    await send(port, first.slice(0, 1));
    await expectState(['interrupted']);
    await send(port, first.slice(2, 3));
    await expectState(['resumed']);
    await send(port, first);
    await expectState([]);
  });

  it('marks every study of an association that alternates between them', async () => {
    const { port, sendAndAbort, expectState, waitForEvent } = await startReceiving();
    const second = createSeries('2.25.2', 2);
    await sendAndAbort(port, [first[0], second[0], first[1], second[1]]);
    await waitForEvent('receiver.association-dropped');
    await expectState(['interrupted']);
    await expectState(['interrupted'], 0, '2.25.2');
  });

  it('keeps an image that the listener refused as missing until that image arrives', async () => {
    const { port, send, expectState } = await startReceiving({ maxObjectBytes: 20_000 });
    const oversized = createSeries('2.25.1', 1, { '00291020 OB': Buffer.alloc(30_000) })[3];
    await send(port, [oversized], 0);
    await send(port, first.slice(0, 3));
    await expectState([], 1);
    await send(port, first.slice(3));
    await expectState([]);
  });

  it("attributes an unreadable image to its sender's studies", async () => {
    const { port, send, sendDataSet, expectState } = await startReceiving();
    await sendDataSet(port, '2.25.3.1.4', Buffer.alloc(100, 7));
    await send(port, first.slice(0, 3));
    await expectState([], 1);
    await send(port, first.slice(3));
    await expectState([]);
  });

  it('reads the marker of an earlier release as an interruption of every series', async () => {
    const { port, send, getPath, expectState } = await startReceiving();
    await send(port, [...first, ...createSeries('2.25.1', 2)]);
    await expectState([]);
    writeFileSync(getPath('queue', 'received', getStudyKey('2.25.1'), '.broken-off'), '');
    await expectState(['interrupted', 'interrupted']);
  });

  it('reads a file of version 1', () => {
    const { getPath } = createListenerFixture();
    const fixtureFile = 'tests/fixtures/store/listen-completeness-v1.json';
    cpSync(fixtureFile, getPath('.incomplete.json'));
    expect(new CompletenessTracker(getPath()).getCompleteness()).toEqual(
      JSON.parse(readFileSync(fixtureFile, 'utf8')),
    );
  });
});

describe('holding an incomplete head', () => {
  let head: Buffer[];
  beforeAll(async () => {
    head = createScannerFiles((await createSmallHeadFactory(4))(8));
  });
  const getReasonCodes = ({ parameters }) => getCodes(parameters.reasons);

  it('holds an interrupted series across a restart, until the rest arrives', async () => {
    const { start, send, sendAndAbort, waitForEvent, startArchive, stored } =
      createListenerFixture();
    const archive = await startArchive();
    const firstRun = await start(archive);
    await sendAndAbort(firstRun.port, head.slice(0, 55));
    expect(getReasonCodes(await waitForEvent('listener.held'))).toEqual([
      'listener.transfer-interrupted',
    ]);
    await firstRun.close();

    const { port } = await start(archive);
    await send(port, createDicomFiles(1, { StudyInstanceUID: STUDY_UID }, 501));
    expect(getReasonCodes(await waitForEvent('listener.held'))).toEqual([
      'listener.transfer-interrupted',
    ]);
    expect(stored).toEqual([]);
    await send(port, head.slice(55));
    await waitForEvent('listener.sent');
  });

  it('holds a resumed series that still ends within the head, until a person accepts it', async () => {
    const { start, send, sendAndAbort, waitForEvent, startArchive, getPath } =
      createListenerFixture();
    const archive = await startArchive();
    const firstRun = await start(archive, { settleSeconds: 1 });
    await sendAndAbort(firstRun.port, head.slice(0, RESUMED_COUNT - 1));
    await send(firstRun.port, head.slice(RESUMED_COUNT - 1, RESUMED_COUNT));
    expect(getReasonCodes(await waitForEvent('listener.held'))).toEqual([
      'listener.transfer-interrupted',
    ]);
    await firstRun.close();
    await saveReview(getPath('queue'), { decision: 'accepted' });
    await start(archive);
    await waitForEvent('listener.sent');
  });

  it('holds a head whose brain is cut off, though its transfer was clean', async () => {
    const { start, send, waitForEvent } = createListenerFixture();
    await send((await start()).port, head.slice(0, RESUMED_COUNT - 6));
    expect(getReasonCodes(await waitForEvent('listener.held'))).toContain('listener.brain-cut-off');
  });
});

describe.skipIf(process.platform === 'win32')("the permissions of the listener's directory", () => {
  const getMode = (file: string) => statSync(file).mode & 0o7777;

  it.each([
    ['755', '700'],
    ['2775', '2770'],
    ['770', '770'],
  ])('changes mode %s to %s', async (mode, expectedMode) => {
    const { start, getPath } = createListenerFixture();
    mkdirSync(getPath('queue'));
    chmodSync(getPath('queue'), mode);
    await start();
    expect(getMode(getPath('queue')).toString(8)).toBe(expectedMode);
  });

  it('refuses a sticky, world-writable directory and leaves it unchanged', async () => {
    const { start, getPath } = createListenerFixture();
    mkdirSync(getPath('queue'));
    chmodSync(getPath('queue'), 0o1777);
    await expectErrorCode(start(), 'listener.directory-not-private');
    expect(getMode(getPath('queue'))).toBe(0o1777);
    expect(existsSync(getPath('queue', 'received'))).toBe(false);
  });
});
