import net from 'node:net';
import tls from 'node:tls';
import { NetworkError } from '@shared/archive/archive';
import { DEFAULT_AE_TITLE, getNodeLabel, type ArchiveNode } from '@shared/archive/archive-node';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError } from '@shared/errors';
import { TRANSFER_SYNTAX } from '../../dicom/header/read-header';
import {
  getConnectTimeoutSeconds,
  getIdleTimeoutSeconds,
  readClientTlsOptions,
  throwIfAborted,
} from '../connection';
import { Association, type AcceptedContext } from './association';
import { SERVICE_CLASS_UID } from './command';
import {
  CONTEXT_RESULT,
  MAX_PDU_BYTES,
  PDU_TYPE,
  REJECTION_CODES,
  TRANSIENT_REJECTION,
  decodeAssociatePdu,
  encodeAssociatePdu,
  encodePdu,
  type PresentationContext,
} from './pdu';
import { PduSocket } from './pdu-socket';

export interface DimsePeer {
  readonly node: ArchiveNode;
  readonly aet: string;
  readonly host: string;
  readonly port: number;
}

export type ContextProposal = Pick<PresentationContext, 'classUid' | 'syntaxes'>;

export interface AssociationOptions {
  readonly proposals: readonly ContextProposal[];
  /** The classes that Midplane will receive on this association. */
  readonly scpRoleClassUids?: readonly string[];
  readonly signal?: AbortSignal;
}

export const getCallingAeTitle = ({ node }: DimsePeer): string => node.ownAet ?? DEFAULT_AE_TITLE;

/** Every node must accept the implicit syntax, so queries use no other. */
export const createServiceProposal = (
  service: keyof typeof SERVICE_CLASS_UID,
): ContextProposal => ({
  classUid: SERVICE_CLASS_UID[service],
  syntaxes: [TRANSFER_SYNTAX.implicit],
});

export function getServiceContext(
  association: Association,
  service: keyof typeof SERVICE_CLASS_UID,
): AcceptedContext {
  const context = association.contexts.find(
    ({ classUid }) => classUid === SERVICE_CLASS_UID[service],
  );
  if (context) return context;
  const diagnostic = createDiagnostic('dimse.service-not-offered', { service });
  throw new NetworkError(association.pduSocket.peerLabel, diagnostic, false);
}

function createRejectionError(peer: DimsePeer, [, result, source, reason]: Buffer): NetworkError {
  const hasReason = (name: keyof typeof REJECTION_CODES): boolean =>
    source === REJECTION_CODES[name][1] && reason === REJECTION_CODES[name][2];
  const isBusy = source === REJECTION_CODES.tooMany[1];
  const titles = { calledAet: peer.aet, callingAet: getCallingAeTitle(peer) };
  let diagnostic: Diagnostic = createDiagnostic('dimse.association-rejected', titles);
  if (isBusy) diagnostic = createDiagnostic('dimse.busy');
  if (hasReason('calledAet')) diagnostic = createDiagnostic('dimse.called-ae-rejected', titles);
  if (hasReason('callingAet')) diagnostic = createDiagnostic('dimse.calling-ae-rejected', titles);
  return new NetworkError(
    getNodeLabel(peer.node),
    diagnostic,
    result === TRANSIENT_REJECTION || isBusy,
  );
}

function connectToPeer({ node, host, port }: DimsePeer): net.Socket {
  if (!node.tls) return net.connect({ host, port });
  const servername = net.isIP(host) ? undefined : host;
  return tls.connect({ host, port, servername, ...readClientTlsOptions(node.tls) });
}

async function negotiateAssociation(
  pduSocket: PduSocket,
  peer: DimsePeer,
  options: AssociationOptions,
): Promise<Association> {
  const contexts = options.proposals.map((proposal, index) => ({ ...proposal, id: 2 * index + 1 }));
  const titles = { calledAet: peer.aet, callingAet: getCallingAeTitle(peer) };
  await pduSocket.write(
    encodeAssociatePdu(PDU_TYPE.request, {
      ...titles,
      contexts,
      scpRoleClassUids: options.scpRoleClassUids,
      maxPduBytes: MAX_PDU_BYTES,
    }),
  );
  const { type, body } = await pduSocket.readPdu();
  if (type === PDU_TYPE.reject) {
    pduSocket.close();
    throw createRejectionError(peer, body);
  }
  const acceptance = type === PDU_TYPE.accept && decodeAssociatePdu(body);
  if (!acceptance) throw pduSocket.createProtocolError();
  const acceptedContexts = contexts.flatMap(({ id, classUid, syntaxes }) => {
    const response = acceptance.contexts.find((context) => context.id === id);
    const syntax = response?.result === CONTEXT_RESULT.accepted ? response.syntaxes[0] : '';
    return syntaxes.includes(syntax) ? { id, classUid, syntax } : [];
  });
  return new Association(pduSocket, acceptedContexts, acceptance.maxPduBytes);
}

const RELEASE_TIMEOUT_SECONDS = 2;

/** All responses have arrived, so a peer that disconnects without a release response is ignored. */
async function releaseAssociation(pduSocket: PduSocket): Promise<void> {
  pduSocket.timeoutSeconds = RELEASE_TIMEOUT_SECONDS;
  await pduSocket
    .write(encodePdu(PDU_TYPE.release))
    .then(() => pduSocket.readPdu())
    .catch(() => undefined);
  pduSocket.close();
}

/** Opens an association for `action`. It is released afterwards, or aborted if `action` throws. */
export async function withAssociation<T>(
  peer: DimsePeer,
  options: AssociationOptions,
  action: (association: Association) => Promise<T>,
): Promise<T> {
  throwIfAborted(options.signal);
  const pduSocket = new PduSocket(
    connectToPeer(peer),
    getNodeLabel(peer.node),
    getConnectTimeoutSeconds(peer.node),
  );
  const cancel = (): void => pduSocket.abort(new CancelledError());
  options.signal?.addEventListener('abort', cancel);
  try {
    const association = await negotiateAssociation(pduSocket, peer, options);
    pduSocket.timeoutSeconds = getIdleTimeoutSeconds(peer.node);
    const result = await action(association);
    await releaseAssociation(pduSocket);
    return result;
  } catch (error) {
    pduSocket.abort();
    throw error;
  } finally {
    options.signal?.removeEventListener('abort', cancel);
  }
}
