import { readFileSync } from 'node:fs';
import https from 'node:https';
import { expect, onTestFinished, test } from 'vitest';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { BIG_ENDIAN, DEFLATED, EXPLICIT, IMPLICIT, encodeTestDicom } from '../dicom/dicom-bytes';
import { writeDirectory } from '../dicom/series';
import { findFreePort, runProgram, startDcmqrscp, startStorescp } from '../support/archives';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import {
  STUDY_UID,
  getComparableContents,
  getRejection,
  readFilesIn,
  createImages,
  createFilesInEverySyntax,
  createDicomFiles,
  withCode,
} from './objects';
import { createCertificate, listenOnLoopback, startTestReceiver } from './mock-servers';

async function startForTest<Server extends { stop(): Promise<void> }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(server.stop);
  return server;
}

describeWith(['storescp', 'openssl', 'loopback only'], 'DCMTK', () => {
  test('storescp gets each syntax byte for byte, with small PDUs too', async () => {
    const { dimse, directory } = await startForTest(startStorescp(['+xa', '-pdu', '4096']));
    // Its +xa leaves out one kind of lossless JPEG.
    const known = createFilesInEverySyntax().filter((file) => !file.includes(`${IMPLICIT}.4.57`));
    const files = [...known, ...createDicomFiles(1, { '00291020 OB': Buffer.alloc(5e4, 'ab') }, 5)];
    expect((await openArchive(dimse).send([writeDirectory(files)])).failed).toEqual([]);
    expect(getComparableContents(readFilesIn(directory))).toEqual(getComparableContents(files));
  });

  test('a node that takes only the implicit syntax gets every value of what is uncompressed', async () => {
    const { dimse, directory } = await startForTest(startStorescp(['+xi']));
    const plain = createImages(3, { '00311001 SQ': undefined }, 5);
    const files = [EXPLICIT, BIG_ENDIAN, DEFLATED].map((syntax, n) =>
      encodeTestDicom(plain[n], { syntax }),
    );
    const result = await openArchive(dimse).send([
      writeDirectory([...files, createFilesInEverySyntax()[5]]),
    ]);
    expect(result.failed).toMatchObject([
      {
        reason: withCode('archive.context-rejected', {
          syntax: `${IMPLICIT}.4.57 (JPEG Lossless)`,
        }),
      },
    ]);
    const expected = plain.map((image) => encodeTestDicom(image, { syntax: IMPLICIT }));
    expect(getComparableContents(readFilesIn(directory))).toEqual(getComparableContents(expected));

    await openArchive(dimse).send([writeDirectory(createDicomFiles(1, {}, 6))]);
    const { stdout } = await runProgram('dcmdump', [`${directory}/MR.2.25.3.6.1`]);
    expect(stdout).toMatch(/\(0031,1001\) SQ[^]* {4}\(0031,1002\) \?\? 01\\02/);
  });

  test('the receiver answers echoscu, and stores the objects of four concurrent senders', async () => {
    const { receiver, kept, diagnostics } = await startTestReceiver();
    const to = ['-aec', 'MIDPLANE', '127.0.0.1', receiver.port];
    expect((await runProgram('echoscu', to)).status).toBe(0);
    const series = [1, 2, 3, 4].map((n) => createDicomFiles(5, {}, n));
    await Promise.all(
      series.map((files) => runProgram('storescu', ['+sd', ...to, writeDirectory(files)])),
    );
    expect(getComparableContents(readFilesIn(kept))).toEqual(getComparableContents(series.flat()));
    expect(diagnostics).toEqual([]);
  });

  test('dcmqrscp is searched, and delivers its study by C-GET and by C-MOVE', async () => {
    const port = await findFreePort();
    const getPath = createTemporaryDirectory();
    const files = createDicomFiles(3);
    const { dimse: address } = await startForTest(startDcmqrscp(port));
    const archive = openArchive(address);
    await archive.send([writeDirectory(files)]);
    expect((await archive.find({ patientName: 'Phan' })).studies).toMatchObject([
      { studyUid: STUDY_UID },
    ]);
    expect((await archive.held(STUDY_UID, '2.25.2.4')).size).toBe(3);
    await archive.retrieve(STUDY_UID, getPath('got'));
    await openArchive({ address, move: { port } }).retrieve(STUDY_UID, getPath('moved'));
    for (const name of ['got', 'moved'])
      expect(getComparableContents(readFilesIn(getPath(name)))).toEqual(
        getComparableContents(files),
      );
    const unknownCaller = openArchive({ address, ownAet: 'STRANGER' });
    await expect(unknownCaller.echo()).rejects.toThrow(/accepts? .*STRANGER/);
  });

  test('TLS checks both certificates, and names the one at fault', async () => {
    const archiveCertificate = createCertificate('archive');
    const ownCertificate = createCertificate('midplane');
    const asArchive = [
      '+tls',
      archiveCertificate.keyFile,
      archiveCertificate.certFile,
      '+cf',
      ownCertificate.certFile,
    ];
    const { dimse: address } = await startForTest(startStorescp(asArchive));
    const tls = { caFile: archiveCertificate.certFile, ...ownCertificate };
    expect(
      (await openArchive({ address, tls }).send([writeDirectory(createDicomFiles(2))])).sent,
    ).toBe(2);
    const getEchoError = async (node: object) =>
      (await getRejection(openArchive({ address, ...node }).echo())).diagnostic.code;
    expect(await getEchoError({ tls: ownCertificate })).toBe('network.certificate-untrusted');
    expect(await getEchoError({ tls: { caFile: tls.caFile } })).toMatch(
      /^network.client-certificate-rejected$/,
    );
    expect(await getEchoError({ tls: { ...tls, keyFile: archiveCertificate.keyFile } })).toBe(
      'archive.key-mismatch',
    );
    expect(await getEchoError({})).toMatch(/connection-reset|protocol-error/);

    const { receiver } = await startTestReceiver({ tls });
    const to = ['-aec', 'MIDPLANE', '127.0.0.1', receiver.port];
    expect((await runProgram('echoscu', [...asArchive, ...to])).status).toBe(0);
    expect(
      (await runProgram('echoscu', ['+tla', '+cf', ownCertificate.certFile, ...to])).status,
    ).not.toBe(0);

    const [cert, key, ca] = [
      archiveCertificate.certFile,
      archiveCertificate.keyFile,
      ownCertificate.certFile,
    ].map((f) => readFileSync(f));
    const web = https.createServer({ cert, key, ca, requestCert: true }, (_, reply) =>
      reply.end('[]'),
    );
    const url = `https://127.0.0.1:${await listenOnLoopback(web)}`;
    await openArchive({ address: url, tls }).echo();
    expect(await getEchoError({ address: url })).toBe('network.certificate-untrusted');
  });
});
