import { readFileSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { Association, DimseMessage } from '../../src-main/io/network/dimse/association';
import { DIMSE_OPERATION } from '../../src-main/io/network/dimse/command';
import { createBufferSource } from '../../src-main/io/network/outgoing';
import type { Tags } from '../dicom/dicom-bytes';
import { CLASSES, writeDirectory } from '../dicom/series';
import { createTemporaryDirectory } from '../support/command';
import { STUDY_UID, getDataSetBytes, getRejection, createDicomFiles, withCode } from './objects';
import { sendDimseResponse, startDimseServer } from './mock-servers';

const startFindServer = (matches: Tags[], status = 0) =>
  startDimseServer(async (association, message) => {
    for (const [n, tags] of matches.entries()) {
      await sendDimseResponse(
        association,
        message,
        { status: 0xff00 },
        { StudyInstanceUID: `2.25.${n}`, ...tags },
      );
    }
    await sendDimseResponse(association, message, { status });
  });

test.each([
  ['ISO_IR 100', '4dfc6c6c6572', 'Müller'],
  [undefined, '4dfc6c6c6572', 'Müller'],
  ['ISO_IR 144', 'b8d2d0ddded2', 'Иванов'],
  ['GB18030', 'cdf55ed0a1b6ab', '王^小东'],
  ['\\ISO 2022 IR 87', '59616d6164613d1b24423b3345441b2842', 'Yamada=山田'],
  ['\\ISO 2022 IR 149', '486f6e673d1b242943c8ab', 'Hong=홍'],
])('reads a name in %s', async (SpecificCharacterSet, hex, name) => {
  const bytes = Buffer.from(hex.length % 4 ? `${hex}20` : hex, 'hex');
  const archive = await startFindServer([{ SpecificCharacterSet, PatientName: bytes }]);
  expect((await archive.find()).studies[0].patientName).toBe(name);
});

test('reports a search that the archive truncates', async () => {
  expect(await (await startFindServer([{}, {}], 0xa700)).find()).toMatchObject({
    studies: { length: 2 },
    more: true,
    warnings: [withCode('archive.search-ended-early', { status: 0xa700 })],
  });
  expect(await getRejection((await startFindServer([], 0xa700)).find())).toMatchObject({
    transient: true,
  });
  expect(await getRejection((await startFindServer([], 0xc001)).find())).toMatchObject({
    transient: false,
  });
});

test('sends to an archive that aborts on C-FIND', async () => {
  const archive = await startDimseServer(async (association, message) =>
    message.command.operation === DIMSE_OPERATION.find
      ? association.pduSocket.abort()
      : association.sendResponse(message, 0),
  );
  expect(
    await archive.send([writeDirectory(createDicomFiles(2))], { skipHeld: true }),
  ).toMatchObject({
    sent: 2,
  });
});

/** Refuses searches, sends one image for a C-GET, and then calls `end`. */
const startGetServer = (end: (association: Association, message: DimseMessage) => unknown) =>
  startDimseServer(async (association, message) => {
    if (message.command.operation === DIMSE_OPERATION.find)
      return association.sendResponse(message, 0xc000);
    const context = association.contexts.find(({ classUid }) => classUid === CLASSES.MR)!;
    const store = { operation: DIMSE_OPERATION.store, instanceUid: '2.25.3.4.1' };
    await association.sendRequest(
      context,
      store,
      createBufferSource(getDataSetBytes(createDicomFiles(1)[0])),
    );
    await association.receiveResponse();
    return end(association, message);
  });

test('a partial retrieval names what is missing, in the result and in INCOMPLETE.txt', async () => {
  const archive = await startGetServer((association, message) =>
    sendDimseResponse(
      association,
      message,
      { status: 0xb000, completed: 1, failed: 2 },
      { FailedSOPInstanceUIDList: ['1.2', '1.3'] },
    ),
  );
  const getPath = createTemporaryDirectory();
  const result = await archive.retrieve(STUDY_UID, getPath('study'));
  expect(result).toMatchObject({ received: 1, complete: false, missing: ['1.2', '1.3'] });
  expect(readFileSync(getPath('study', 'INCOMPLETE.txt'), 'utf8')).toMatch(
    /2 of its 3[^]*\n1\.2\n1\.3/,
  );
});

test('a success status does not override a higher count', async () => {
  const archive = await startGetServer((association, message) =>
    sendDimseResponse(association, message, { status: 0, completed: 2 }),
  );
  expect((await archive.retrieve(STUDY_UID, createTemporaryDirectory()('study'))).complete).toBe(
    false,
  );
});

test('a retrieval that is interrupted leaves no directory', async () => {
  const archive = await startGetServer((association) => association.pduSocket.close());
  const getPath = createTemporaryDirectory();
  expect(await getRejection(archive.retrieve(STUDY_UID, getPath('study')))).toMatchObject({
    transient: true,
  });
  expect(readdirSync(getPath())).toEqual([]);
});

test.each([
  [{ status: 0, completed: 1 }, true],
  [{ status: 0xb000, completed: 0, warned: 1, failed: 0 }, true],
  [{ status: 0 }, false],
  [{ status: 0xb000, completed: 1 }, false],
  [{ status: 0, completed: 1, remaining: 1 }, false],
  [{ status: 0xfe00, completed: 1 }, false],
])('without a list, the final response %j gives complete: %s', async (fields, expected) => {
  const archive = await startGetServer((association, message) =>
    sendDimseResponse(association, message, fields),
  );
  const { complete } = await archive.retrieve(STUDY_UID, createTemporaryDirectory()('study'));
  expect(complete).toBe(expected);
});

test.each([
  ['a duplicate that a search does not list', { status: 0x0111 }],
  ['success for another instance', { status: 0, instanceUid: '2.25.9' }],
])('does not count %s as stored', async (_, fields) => {
  const archive = await startDimseServer(async (association, message) => {
    await association.skipDataSet();
    const isFind = message.command.operation === DIMSE_OPERATION.find;
    return sendDimseResponse(association, message, isFind ? { status: 0 } : fields);
  });
  expect(await archive.send([writeDirectory(createDicomFiles(1))])).toMatchObject({
    sent: 0,
    failed: [{ reason: withCode('archive.store-unconfirmed') }],
  });
});
