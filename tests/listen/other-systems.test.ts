// Routers and archives that behave differently from Orthanc's defaults.
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { createServiceProposal, withAssociation } from '../../src-main/io/network/dimse/associate';
import { DIMSE_OPERATION } from '../../src-main/io/network/dimse/command';
import { createBufferSource } from '../../src-main/io/network/outgoing';
import { startReceiver } from '../../src-main/io/network/dimse/receiver';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { EXPLICIT } from '../dicom/dicom-bytes';
import { CLASSES } from '../dicom/series';
import { sendJson, startWebServer, toJsonValue } from '../network/mock-servers';
import { createDicomFiles, getDataSetBytes, withCode } from '../network/objects';
import { getCodes } from '../support/diagnostics';
import { createSmallHeadFactory } from '../support/small-heads';
import { createListenerFixture, createScannerFiles } from './listener-fixture';

vi.setConfig({ testTimeout: 240_000 });

let head: Buffer[];
let otherPatientsHead: Buffer[];
beforeAll(async () => {
  const volume = (await createSmallHeadFactory(4))(8);
  head = createScannerFiles(volume);
  const sharedTags = {
    SeriesInstanceUID: '2.25.2.4',
    FrameOfReferenceUID: '2.25.4.4',
    SeriesNumber: 4,
  };
  otherPatientsHead = createScannerFiles(
    volume,
    { ...sharedTags, PatientID: 'P2', PatientName: 'Other^Patient' },
    5,
  );
});

test('a study settles while its router keeps the association open with C-ECHO', async () => {
  const { start, events } = createListenerFixture();
  const { port } = await start(undefined, { settleSeconds: 0.2 });
  const peer = { node: { address: '' }, aet: 'MIDPLANE', host: '127.0.0.1', port };
  const proposals = [{ classUid: CLASSES.MR, syntaxes: [EXPLICIT] }, createServiceProposal('echo')];
  const isSettled = () => getCodes(events).includes('listener.settled');
  await withAssociation(peer, { proposals }, async (association) => {
    const [storage, verification] = association.contexts;
    const dataSet = createBufferSource(getDataSetBytes(createDicomFiles(1)[0]));
    await association.sendRequest(
      storage,
      { operation: DIMSE_OPERATION.store, instanceUid: '2.25.3.4.1' },
      dataSet,
    );
    await association.receiveResponse();
    await sleep(600);
    expect(isSettled()).toBe(false);
    for (let echoCount = 0; echoCount < 100 && !isSettled(); echoCount++) {
      await association.sendRequest(verification, { operation: DIMSE_OPERATION.echo });
      await association.receiveResponse();
      await sleep(100);
    }
    expect(isSettled()).toBe(true);
  });
});

test.each([
  ['parts of one head', 55, 55],
  ['a whole head each', 60, 0],
])('holds two patients who have %s under one series UID', async (_, firstEnd, secondStart) => {
  const { start, startArchive, send, waitForEvent, stored, events } = createListenerFixture();
  const { port } = await start(await startArchive());
  await send(port, [...head.slice(0, firstEnd), ...otherPatientsHead.slice(secondStart)]);
  const { parameters } = await waitForEvent('listener.held');
  expect(parameters.reasons).toContainEqual(withCode('listener.series-incomplete'));
  expect(getCodes(events)).not.toContain('listener.straightened');
  expect(stored).toEqual([]);
});

test('forwards after a Retry-After and a renewed token, and logs an earlier result once', async () => {
  const { getPath, start, send, waitForEvent, events, logLines } = createListenerFixture();
  vi.stubEnv('MIDPLANE_HOME', getPath('home'));
  onTestFinished(() => void vi.unstubAllEnvs());
  const tokenFile = getPath('token');
  writeFileSync(tokenFile, 'old-secret');
  const earlierSeries = {
    '0020000E': toJsonValue('2.25.7'),
    '0008103E': toJsonValue('Midplane summary'),
  };
  const { address, requests } = await startWebServer((url, response, request) => {
    const chunks: Buffer[] = [];
    request
      .on('data', (chunk) => chunks.push(chunk))
      .on('end', () => {
        if (requests.length === 1) return response.writeHead(503, { 'retry-after': '3' }).end();
        if (request.headers.authorization !== 'Bearer new-secret')
          return response.writeHead(401).end();
        if (request.method === 'GET')
          return sendJson(response, url.pathname.endsWith('/series') ? [earlierSeries] : []);
        const uids = new Set(
          Buffer.concat(chunks)
            .toString('latin1')
            .match(/2\.25\.\d+/g),
        );
        sendJson(response, {
          '00081199': toJsonValue(...[...uids].map((uid) => ({ '00081155': toJsonValue(uid) }))),
        });
      });
  });
  const { port } = await start(undefined, {
    forward: openArchive({ address, tokenFile, timeoutSeconds: 2.5 }),
  });
  await send(port, head);
  expect((await waitForEvent('listener.retry-scheduled')).parameters.delaySeconds).toBe(3);
  expect((await waitForEvent('listener.retry-scheduled')).parameters.cause).toEqual(
    withCode('dicomweb.token-rejected'),
  );
  writeFileSync(tokenFile, 'new-secret');
  await waitForEvent('listener.sent');
  expect(getCodes(events).filter((code) => code === 'archive.earlier-result')).toHaveLength(1);
  expect(logLines.join('\n')).not.toContain('secret');
});

test('sends one view at a time to an archive that accepts only one association', async () => {
  const { getPath, start, send, waitForEvent, events } = createListenerFixture();
  const seriesUids = new Set<string>();
  const archive = await startReceiver({
    port: 0,
    maxAssociations: 1,
    temporaryDirectory: getPath('archive'),
    saveObject: async ({ seriesUid }) => seriesUids.add(seriesUid),
  });
  onTestFinished(archive.close);
  const views = ['axial', 'coronal'] as const;
  const { port } = await start(`MIDPLANE@127.0.0.1:${archive.port}`, { views, thicknessMm: 20 });
  await send(port, head);
  await waitForEvent('listener.sent');
  expect(getCodes(events)).toContain('listener.retry-scheduled');
  expect(seriesUids.size).toBe(3);
});
