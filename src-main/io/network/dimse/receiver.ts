import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { NetworkError } from '@shared/archive/archive';
import { DEFAULT_AE_TITLE, isValidAeTitle, type TlsFiles } from '@shared/archive/archive-node';
import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError, getErrorDiagnostic } from '@shared/errors';
import { getSystemErrorCode, translateWriteError } from '../../bytes/file-errors';
import { createDirectoryDurably } from '../../output/durable';
import { isLoopbackHost, readTlsFiles } from '../connection';
import type { ObjectSink, ReceivedObject } from '../incoming';
import { acceptAssociation } from './accept';
import type { Association } from './association';
import { createCallerFilter, type Caller } from './callers';
import { DIMSE_OPERATION } from './command';
import { handleDimseRequest, type StorageService, type StoreFailure } from './handle-request';
import {
  APPLICATION_CONTEXT,
  PDU_TYPE,
  REJECTION_CODES,
  decodeAssociatePdu,
  encodePdu,
  type AssociatePdu,
} from './pdu';
import { PduSocket } from './pdu-socket';

/** Each association has its own `Caller` object, which identifies it in these handlers. */
export interface ReceiverHandlers {
  /** The object is acknowledged when this resolves, and refused if it throws. */
  saveObject(object: ReceivedObject, caller: Caller): Promise<unknown>;
  onStoreFailure?(failure: StoreFailure, caller: Caller): void | Promise<void>;
  /** Called before a request is handled. */
  onRequest?(isEcho: boolean, caller: Caller): void;
  /** Called for each chunk of an object that arrives. */
  onObjectData?(): void;
  /** An association that was released, or that timed out between messages, is not interrupted. */
  onAssociationEnd?(caller: Caller, isInterrupted: boolean): void | Promise<void>;
  /** Receives each rejection, refusal and abnormal end. */
  onDiagnostic?(diagnostic: Diagnostic): void;
}

export interface ReceiverOptions extends Omit<ObjectSink, 'saveObject'>, ReceiverHandlers {
  /** 0 selects any free port. */
  readonly port: number;
  /** The default is 127.0.0.1. Any address other than loopback requires `allow`. */
  readonly host?: string;
  readonly aet?: string;
  /** Each entry is an AE title, an IP address or subnet, `TITLE@HOST` or `*@HOST`. */
  readonly allow?: readonly string[];
  /** Requires `certFile`. With `caFile`, callers must present a certificate from that authority. */
  readonly tls?: TlsFiles;
  readonly maxAssociations?: number;
  readonly idleTimeoutSeconds?: number;
  /** Objects are refused while the disk has less free space than this. */
  readonly minFreeBytes?: number;
}

export interface Receiver {
  readonly host: string;
  readonly port: number;
  readonly aet: string;
  /** Aborts the open associations, and resolves when no handler is running. */
  close(): Promise<void>;
}

const DEFAULTS = { maxAssociations: 16, idleTimeoutSeconds: 60, minFreeBytes: 2 ** 27 };
const HANDSHAKE_TIMEOUT_SECONDS = 10;
/** Connections that are still negotiating or being rejected. Any beyond these are dropped. */
const MAX_PENDING_CONNECTIONS = 256;

function createServer(
  tlsFiles: TlsFiles | undefined,
  onConnection: (socket: net.Socket) => void,
): net.Server {
  if (!tlsFiles) return net.createServer(onConnection);
  if (!tlsFiles.certFile) throw new UsageError(createDiagnostic('receiver.certificate-required'));
  const options = {
    ...readTlsFiles(tlsFiles),
    requestCert: !!tlsFiles.caFile,
    handshakeTimeout: HANDSHAKE_TIMEOUT_SECONDS * 1000,
  };
  return tls.createServer(options, onConnection);
}

const getErrorCodeText = (error: unknown): string => getSystemErrorCode(error) ?? 'no code';

function toListenError(hostAndPort: string, error: unknown): NetworkError {
  const errorCode = getErrorCodeText(error);
  if (errorCode === 'EADDRINUSE') {
    return new NetworkError(hostAndPort, createDiagnostic('receiver.port-in-use'), true);
  }
  const diagnostic =
    errorCode === 'EACCES'
      ? createDiagnostic('receiver.port-not-permitted')
      : createDiagnostic('receiver.listen-failed', { errorCode });
  return new NetworkError(hostAndPort, diagnostic, false);
}

async function serveAssociation(
  association: Association,
  caller: Caller,
  options: ReceiverOptions,
): Promise<void> {
  const service: StorageService = {
    temporaryDirectory: options.temporaryDirectory,
    fileMode: options.fileMode,
    maxObjectBytes: options.maxObjectBytes,
    minFreeBytes: options.minFreeBytes ?? DEFAULTS.minFreeBytes,
    saveObject: (object) => options.saveObject(object, caller),
    onStoreFailure(failure) {
      const { refusal: cause } = failure;
      const peer = association.pduSocket.peerLabel;
      if (cause)
        options.onDiagnostic?.(createDiagnostic('receiver.object-refused', { peer, cause }));
      return options.onStoreFailure?.(failure, caller);
    },
  };
  let isInterrupted = false;
  let bytesAtLastResponse = association.pduSocket.consumedBytes;
  let isStoring = false;
  association.pduSocket.onData = () => {
    association.pduSocket.resetTimeout();
    if (isStoring) options.onObjectData?.();
  };
  try {
    for (let request; (request = await association.receiveMessage());) {
      bytesAtLastResponse = NaN;
      isStoring = request.command.operation === DIMSE_OPERATION.store;
      options.onRequest?.(request.command.operation === DIMSE_OPERATION.echo, caller);
      if (isStoring) options.onObjectData?.();
      await handleDimseRequest(association, request, service);
      bytesAtLastResponse = association.pduSocket.consumedBytes;
    }
  } catch (error) {
    const isIdle = association.pduSocket.receivedBytes === bytesAtLastResponse;
    isInterrupted = !(isIdle && hasCode(getErrorDiagnostic(error), 'network.timeout'));
    throw error;
  } finally {
    await options.onAssociationEnd?.(caller, isInterrupted);
  }
}

