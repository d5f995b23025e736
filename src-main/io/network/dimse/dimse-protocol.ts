import { NetworkError } from '@shared/archive/archive';
import { DIMSE_STATUS, isTransientStatus } from '@shared/archive/statuses';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getConnectTimeoutSeconds } from '../connection';
import type { ArchiveProtocol } from '../protocol';
import {
  getServiceContext,
  createServiceProposal,
  withAssociation,
  type DimsePeer,
} from './associate';
import type { Association } from './association';
import { DIMSE_OPERATION } from './command';
import { sendFind } from './find';
import { retrieveWithGet } from './get';
import { retrieveWithMove } from './move';
import { storeObjects } from './store';

async function sendEcho(association: Association, { node }: DimsePeer): Promise<void> {
  association.pduSocket.timeoutSeconds = getConnectTimeoutSeconds(node);
  await association.sendRequest(getServiceContext(association, 'echo'), {
    operation: DIMSE_OPERATION.echo,
  });
  const { status, comment } = await association.receiveResponse();
  if (status === DIMSE_STATUS.success) return;
  const diagnostic = createDiagnostic('archive.echo-failed', { status, comment });
  throw new NetworkError(association.pduSocket.peerLabel, diagnostic, isTransientStatus(status));
}

export const createDimseProtocol = (peer: DimsePeer): ArchiveProtocol => ({
  echo: (signal) =>
    withAssociation(peer, { proposals: [createServiceProposal('echo')], signal }, (association) =>
      sendEcho(association, peer),
    ),
  withSearch: (action, signal) =>
    withAssociation(peer, { proposals: [createServiceProposal('find')], signal }, (association) =>
      action((request) => sendFind(association, request)),
    ),
  retrieve: (request, sink, signal) =>
    peer.node.move
      ? retrieveWithMove(peer, peer.node.move, request, sink, signal)
      : retrieveWithGet(peer, request, sink, signal),
  store: (objects, onOutcome, signal) => storeObjects(peer, objects, onOutcome, signal),
});
