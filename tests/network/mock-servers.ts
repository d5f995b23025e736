// Servers on loopback that last for one test.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { onTestFinished } from 'vitest';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { Association, type DimseMessage } from '../../src-main/io/network/dimse/association';
import {
  PDU_TYPE,
  decodeAssociatePdu,
  encodeAssociatePdu,
} from '../../src-main/io/network/dimse/pdu';
import { startReceiver, type ReceiverOptions } from '../../src-main/io/network/dimse/receiver';
import { PduSocket } from '../../src-main/io/network/dimse/pdu-socket';
import { RESPONSE_BIT } from '../../src-main/io/network/dimse/command';
import { createBufferSource } from '../../src-main/io/network/outgoing';
import { moveObjectInto } from '../../src-main/io/network/incoming';
import { openArchive } from '../../src-main/workflows/pacs/open-archive';
import { IMPLICIT, encodeTestDicom, type Tags } from '../dicom/dicom-bytes';
import { createTemporaryDirectory } from '../support/command';

/** Midplane's receiver, and an `archive` that connects to it. */
export async function startTestReceiver(options: Partial<ReceiverOptions> = {}) {
  const getPath = createTemporaryDirectory();
  const diagnostics: Diagnostic[] = [];
  const receiver = await startReceiver({
    port: 0,
    temporaryDirectory: getPath('incoming'),
    saveObject: (object) => moveObjectInto(getPath('kept'), object),
    onDiagnostic: (diagnostic) => diagnostics.push(diagnostic),
    ...options,
  });
  onTestFinished(receiver.close);
  const archive = openArchive(`MIDPLANE@127.0.0.1:${receiver.port}`);
  const peer = { ...receiver, node: archive.node };
  return { receiver, archive, peer, getPath, kept: getPath('kept'), diagnostics };
}

export async function listenOnLoopback(server: net.Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as net.AddressInfo).port;
}

/** A web server that calls `respond`, and records each request. */
export async function startWebServer(
  respond: (url: URL, response: http.ServerResponse, request: http.IncomingMessage) => unknown,
) {
  const requests: { url: URL; token?: string }[] = [];
  const server = http.createServer((request, response) => {
    const url = new URL(request.url ?? '', 'http://127.0.0.1');
    requests.push({ url, token: request.headers.authorization });
    respond(url, response, request);
  });
  const address = `http://127.0.0.1:${await listenOnLoopback(server)}/web`;
  return { address, requests, archive: openArchive(address) };
}

/** A DIMSE node that accepts every context, and calls `respond` for each message. */
export async function startDimseServer(
  respond: (association: Association, message: DimseMessage) => Promise<unknown>,
) {
  async function handleConnection(pduSocket: PduSocket) {
    const request = decodeAssociatePdu((await pduSocket.readPdu()).body)!;
    await pduSocket.write(encodeAssociatePdu(PDU_TYPE.accept, request));
    const acceptedContexts = request.contexts.map((context) => ({
      ...context,
      syntax: context.syntaxes[0],
    }));
    const association = new Association(pduSocket, acceptedContexts, 0);
    for (let message; (message = await association.receiveMessage());)
      await respond(association, message);
  }
  const server = net.createServer((socket) => {
    handleConnection(new PduSocket(socket, 'caller', 60)).catch(() => socket.destroy());
  });
  return openArchive(`MOCK@127.0.0.1:${await listenOnLoopback(server)}`);
}

/** An attribute in the DICOM JSON model. */
export const toJsonValue = (...Value: unknown[]) => ({ Value });

export const sendJson = (
  response: http.ServerResponse,
  body: unknown,
  status = 200,
  headers = {},
) => response.writeHead(status, headers).end(JSON.stringify(body));

export const encodeMultipart = (parts: Uint8Array[]) =>
  Buffer.concat([
    ...parts.flatMap((part) => [Buffer.from('--b\r\nA: b\r\n\r\n'), part, Buffer.from('\r\n')]),
    Buffer.from('--b--'),
  ]);

/** A certificate for 127.0.0.1 that is its own authority. */
export function createCertificate(name: string) {
  const getPath = createTemporaryDirectory();
  const certFile = getPath('cert.pem');
  const keyFile = getPath('key.pem');
  const options = 'req -x509 -newkey rsa:2048 -nodes -addext subjectAltName=IP:127.0.0.1'.split(
    ' ',
  );
  const outputs = ['-subj', `/CN=${name}`, '-out', certFile, '-keyout', keyFile];
  execFileSync('openssl', [...options, ...outputs], { stdio: 'ignore' });
  return { certFile, keyFile };
}

export function sendDimseResponse(
  association: Association,
  { context, command }: DimseMessage,
  fields: object,
  tags?: Tags,
) {
  const identifier =
    tags && createBufferSource(encodeTestDicom(tags, { syntax: IMPLICIT, opening: 'none' }));
  const header = {
    operation: command.operation! | RESPONSE_BIT,
    respondedMessageId: command.messageId,
  };
  return association.sendMessage(context, { ...header, ...fields }, identifier);
}
