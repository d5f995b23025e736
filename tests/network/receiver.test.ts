import { once } from 'node:events';
import { existsSync, fsync, readdirSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { CancelledError } from '@shared/errors';
import { createServiceProposal, withAssociation } from '../../src-main/io/network/dimse/associate';
import { createCallerFilter } from '../../src-main/io/network/dimse/callers';
import { PDU_TYPE, encodeAssociatePdu, encodePdu } from '../../src-main/io/network/dimse/pdu';
import { getSafeUidName } from '../../src-main/io/network/object-identity';
import { createBufferSource } from '../../src-main/io/network/outgoing';
import { chooseTransferSyntax } from '../../src-main/io/network/syntaxes';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { DEFLATED, EXPLICIT, IMPLICIT, encodeTestDicom } from '../dicom/dicom-bytes';
import { CLASSES, writeDirectory } from '../dicom/series';
import { findFreePort } from '../support/archives';
import {
  getComparableContents,
  getDataSetBytes,
  getRejection,
  readFilesIn,
  createImages,
  createFilesInEverySyntax,
  createDicomFiles,
  createRefusal,
  expectErrorCode,
  withCode,
} from './objects';
import { startTestReceiver } from './mock-servers';

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return { ...fs, fsync: vi.fn(fs.fsync) };
});

const storage = { classUid: CLASSES.MR, syntaxes: [EXPLICIT] };

test('stores every syntax byte for byte, from directories, zips and gzipped files', async () => {
  const { archive, kept, receiver } = await startTestReceiver();
  expect(receiver.host).toBe('127.0.0.1');
  const files = createFilesInEverySyntax();
  const [zipped, gzipped] = createDicomFiles(2, {}, 5);
  const large = createDicomFiles(1, { '00291020 OB': Buffer.alloc(3e6, 'abc') }, 6);
  const zip = path.join(writeDirectory({ 'a.zip': zipSync({ a: zipped }) }), 'a.zip');
  const result = await archive.send([writeDirectory([...files, ...large, gzipSync(gzipped)]), zip]);
  expect(result.failed).toEqual([]);
  expect(getComparableContents(readFilesIn(kept))).toEqual(
    getComparableContents([...files, ...large, zipped, gzipped]),
  );
});

test('sends a deflated file as it is, and a file without a meta group in its actual syntax', async () => {
  const { archive, kept } = await startTestReceiver();
  const [first, second] = createImages(2);
  const deflated = encodeTestDicom(first, { syntax: DEFLATED });
  await archive.send([writeDirectory([deflated, encodeTestDicom(second, { opening: 'none' })])]);
  const padded = Buffer.concat([deflated, Buffer.alloc(getDataSetBytes(deflated).length % 2)]);
  expect(getComparableContents(readFilesIn(kept))).toEqual(
    getComparableContents([padded, encodeTestDicom(second)]),
  );
});

test('acknowledges an object only after it has been flushed and saved', async () => {
  const order: string[] = [];
  const saveObject = () => new Promise((done) => setTimeout(() => done(order.push('kept')), 100));
  const { archive } = await startTestReceiver({ saveObject });
  vi.mocked(fsync).mockImplementationOnce((_, done) => {
    setTimeout(() => done(order.push('flushed') && null), 200);
  });
  const progress = (_: string, fraction: number) => void (fraction && order.push('acknowledged'));
  await archive.send([writeDirectory(createDicomFiles(1))], { progress });
  expect(order).toEqual(['flushed', 'kept', 'acknowledged']);
});

test('never uses a UID as a path, and stores instances that share a UID across series', async () => {
  const { archive, kept, getPath } = await startTestReceiver();
  const uids = ['../../escaped', '..', 'C:\\x', 'NUL', '1.2/3'];
  const files = uids.flatMap((SOPInstanceUID) =>
    ['2.25.7', '/etc'].flatMap((uid) =>
      createDicomFiles(1, { SOPInstanceUID, SeriesInstanceUID: uid }),
    ),
  );
  const result = await archive.send([writeDirectory(files)]);
  expect(result).toMatchObject({
    sent: 10,
    warnings: [withCode('archive.duplicate-instance-uids', { duplicateCount: 5 })],
  });
  expect(readdirSync(kept).filter((name) => /^\w+-\w+\.dcm$/.test(name))).toHaveLength(10);
  expect(readdirSync(getPath()).sort()).toEqual(['incoming', 'kept']);
  expect(getSafeUidName('1.2.840')).toBe('1.2.840');
});

