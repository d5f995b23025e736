import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CancelledError } from '@shared/errors';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { withAssociation } from '../../src-main/io/network/dimse/associate';
import { createCallerFilter } from '../../src-main/io/network/dimse/callers';
import { DIMSE_OPERATION } from '../../src-main/io/network/dimse/command';
import { getMoveCallers, getMoveHost } from '../../src-main/io/network/dimse/move';
import { createBufferSource } from '../../src-main/io/network/outgoing';
import { STORAGE_CLASS_ROOT } from '../../src-main/io/network/storage-classes';
import { retrieveIntoCache } from '../../src-main/workflows/pacs/cached-study';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { EXPLICIT, IMPLICIT, encodeTestDicom } from '../dicom/dicom-bytes';
import { CLASSES, writeDirectory } from '../dicom/series';
import {
  ARCHIVE_REQUIREMENTS,
  findFreePort,
  startDcmqrscp,
  startOrthanc,
} from '../support/archives';
import { createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { describeWith } from '../support/real-data';
import { sendDimseResponse, startDimseServer, startTestReceiver } from './mock-servers';
import {
  STUDY_UID,
  createDicomFiles,
  createImages,
  expectErrorCode,
  getComparableContents,
  getDataSetBytes,
  readFilesIn,
  runPacsCommand,
} from './objects';

const createFileOfClass = (suffix: string, Modality: string, series: number) =>
  createDicomFiles(1, { SOPClassUID: `${STORAGE_CLASS_ROOT}.${suffix}`, Modality }, series)[0];

test.each(['1.98', '8.1'])(
  'the receiver stores an object in the transfer syntax %s',
  async (suffix) => {
    const { archive, kept } = await startTestReceiver();
    const storage = { syntax: `${IMPLICIT}.${suffix}`, fragments: [[Buffer.from('fragment')]] };
    const files = [encodeTestDicom(createImages(1)[0], storage)];
    await archive.send([writeDirectory(files)]);
    expect(getComparableContents(readFilesIn(kept))).toEqual(getComparableContents(files));
  },
);

describe('the window, when C-GET cannot deliver the second series', () => {
  /** Lists two series of one object each, without their classes, and sends only the first. */
  const startArchive = (secondModality: string) =>
    startDimseServer(async (association, message) => {
      const identifier = (await association.readIdentifier()).toString('latin1');
      const sendMatch = (tags: Record<string, string>) =>
        sendDimseResponse(association, message, { status: 0xff00 }, tags);
      if (message.command.operation === DIMSE_OPERATION.get) {
        if (identifier.includes('SERIES'))
          return sendDimseResponse(association, message, { status: 0xa702 });
        const context = association.contexts.find(({ classUid }) => classUid === CLASSES.MR)!;
        const dataSet = createBufferSource(getDataSetBytes(createDicomFiles(1)[0]));
        await association.sendRequest(
          context,
          { operation: DIMSE_OPERATION.store, instanceUid: '2.25.3.4.1' },
          dataSet,
        );
        await association.receiveResponse();
        return sendDimseResponse(association, message, { status: 0xb000, completed: 1, failed: 1 });
      }
      if (identifier.includes('SERIES')) {
        await sendMatch({ Modality: 'MR', SeriesInstanceUID: '2.25.2.4' });
        await sendMatch({ Modality: secondModality, SeriesInstanceUID: '2.25.2.5' });
      }
      if (identifier.includes('IMAGE'))
        await sendMatch({
          SOPInstanceUID: identifier.includes('2.25.2.4') ? '2.25.3.4.1' : '2.25.3.5.1',
        });
      return sendDimseResponse(association, message, { status: 0 });
    });

  async function fetchStudy(secondModality: string) {
    vi.stubEnv('MIDPLANE_HOME', createTemporaryDirectory()());
    onTestFinished(() => void vi.unstubAllEnvs());
    return retrieveIntoCache(await startArchive(secondModality), { studyUid: STUDY_UID });
  }

  test('opens a study that lacks a report, with a warning', async () => {
    const { directory, warnings } = await fetchStudy('SR');
    expect(getCodes(warnings)).toEqual(['archive.non-images-missing']);
    expect(readdirSync(directory)).toEqual([expect.stringMatching(/2\.25\.3\.4\.1\.dcm$/)]);
  });

  test.each(['CT', 'OT', ''])('refuses a study that lacks an object of modality "%s"', (modality) =>
    expectErrorCode(fetchStudy(modality), 'archive.incomplete-study-not-opened'),
  );
});

describe('C-MOVE', () => {
  /** An archive that cannot be searched. It calls `move` with a function that sends its final response. */
  async function openMoveArchive(
    move: (port: number, respond: () => Promise<void>) => Promise<unknown>,
    timeoutSeconds = 1,
  ) {
    const port = await findFreePort();
    const { node } = await startDimseServer(async (association, message) => {
      if (message.command.operation === DIMSE_OPERATION.find)
        return association.sendResponse(message, 0xc000);
      await association.skipDataSet();
      return move(port, () => sendDimseResponse(association, message, { status: 0, completed: 1 }));
    });
    return openArchive({ ...node, move: { port }, timeoutSeconds });
  }

  /** Sends one image in ten chunks, each after `delayMs`. */
  function sendImage(port: number, delayMs: number) {
    const bytes = getDataSetBytes(createDicomFiles(1, { '00291020 OB': Buffer.alloc(3e6) })[0]);
    const chunkBytes = Math.ceil(bytes.length / 10);
    async function* readChunks() {
      for (let offset = 0; offset < bytes.length; offset += chunkBytes) {
        yield await sleep(delayMs, bytes.subarray(offset, offset + chunkBytes));
      }
    }
    const peer = { node: { address: '' }, aet: 'MIDPLANE', host: '127.0.0.1', port };
    return withAssociation(
      peer,
      { proposals: [{ classUid: CLASSES.MR, syntaxes: [EXPLICIT] }] },
      async (association) => {
        const command = { operation: DIMSE_OPERATION.store, instanceUid: '2.25.3.4.1' };
        await association.sendRequest(association.contexts[0], command, {
          length: bytes.length,
          readChunks,
        });
        return (await association.receiveResponse()).status;
      },
    );
  }

  test('does not time out while an object is arriving', async () => {
    const archive = await openMoveArchive((port, respond) => sendImage(port, 200).then(respond));
    expect((await archive.retrieve(STUDY_UID, createTemporaryDirectory()('study'))).complete).toBe(
      true,
    );
  });

  test('receives and acknowledges an object that is sent after the final response', async () => {
    let storeStatus: Promise<number> | undefined;
    const archive = await openMoveArchive(async (port, respond) => {
      await respond();
      storeStatus = sleep(200).then(() => sendImage(port, 150));
    });
    expect((await archive.retrieve(STUDY_UID, createTemporaryDirectory()('study'))).complete).toBe(
      true,
    );
    expect(await storeStatus).toBe(0);
  });

  test('fails after the timeout if an announced object never arrives', async () => {
    const archive = await openMoveArchive((_, respond) => respond());
    await expectErrorCode(
      archive.retrieve(STUDY_UID, createTemporaryDirectory()('study')),
      'archive.nothing-received',
    );
  });

  test('can be cancelled after the final response', async () => {
    const controller = new AbortController();
    const archive = await openMoveArchive(
      (_, respond) => respond().then(() => setTimeout(() => controller.abort(), 100)),
      600,
    );
    await expect(
      archive.retrieve(STUDY_UID, createTemporaryDirectory()('study'), controller),
    ).rejects.toThrow(CancelledError);
  });

  // These two open no connection.
  test.each([
    [undefined, '192.0.2.7', '192.0.2.7'],
    [undefined, '::1', '127.0.0.1'],
    ['192.0.2.8', '192.0.2.7', '192.0.2.8'],
  ])('with the host %s and the local address %s, listens on %s', (host, localAddress, expected) => {
    expect(getMoveHost({ port: 1, host }, localAddress)).toBe(expected);
  });

  test("accepts the archive's host and the allowed nodes of its cluster", async () => {
    const isAllowed = await createCallerFilter(
      getMoveCallers({ port: 1, allow: ['192.0.2.16/30'] }, '192.0.2.1'),
    );
    const addresses = ['192.0.2.1', '192.0.2.2', '192.0.2.17'];
    expect(addresses.map((address) => isAllowed({ aet: 'NODE', address }))).toEqual([
      true,
      false,
      true,
    ]);
  });
});

describeWith(ARCHIVE_REQUIREMENTS, 'real archives', () => {
  test('C-GET retrieves every class from dcmqrscp, which does not list classes', async () => {
    const { dimse, stop } = await startDcmqrscp(await findFreePort());
    onTestFinished(stop);
    const otherFiles = [
      createFileOfClass('88.11', 'SR', 5),
      createFileOfClass('9.1.1', 'ECG', 6),
      createFileOfClass('12.1', 'XA', 7),
    ];
    const files = [...createDicomFiles(2), ...otherFiles];
    const output = createTemporaryDirectory()('study');
    await openArchive(dimse).send([writeDirectory(files)]);
    expect(await openArchive(dimse).retrieve(STUDY_UID, output)).toMatchObject({
      complete: true,
      warnings: [],
    });
    expect(getComparableContents(readFilesIn(output))).toEqual(getComparableContents(files));
  });

  test('C-MOVE retrieves from an Orthanc that moves asynchronously', async () => {
    const port = await findFreePort();
    const orthanc = await startOrthanc({
      SynchronousCMove: false,
      DicomModalities: { us: ['MIDPLANE', '127.0.0.1', port] },
    });
    onTestFinished(orthanc.stop);
    const files = createDicomFiles(5);
    for (const file of files) await orthanc.add(file);
    const output = createTemporaryDirectory()('study');
    expect(
      (await openArchive({ address: orthanc.dimse, move: { port } }).retrieve(STUDY_UID, output))
        .complete,
    ).toBe(true);
    expect(getComparableContents(readFilesIn(output))).toEqual(getComparableContents(files));
  });

  test('`pacs get` reports two patients under one series UID, and they are read as two series', async () => {
    const { dimse, stop } = await startDcmqrscp(await findFreePort());
    onTestFinished(stop);
    const otherPatient = createDicomFiles(6, { PatientID: 'P2', PatientName: 'Other^Patient' });
    await openArchive(dimse).send([
      writeDirectory([...createDicomFiles(3), ...otherPatient.slice(3)]),
    ]);
    const output = createTemporaryDirectory()('study');
    const result = await runPacsCommand([
      'get',
      '--from',
      dimse,
      '--study',
      STUDY_UID,
      '-o',
      output,
      '--json',
    ]);
    expect(getCodes(result.json().diagnostics)).toEqual(['archive.series-with-several-patients']);
    expect((await listSeries(output)).map(({ shape }) => shape?.[2])).toEqual([3, 3]);
  });
});
