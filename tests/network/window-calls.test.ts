import { existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync } from 'node:fs';
import { rmSync, utimesSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import dcmjs from 'dcmjs';
import {
  afterAll,
  afterEach,
  beforeAll,
  beforeEach,
  expect,
  onTestFinished,
  test,
  vi,
} from 'vitest';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { dispatchCall } from '../../src-main/api/dispatch';
import { Grants } from '../../src-main/api/grants';
import { createJobContext } from '../../src-main/api/job-context';
import { routes } from '../../src-main/api/jobs/archive';
import { routes as seriesRoutes } from '../../src-main/api/jobs/series';
import { ResultCache } from '../../src-main/api/result-cache';
import { DIMSE_STATUS } from '../../src-shared/archive/statuses';
import { MIRRORED_MARK } from '../../src-main/io/scans/mirror-mark';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { getCachedStudyDirectory } from '../../src-main/io/store/study-cache';
import { retrieveIntoCache } from '../../src-main/workflows/pacs/cached-study';
import { getReviewedShift } from '../../src-main/workflows/findings/reported-shift';
import { maskPatientDetails } from '../../src-renderer/archive/masked-text';
import { toNodeFields, parseNodeFields } from '../../src-renderer/archive/node-fields';
import { listScansCall } from '../../src-shared/api/scans';
import { CancelledError } from '../../src-shared/errors';
import { ignoreProgress, type Progress } from '../../src-shared/progress';
import { createScannerFiles } from '../listen/listener-fixture';
import { ARCHIVE_REQUIREMENTS, startOrthanc } from '../support/archives';
import { describeWith } from '../support/real-data';
import { createSmallHeadFactory } from '../support/small-heads';
import { readFilesIn, createDicomFiles, createRefusal, expectErrorCode, withCode } from './objects';
import { listenOnLoopback, startTestReceiver } from './mock-servers';

const grants = new Grants(Buffer.alloc(32));
const callRoute = (name: string, input: object = {}, progress: Progress = ignoreProgress) =>
  dispatchCall(
    routes,
    `archive.${name}`,
    input,
    createJobContext(progress, grants, new ResultCache(1)),
  );
const saveTestNode = (address: string, name = 'main') =>
  callRoute('put', { node: { name, address } });

const readTags = (file: Buffer) =>
  dcmjs.data.DicomMetaDictionary.naturalizeDataset(
    dcmjs.data.DicomMessage.readFile(new Uint8Array(file).buffer).dict,
  );

let home: string;
let cache: string;
beforeEach(() => {
  home = mkdtempSync(path.join(os.tmpdir(), 'midplane-home-'));
  cache = path.join(home, 'retrieved');
  vi.stubEnv('MIDPLANE_HOME', home);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

const accepted = {
  plane: { normal: [1, 0, 0], point: [0, 0, 0] },
  pitchDeg: 0,
  used: 'manual',
  decision: 'accepted',
};

/** An archive whose studies are one file of 100 bytes. */
const createMockArchive = (complete = true) => ({
  node: { name: 'main', address: 'A@127.0.0.1:1' },
  async retrieve(_: string, directory: string) {
    mkdirSync(directory);
    writeFileSync(path.join(directory, 'one.dcm'), Buffer.alloc(100));
    return {
      complete,
      imagesComplete: complete,
      warnings: complete ? [] : [createDiagnostic('archive.partial-content')],
    };
  },
});

test('nodes are added, renamed and removed, and none is replaced by accident', async () => {
  await saveTestNode('A@127.0.0.1:1');
  await expectErrorCode(saveTestNode('B@127.0.0.1:2', 'MAIN'), 'archive.node-name-in-use');
  const node = { name: 'other', address: 'A@127.0.0.1:1' };
  expect(await callRoute('put', { node, replaces: 'main' })).toEqual([node]);
  expect(await callRoute('forget', { node: 'other' })).toEqual([]);
});

test('the form keeps every setting of a node', () => {
  const node = {
    name: 'main',
    address: 'A@127.0.0.1:1',
    ownAet: 'ME',
    timeoutSeconds: 5,
    tls: { caFile: '/a', certFile: '/b', keyFile: '/c' },
    move: { port: 2, host: '::1' },
  };
  expect(parseNodeFields(toNodeFields(node))).toEqual(node);
});

test('connects only to saved nodes', async () => {
  const { address } = (await startTestReceiver()).archive.node;
  await expectErrorCode(callRoute('test', { node: address }), 'archive.node-not-saved');
  await saveTestNode(address);
  expect(await callRoute('test', { node: 'main' })).toBe(true);
});

test('Cancel ends a call to an unresponsive archive', async () => {
  await saveTestNode(
    `A@127.0.0.1:${await listenOnLoopback(net.createServer((socket) => socket.resume()))}`,
  );
  const cancelled = () => {
    throw new CancelledError();
  };
  await expect(callRoute('find', { node: 'main', query: {} }, cancelled)).rejects.toThrow(
    CancelledError,
  );
});

test('the cache evicts its oldest studies first, and never an open one', async () => {
  const directories: string[] = [];
  for (const getPath of [1, 2, 3, 4]) {
    directories.push(
      (await retrieveIntoCache(createMockArchive(), { studyUid: `1.${getPath}` })).directory,
    );
    utimesSync(directories.at(-1)!, getPath, getPath);
  }
  const open = [grants.grantRead(path.join(directories[0], 'one.dcm')).id];
  expect(await callRoute('cache')).toEqual({ studies: 4, bytes: 400 });
  expect(await callRoute('cache', { limitBytes: 300, open })).toEqual({ studies: 3, bytes: 300 });
  expect(directories.map((directory) => existsSync(directory))).toEqual([true, false, true, true]);
  await callRoute('cache', { limitBytes: 0, open });
  expect(readdirSync(cache)).toEqual([path.basename(directories[0])]);
});

test('an incomplete study is not opened, and leaves nothing', async () => {
  await expectErrorCode(
    retrieveIntoCache(createMockArchive(false), { studyUid: '1.2' }),
    'archive.incomplete-study-not-opened',
  );
  expect(readdirSync(cache)).toEqual([]);
});

test("an archive's text does not become a directory name", () => {
  const directory = getCachedStudyDirectory(createMockArchive().node, {
    studyUid: 'Doe/Jane',
    date: 'Doe/Jane',
  });
  expect(path.relative(cache, directory)).toMatch(/^Study [\da-f-]+$/);
});

test("a patient's details are masked in an archive's comment", () => {
  expect(maskPatientDetails('DOE^JANE (id 77) is locked', ['Doe, Jane', '77', undefined])).toBe(
    '•••^••• (id •••) is locked',
  );
});

test("the summary has a person's shift in place of the measured one", () => {
  const measuredShift = { shiftMm: 9, towards: 'right', quality: { verdict: 'review' } };
  const correctedShift = {
    calliper: [
      [0, 0, 0],
      [-4, 0, 0],
    ],
    falx: [
      [0, 70, 0],
      [0, -70, 0],
    ],
    up: [0, 0, 1],
  };
  const scan = { orientationKnown: true } as never;
  expect(getReviewedShift(scan, { measuredShift } as never)).toMatchObject({
    reading: { shiftMm: 9 },
    quality: { verdict: 'review' },
  });
  expect(getReviewedShift(scan, { measuredShift, correctedShift } as never)?.reading).toMatchObject(
    {
      shiftMm: 4,
      towards: 'left',
    },
  );
});

async function writeHead(name: string) {
  const output = path.join(home, name);
  await writeScan(output, (await createSmallHeadFactory())());
  return output;
}

test('sends neither an unaccepted review nor a mirror image', async () => {
  const { archive, kept } = await startTestReceiver();
  await saveTestNode(archive.node.address);
  const send = (file: string, decision: string) =>
    callRoute('send', {
      node: 'main',
      scans: [grants.grantRead(file).id],
      review: { ...accepted, decision },
    });
  const head = await writeHead('head.nii');
  await expectErrorCode(send(head, 'undecided'), 'archive.review-not-accepted');
  await expectErrorCode(send(head, 'rejected'), 'archive.review-not-accepted');
  const marked = readFileSync(head);
  marked.fill(0, 148, 228).write(MIRRORED_MARK, 148);
  writeFileSync(path.join(home, 'mirror.nii'), marked);
  await expect(send(path.join(home, 'mirror.nii'), 'accepted')).rejects.toThrow('mirror image');
  expect(existsSync(kept) ? readFilesIn(kept) : []).toEqual([]);
});

test('what an archive refuses is counted by its reason', async () => {
  let arrivals = 0;
  const saveObject = async () => {
    if (++arrivals > 1) throw createRefusal(DIMSE_STATUS.doesNotMatch, 'not accepted');
  };
  await saveTestNode((await startTestReceiver({ saveObject })).archive.node.address);
  const scans = [grants.grantRead(await writeHead('head.nii')).id];
  const choices = { review: accepted, views: ['axial'], thicknessMm: 20 };
  expect(await callRoute('send', { node: 'main', scans, ...choices })).toMatchObject({
    sent: 1,
    failed: [{ count: arrivals - 1 }],
  });
});

test('the series of each changed plane have descriptions of their own', async () => {
  const { archive, kept } = await startTestReceiver();
  await saveTestNode(archive.node.address);
  const scans = [grants.grantRead(await writeHead('head.nii')).id];
  onTestFinished(() => void vi.useRealTimers());
  const moved = { ...accepted, plane: { normal: [1, 0, 0], point: [1, 0, 0] } };
  const automatic = {
    method: 'auto',
    plane: accepted.plane,
    quality: { verdict: 'ok', reasons: [] },
  };
  for (const review of [{ ...accepted, used: 'automatic', automatic }, accepted, moved, moved]) {
    vi.setSystemTime(Date.now() + 60_000);
    await callRoute('send', { node: 'main', scans, review, views: ['axial'], thicknessMm: 40 });
  }
  const series = new Map(
    readFilesIn(kept)
      .map(readTags)
      .map((tags) => [tags.SeriesInstanceUID, tags.SeriesDescription]),
  );
  const descriptions = [...series.values()];
  expect(new Set(descriptions).size).toBe(6);
  expect(
    descriptions
      .map((text) => text.replace(/ #\w{4}$/, '').replace(/\b[\dA-F]{4}\b/, 'CODE'))
      .sort(),
  ).toEqual([
    'Midplane summary (research use)',
    ...Array(2).fill('Midplane summary, plane by hand CODE (research use)'),
    'Scan 1 straightened axial 40mm',
    ...Array(2).fill('Scan 1 straightened by hand CODE axial 40mm'),
  ]);
});

describeWith(ARCHIVE_REQUIREMENTS, 'with Orthanc', () => {
  let orthanc: Awaited<ReturnType<typeof startOrthanc>>;
  beforeAll(async () => void (orthanc = await startOrthanc()));
  afterAll(() => orthanc.stop());
  beforeEach(async () => {
    await orthanc.clear();
    await saveTestNode(orthanc.dimse);
  });

  async function fetchSingleStudy(progress?: (step: string) => void) {
    const [study] = (await callRoute('find', { node: 'main', query: {} })).studies;
    return callRoute('fetch', { node: 'main', study, limitBytes: 1 }, progress);
  }

  /** Every series that the window would list. */
  async function listSeriesIds({ id }: { id: string }) {
    const job = createJobContext(ignoreProgress, grants, new ResultCache(1));
    const entries = await dispatchCall(seriesRoutes, listScansCall.name, { source: id }, job);
    return (entries as { id: string }[]).map((entry) => entry.id);
  }

  test('a cancelled study leaves nothing, and a complete one is cached', async () => {
    for (const file of createDicomFiles(4)) await orthanc.add(file);
    const cancelAtImage = (step: string) => {
      if (step.startsWith('Receiving')) throw new CancelledError();
    };
    await expect(fetchSingleStudy(cancelAtImage)).rejects.toThrow(CancelledError);
    expect(readdirSync(cache)).toEqual([]);
    const { id } = await fetchSingleStudy();
    expect(readFilesIn(grants.verify(id, 'read').path)).toHaveLength(4);
    await fetchSingleStudy(cancelAtImage);
    expect((await callRoute('nodes', { scan: id })).origin).toBe('main');
  });

  test('sending again adds nothing, even of a study that was retrieved again', async () => {
    for (const file of createScannerFiles((await createSmallHeadFactory())()))
      await orthanc.add(file);
    const send = async (printedAt: string, review = accepted) =>
      callRoute('send', {
        node: 'main',
        scans: await listSeriesIds(await fetchSingleStudy()),
        review,
        views: ['axial'],
        thicknessMm: 20,
        reportPdf: Buffer.from(`%PDF-1.4 ${printedAt}`),
      });
    const first = await send('10:00');
    expect(first).toMatchObject({ series: 3, alreadyHeld: 0, failed: [], unwritten: [] });
    expect(await send('10:01')).toMatchObject({
      sent: 0,
      alreadyHeld: first.sent,
      failed: [],
      warnings: first.warnings,
    });
    const { studies } = await callRoute('find', { node: 'main', query: {} });
    expect(studies).toMatchObject([
      { seriesCount: 4, modalities: expect.arrayContaining(['DOC']) },
    ]);
    expect(readdirSync(cache)).toHaveLength(1);
    const { warnings } = await send('10:02', { ...accepted, pitchDeg: 5 });
    expect(warnings).toEqual([
      withCode('archive.earlier-result', { seriesCount: 3 }),
      ...first.warnings,
    ]);
  });
});