const diskFullError = Object.assign(new Error('/secret/path'), { code: 'ENOSPC' });
test.each([
  ['too little free space', { minFreeBytes: Infinity }, 0xa700, /disk is full/],
  ['a full disk', { saveObject: () => Promise.reject(diskFullError) }, 0xa700, /disk is full/],
  ['an oversize object', { maxObjectBytes: 500 }, 0xa700, /object is larger/],
  [
    'an internal error',
    { saveObject: () => Promise.reject(new Error('/secret')) },
    0x0110,
    /could not be stored/,
  ],
])('refuses each object for %s, and keeps serving', async (_, options, status, comment) => {
  const { archive, getPath, diagnostics } = await startTestReceiver(options);
  const { sent, failed } = await archive.send([writeDirectory(createDicomFiles(2))]);
  const refusal = {
    reason: withCode('archive.status', { status, comment: expect.stringMatching(comment) }),
    transient: true,
  };
  expect({ sent, failed }).toMatchObject({ sent: 0, failed: [refusal, refusal] });
  expect(readdirSync(getPath('incoming'))).toEqual([]);
  expect(diagnostics).toHaveLength(2);
  expect(JSON.stringify([failed, diagnostics])).not.toMatch(/secret|Phantom/);
  await archive.echo();
});

test('a sender counts a warning as stored, and continues after a failure', async () => {
  const statuses = [0xb000, 0xc000, 0];
  const saveObject = async () => {
    const status = statuses.shift();
    if (status) throw createRefusal(status, 'so it is');
  };
  const { archive } = await startTestReceiver({ saveObject });
  expect(
    await archive.send([writeDirectory(createDicomFiles(3))], { skipHeld: true }),
  ).toMatchObject({
    sent: 2,
    failed: [{ instanceUid: '2.25.3.4.2', transient: false }],
    warnings: [
      withCode('archive.inventory-unavailable'),
      withCode('archive.stored-with-warning', {
        cause: withCode('archive.status', { status: 0xb000 }),
      }),
    ],
  });
});

test('a sender reports the unsent objects when the archive goes down, and can cancel', async () => {
  const { archive, receiver } = await startTestReceiver();
  const directory = writeDirectory(createDicomFiles(3));
  const stop = new AbortController();
  const afterFirstObject = (act: () => void) => (_: string, done: number) => void (done && act());
  const cancelled = archive.send([directory], {
    signal: stop.signal,
    progress: afterFirstObject(() => stop.abort()),
  });
  await expect(cancelled).rejects.toThrow(CancelledError);
  const result = await archive.send([directory], { progress: afterFirstObject(receiver.close) });
  expect(result).toMatchObject({ sent: 1, failed: [{ transient: true }, { transient: true }] });
  const down = await getRejection(archive.send([directory], { skipHeld: true }));
  expect(down).toMatchObject({
    diagnostic: withCode('network.connection-refused'),
    transient: true,
  });
});

test('refuses an object that is truncated, is not DICOM or is not the one announced', async () => {
  const { peer, kept } = await startTestReceiver();
  const whole = getDataSetBytes(createDicomFiles(1)[0]);
  const statuses = await withAssociation(peer, { proposals: [storage] }, async (association) => {
    const store = async (bytes: Buffer, instanceUid = '2.25.3.4.1') => {
      await association.sendRequest(
        association.contexts[0],
        { operation: 1, instanceUid },
        createBufferSource(bytes),
      );
      return (await association.receiveResponse()).status;
    };
    const cut = [await store(whole.subarray(0, -2)), await store(whole.subarray(0, 100))];
    return [...cut, await store(Buffer.alloc(99, 7)), await store(whole, '2.25.8')];
  });
  expect(statuses).toEqual([0xc000, 0xc000, 0xc000, 0xa900]);
  expect(existsSync(kept)).toBe(false);
});

test('discards an object whose sender times out', async () => {
  const { peer, getPath, diagnostics } = await startTestReceiver({ idleTimeoutSeconds: 0.5 });
  async function* readChunks() {
    yield Buffer.alloc(1e6);
    await vi.waitFor(
      () =>
        expect(diagnostics).toEqual([
          withCode('receiver.association-dropped', { cause: withCode('network.timeout') }),
        ]),
      20_000,
    );
  }
  const sending = withAssociation(peer, { proposals: [storage] }, async (association) => {
    await association.sendRequest(
      association.contexts[0],
      { operation: 1, instanceUid: '1.2' },
      { length: 0, readChunks },
    );
    await association.receiveResponse();
  });
  expect(await getRejection(sending)).toMatchObject({ transient: true });
  expect(readdirSync(getPath())).toEqual(['incoming']);
  expect(readdirSync(getPath('incoming'))).toEqual([]);
});

test('rejects an association beyond maxAssociations as transient', async () => {
  const { archive, peer } = await startTestReceiver({ maxAssociations: 1 });
  const offer = { proposals: [createServiceProposal('echo')] };
  const error = await withAssociation(peer, offer, () => getRejection(archive.echo()));
  expect(error).toMatchObject({ diagnostic: withCode('dimse.busy'), transient: true });
  await archive.echo();
});

