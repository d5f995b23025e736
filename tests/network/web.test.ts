import { readdirSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import * as fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { CancelledError } from '@shared/errors';
import { readMultipartParts } from '../../src-main/io/network/web/multipart';
import { writeDirectory } from '../dicom/series';
import { createTemporaryDirectory } from '../support/command';
import {
  STUDY_UID,
  getComparableContents,
  getRejection,
  readFilesIn,
  createDicomFiles,
  expectErrorCode,
  withCode,
} from './objects';
import { encodeMultipart, sendJson, startWebServer, toJsonValue } from './mock-servers';

afterEach(() => void vi.unstubAllEnvs());

const studies = [...Array(7).keys()].map((n) => ({ '0020000D': toJsonValue(`2.25.${n}`) }));

test('splits parts at any chunk size, with content that resembles the boundary', () => {
  const text = fc
    .array(fc.constantFrom('\r\n--bx', '\r\n', '-', 'x', '\r\n--'))
    .map((a) => a.join(''));
  const property = fc.asyncProperty(
    fc.array(text),
    fc.integer({ min: 1, max: 30 }),
    async (parts, size) => {
      const body = encodeMultipart(parts.map((part) => Buffer.from(part)));
      const pieces = Array.from({ length: Math.ceil(body.length / size) }, (_, n) =>
        body.subarray(n * size, (n + 1) * size),
      );
      const read: string[] = [];
      for await (const part of readMultipartParts(Readable.from(pieces), 'b')) {
        read.push((await Readable.from(part).toArray()).join(''));
      }
      expect(read).toEqual(parts);
    },
  );
  return fc.assert(property, { seed: 1, numRuns: 40 });
});

test('follows pages that the server shortens, and stops at one that repeats', async () => {
  const paged = await startWebServer((url, response) => {
    const page = studies.slice(Number(url.searchParams.get('offset'))).slice(0, 3);
    return page.length > 0 ? sendJson(response, page) : response.writeHead(204).end();
  });
  expect(await paged.archive.find()).toMatchObject({ studies: { length: 7 }, more: false });
  expect(await paged.archive.find({ limit: 4 })).toMatchObject({
    studies: { length: 4 },
    more: true,
  });
  const warning = '299 x: There are 9 additional results that can be requested';
  const stuck = await startWebServer((_, response) =>
    sendJson(response, studies, 200, { warning }),
  );
  expect(await stuck.archive.find()).toMatchObject({ studies: { length: 7 }, more: true });
});

test('escapes search terms, and validates UIDs and dates', async () => {
  const { archive, requests } = await startWebServer((_, response) => sendJson(response, studies));
  await archive.find({ limit: 1, patientId: 'a&limit=1#+ ü/..' });
  expect(requests[0].url.searchParams.get('00100020')).toBe('a&limit=1#+ ü/..');
  for (const uid of ['..', '1/../2', '*', '1\\2', '']) {
    await expectErrorCode(archive.held(STUDY_UID, uid), 'archive.uid-invalid');
    await expectErrorCode(
      archive.retrieve(uid, createTemporaryDirectory()('x')),
      'archive.uid-invalid',
    );
  }
  await expectErrorCode(archive.find({ patientName: 'a\\b' }), 'archive.search-term-invalid');
  for (const date of ['2024-02-30', 'today', '2025-01-01..2024-01-01']) {
    await expectErrorCode(archive.find({ date }), 'archive.date-invalid');
  }
  expect(requests).toHaveLength(1);
});

test('names a missing or refused token, even when the upload is cut off', async () => {
  const { archive, address } = await startWebServer((_, response, request) =>
    request.method === 'POST' ? request.socket.destroy() : sendJson(response, request.headers, 401),
  );
  vi.stubEnv('MIDPLANE_TOKEN', '');
  await expectErrorCode(archive.echo(), 'dicomweb.token-required');
  vi.stubEnv('MIDPLANE_TOKEN', 'sesame');
  vi.stubEnv('MIDPLANE_TOKEN_ORIGIN', address);
  expect(await getRejection(archive.send([writeDirectory(createDicomFiles(1))]))).toMatchObject({
    diagnostic: withCode('dicomweb.token-rejected', { httpStatus: 401 }),
    transient: false,
  });
});

test('treats HTTP 503 as transient, and rejects an HTML response', async () => {
  const busy = await startWebServer((_, response) => response.writeHead(503).end());
  expect(await getRejection(busy.archive.find())).toMatchObject({ transient: true });
  const { archive } = await startWebServer((_, response) => response.end('<html>Log in</html>'));
  await expectErrorCode(archive.echo(), 'dicomweb.invalid-response');
  await expectErrorCode(
    archive.send([writeDirectory(createDicomFiles(1))]),
    'dicomweb.invalid-response',
  );
});

test('counts as stored only what the receipt confirms', async () => {
  const entry = (n: number, more = {}) => ({ '00081155': toJsonValue(`2.25.3.4.${n}`), ...more });
  const receipt = {
    '00081199': toJsonValue(entry(1), entry(2, { '00081196': toJsonValue(0xb000) })),
    '00081198': toJsonValue(entry(3, { '00081197': toJsonValue(0xa700) })),
  };
  const { archive } = await startWebServer((_, response, request) =>
    request.resume().on('end', () => sendJson(response, receipt, 202)),
  );
  expect(await archive.send([writeDirectory(createDicomFiles(4))])).toMatchObject({
    sent: 2,
    failed: [
      { reason: withCode('archive.status', { status: 0xa700 }) },
      { reason: withCode('archive.store-unconfirmed') },
    ],
    warnings: [
      withCode('archive.stored-with-warning', {
        cause: withCode('archive.status', { status: 0xb000 }),
      }),
    ],
  });
});

test('sends objects singly when a request is too large', async () => {
  const { archive } = await startWebServer((_, response, request) => {
    const status = Number(request.headers['content-length']) > 2500 ? 413 : 200;
    request.resume().on('end', () => sendJson(response, {}, status));
  });
  expect(await archive.send([writeDirectory(createDicomFiles(3))])).toMatchObject({
    sent: 3,
    failed: [],
  });
});

/** Lists three images, and calls `send` for any other request. */
const startRetrieveServer = (send: (response: ServerResponse) => unknown) =>
  startWebServer(({ pathname }, response) => {
    if (pathname.endsWith('/studies')) return sendJson(response, []);
    if (pathname.endsWith('/series'))
      return sendJson(response, [{ '0020000E': toJsonValue('2.25.2.4') }]);
    const instances = [1, 2, 3].map((n) => ({ '00080018': toJsonValue(`2.25.3.4.${n}`) }));
    if (pathname.endsWith('/instances')) return sendJson(response, instances);
    send(response.setHeader('content-type', 'multipart/related; boundary="b"'));
  });

test("reports a missing image, and discards another study's", async () => {
  const getPath = createTemporaryDirectory();
  const files = createDicomFiles(3);
  const unknownCaller = createDicomFiles(3, { StudyInstanceUID: '2.25.99' })[2];
  let parts = [files[0], files[1], unknownCaller];
  const { archive } = await startRetrieveServer((response) => response.end(encodeMultipart(parts)));
  const first = await archive.retrieve(STUDY_UID, getPath('study'));
  expect(first).toMatchObject({ received: 2, complete: false, missing: ['2.25.3.4.3'] });

  parts = files;
  await expect(archive.retrieve(STUDY_UID, getPath('study'))).rejects.toThrow('exists already');
  expect((await archive.retrieve(STUDY_UID, getPath('study'), { force: true })).complete).toBe(
    true,
  );
  parts = files.slice(1);
  await expect(archive.retrieve(STUDY_UID, getPath('study'), { force: true })).rejects.toThrow(
    'it holds',
  );
  expect(getComparableContents(readFilesIn(getPath('study')))).toEqual(
    getComparableContents(files),
  );
});

test('leaves no directory when the response is truncated, or is cancelled as it streams', async () => {
  const getPath = createTemporaryDirectory();
  const opening = encodeMultipart(createDicomFiles(3)).subarray(0, -200);
  const cut = await startRetrieveServer((response) => response.end(opening));
  expect(await getRejection(cut.archive.retrieve(STUDY_UID, getPath('x')))).toMatchObject({
    transient: true,
  });
  const [{ archive }, stop] = [
    await startRetrieveServer((r) => r.write(opening)),
    new AbortController(),
  ];
  const progress = (_: string, done: number) => void (done > 0.5 && stop.abort());
  const stopped = archive.retrieve(STUDY_UID, getPath('x'), { signal: stop.signal, progress });
  await expect(stopped).rejects.toThrow(CancelledError);
  expect(readdirSync(getPath())).toEqual([]);
});