/** Opens a port for C-ECHO and C-STORE. No caller's input can close it. */
export async function startReceiver(options: ReceiverOptions): Promise<Receiver> {
  const {
    host = '127.0.0.1',
    aet = DEFAULT_AE_TITLE,
    allow = [],
    maxAssociations = DEFAULTS.maxAssociations,
    idleTimeoutSeconds = DEFAULTS.idleTimeoutSeconds,
    temporaryDirectory,
    onDiagnostic = () => undefined,
  } = options;
  if (!isValidAeTitle(aet)) throw new UsageError(createDiagnostic('archive.ae-title-invalid'));
  if (!isLoopbackHost(host) && allow.length === 0) {
    throw new UsageError(createDiagnostic('receiver.allow-list-required', { host }));
  }
  const isAllowed = await createCallerFilter(allow);
  const connections = new Map<PduSocket, Promise<void>>();
  const associatedSockets = new Set<PduSocket>();
  let isClosing = false;

  function findRejection(
    { calledAet, application }: AssociatePdu,
    caller: Caller,
    peer: string,
  ): [keyof typeof REJECTION_CODES, Diagnostic] | undefined {
    if (!isAllowed(caller)) {
      return ['callingAet', createDiagnostic('receiver.caller-not-allowed', { peer })];
    }
    if (calledAet !== aet) {
      return ['calledAet', createDiagnostic('receiver.wrong-called-ae', { peer, calledAet, aet })];
    }
    if (application !== APPLICATION_CONTEXT) {
      return ['application', createDiagnostic('receiver.wrong-application-context', { peer })];
    }
    if (associatedSockets.size < maxAssociations) return undefined;
    return [
      'tooMany',
      createDiagnostic('receiver.too-many-associations', { peer, maxAssociations }),
    ];
  }

  async function handleConnection(pduSocket: PduSocket, address: string): Promise<void> {
    const { type, body } = await pduSocket.readPdu();
    const request = type === PDU_TYPE.request && decodeAssociatePdu(body);
    if (!request) throw pduSocket.createProtocolError();
    const caller = { aet: request.callingAet, address };
    pduSocket.peerLabel = `${caller.aet}@${address}`;
    const rejection = findRejection(request, caller, pduSocket.peerLabel);
    if (rejection) {
      const [reason, diagnostic] = rejection;
      pduSocket.close(
        undefined,
        encodePdu(PDU_TYPE.reject, Buffer.of(0, ...REJECTION_CODES[reason])),
      );
      return onDiagnostic(diagnostic);
    }
    associatedSockets.add(pduSocket);
    pduSocket.timeoutSeconds = idleTimeoutSeconds;
    await serveAssociation(await acceptAssociation(pduSocket, request), caller, options);
  }

  const server = createServer(options.tls, (socket) => {
    const address = socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '') ?? '';
    const timeoutSeconds = Math.min(idleTimeoutSeconds, HANDSHAKE_TIMEOUT_SECONDS);
    const pduSocket = new PduSocket(socket, address, timeoutSeconds);
    if (isClosing) return pduSocket.abort();
    const connection = handleConnection(pduSocket, address)
      .catch((error: unknown) => {
        pduSocket.abort();
        // A port monitor connects and sends nothing, which is not worth reporting.
        if (isClosing || socket.bytesRead === 0) return;
        const cause = error instanceof NetworkError ? error.reason : getErrorDiagnostic(error);
        const peer = pduSocket.peerLabel;
        onDiagnostic(createDiagnostic('receiver.association-dropped', { peer, cause }));
      })
      .finally(() => {
        connections.delete(pduSocket);
        associatedSockets.delete(pduSocket);
      });
    connections.set(pduSocket, connection);
  });
  server.maxConnections = maxAssociations + MAX_PENDING_CONNECTIONS;
  server.on('tlsClientError', (error: Error, socket: net.Socket) => {
    socket.destroy();
    const errorCode = getErrorCodeText(error);
    onDiagnostic(createDiagnostic('receiver.tls-handshake-failed', { errorCode }));
  });
  await createDirectoryDurably(temporaryDirectory).catch((error: unknown) => {
    throw translateWriteError(temporaryDirectory, error);
  });
  await once(server.listen(options.port, host), 'listening').catch((error: unknown) => {
    throw toListenError(`${host}:${options.port}`, error);
  });
  server.on('error', (error) =>
    onDiagnostic(
      createDiagnostic('receiver.accept-failed', { errorCode: getErrorCodeText(error) }),
    ),
  );

  async function close(): Promise<void> {
    isClosing = true;
    server.close();
    for (const pduSocket of connections.keys()) pduSocket.abort();
    await Promise.all(connections.values());
  }
  return { host, port: (server.address() as net.AddressInfo).port, aet, close };
}