test('accepts only allowed callers that call its AE title', async () => {
  const { archive, receiver, diagnostics } = await startTestReceiver({
    allow: ['SCANNER@127.0.0.1'],
  });
  const refused = await getRejection(archive.echo());
  expect(refused).toMatchObject({
    diagnostic: withCode('dimse.calling-ae-rejected'),
    transient: false,
  });
  expect(diagnostics).toEqual([
    withCode('receiver.caller-not-allowed', { peer: 'MIDPLANE@127.0.0.1' }),
  ]);
  await openArchive({ ...archive.node, ownAet: 'SCANNER' }).echo();
  const other = openArchive({ address: `OTHER@127.0.0.1:${receiver.port}`, ownAet: 'SCANNER' });
  await expectErrorCode(other.echo(), 'dimse.called-ae-rejected');
  await expectErrorCode(startTestReceiver({ port: receiver.port }), 'receiver.port-in-use');
  await expectErrorCode(startTestReceiver({ host: '192.0.2.1' }), 'receiver.allow-list-required');
});

test.each([
  ['CT1', [true, true, false]],
  ['192.0.2.5', [true, false, true]],
  ['192.0.2.0/29', [true, false, true]],
  ['CT1@192.0.2.5:104', [true, false, false]],
  ['*@192.0.2.9', [false, true, false]],
])('the entry %s allows the callers that it names', async (entry, expected) => {
  const callers = ['CT1 192.0.2.5', 'CT1 192.0.2.9', 'MR 192.0.2.5'].map((text) => text.split(' '));
  const isAllowed = await createCallerFilter([entry]);
  expect(callers.map(([aet, address]) => isAllowed({ aet, address }))).toEqual(expected);
});

test.each(['', '192.0.2.300', '192.0.2.0/40', 'CT@'])('"%s" is not a valid allow entry', (entry) =>
  expectErrorCode(createCallerFilter([entry]), 'receiver.allow-entry-invalid'),
);

test('keeps serving after malformed and idle connections', async () => {
  const { archive, receiver } = await startTestReceiver({
    idleTimeoutSeconds: 1,
    maxAssociations: 99,
  });
  const titles = { calledAet: 'MIDPLANE', callingAet: 'X', largestPduBytes: 1 };
  const request = encodeAssociatePdu(PDU_TYPE.request, {
    ...titles,
    contexts: [{ id: 1, ...storage }],
  });
  const noise = await fc.sample(fc.uint8Array({ minLength: 1, maxLength: 90 }), {
    numRuns: 12,
    seed: 1,
  });
  const payloads = noise.flatMap((bytes, n) => [
    Buffer.from(bytes),
    Buffer.from(request).fill(bytes, 74 + 8 * n, 78 + 8 * n),
    Buffer.concat([request, encodePdu(PDU_TYPE.data, Buffer.from(bytes))]),
    Buffer.concat([
      request,
      encodePdu(PDU_TYPE.data, Buffer.of(0, 0, 0, bytes.length + 2, 1, 3, ...bytes)),
    ]),
  ]);
  const lastPduTypes = [...payloads, Buffer.alloc(0), Buffer.of(1, 0, 255, 255, 255, 255)].map(
    async (payload) => {
      const socket = net.connect(receiver.port, '127.0.0.1');
      socket.write(payload);
      return Buffer.concat(await socket.toArray()).at(-10);
    },
  );
  for (const type of await Promise.all(lastPduTypes))
    expect([PDU_TYPE.abort, PDU_TYPE.reject]).toContain(type);
  await archive.echo();
});

test('prefers lossless, explicit transfer syntaxes', () => {
  const lossy = `${IMPLICIT}.4.50`;
  const lossless = `${IMPLICIT}.4.70`;
  expect(chooseTransferSyntax([lossy, IMPLICIT, EXPLICIT])).toBe(EXPLICIT);
  expect(chooseTransferSyntax([lossless, EXPLICIT])).toBe(lossless);
  expect(chooseTransferSyntax([lossy])).toBe(lossy);
  expect(chooseTransferSyntax(['1.2.3'])).toBeUndefined();
});

test('times out on a port that does not respond', async () => {
  const server = net
    .createServer((socket) => socket.resume())
    .listen(await findFreePort(), '127.0.0.1');
  await once(server, 'listening');
  const hostAndPort = `127.0.0.1:${(server.address() as net.AddressInfo).port}`;
  for (const address of [`X@${hostAndPort}`, `http://${hostAndPort}`]) {
    const error = await getRejection(openArchive({ address, timeoutSeconds: 0.2 }).echo());
    expect(error).toMatchObject({ problem: 'it did not answer within 0.2 s', transient: true });
  }
  server.close();
});
