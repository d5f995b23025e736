// C-MOVE (PS3.4 C.4.2). The archive sends the objects on associations of its own, to a local port.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ArchiveNode } from '@shared/archive/archive-node';
import { DIMSE_STATUS, isWarningStatus } from '@shared/archive/statuses';
import { hasCode } from '@shared/diagnostics/diagnostic';
import { getIdleTimeoutSeconds, isLoopbackHost, throwIfAborted } from '../connection';
import type { ObjectSink } from '../incoming';
import type { RetrieveRequest, RetrieveStatus } from '../protocol';
import {
  createServiceProposal,
  getCallingAeTitle,
  getServiceContext,
  withAssociation,
  type DimsePeer,
} from './associate';
import type { Caller } from './callers';
import { startReceiver } from './receiver';
import { RetrieveSession, sendRetrieve, type FinalResponse } from './retrieve';

type MoveOptions = NonNullable<ArchiveNode['move']>;

const POLL_INTERVAL_MS = 10;
/** How long the archive has to release its associations once every object has arrived. */
const RELEASE_TIMEOUT_MS = 2000;

/** By default, the local address of the connection to the archive, which the archive can therefore reach. */
export const getMoveHost = ({ host }: MoveOptions, localAddress = '127.0.0.1'): string =>
  host ?? (isLoopbackHost(localAddress) ? '127.0.0.1' : localAddress);

export const getMoveCallers = ({ allow = [] }: MoveOptions, archiveHost: string): string[] => [
  ...(isLoopbackHost(archiveHost) ? ['127.0.0.0/8', '::1'] : [`*@${archiveHost}`]),
  ...allow,
];

/** The number of objects that the archive claims to deliver. Undefined if it gives no count or list. */
function getExpectedCount(
  { response }: FinalResponse,
  { inventory }: RetrieveRequest,
): number | undefined {
  const { status, completed = 0, warned = 0 } = response;
  if (status !== DIMSE_STATUS.success && !isWarningStatus(status)) return 0;
  if (completed + warned > 0 || status !== DIMSE_STATUS.success) return completed + warned;
  return inventory.isListComplete ? inventory.instances.length : inventory.instanceCount;
}

/**
 * The port is open only during the retrieval. Some archives queue the transfer and respond at once, so
 * it stays open after the final response, until the objects have arrived or the idle timeout passes.
 */
export function retrieveWithMove(
  peer: DimsePeer,
  move: MoveOptions,
  request: RetrieveRequest,
  sink: ObjectSink,
  signal?: AbortSignal,
): Promise<RetrieveStatus> {
  const proposals = [createServiceProposal('move')];
  const idleTimeoutSeconds = getIdleTimeoutSeconds(peer.node);
  return withAssociation(peer, { proposals, signal }, async (association) => {
    // Fails before the port is opened if the archive does not offer C-MOVE.
    getServiceContext(association, 'move');
    const { pduSocket } = association;
    const session = new RetrieveSession(peer, sink);
    const openCallers = new Set<Caller>();
    let lastActivityMs = 0;
    let localError: Error | undefined;
    const service = session.createStorageService((error) =>
      pduSocket.abort((localError ??= error)),
    );

    async function waitUntil(isDone: () => boolean, timeoutMs: number): Promise<void> {
      lastActivityMs = performance.now();
      for (;;) {
        throwIfAborted(signal);
        if (localError) throw localError;
        if (isDone() || performance.now() - lastActivityMs > timeoutMs) return;
        await sleep(POLL_INTERVAL_MS);
      }
    }

    const host = getMoveHost(move, pduSocket.localAddress);
    const receiver = await startReceiver({
      ...service,
      host,
      port: move.port,
      aet: getCallingAeTitle(peer),
      allow: getMoveCallers(move, peer.host),
      tls: peer.node.tls,
      idleTimeoutSeconds,
      minFreeBytes: 0,
      onDiagnostic(diagnostic) {
        // The session has recorded each refusal already.
        if (!hasCode(diagnostic, 'receiver.object-refused'))
          session.localDiagnostics.push(diagnostic);
      },
      onRequest: (_, caller) => openCallers.add(caller),
      onAssociationEnd: (caller) => void openCallers.delete(caller),
      onObjectData() {
        lastActivityMs = performance.now();
        pduSocket.resetTimeout();
      },
    });
    let finalResponse: FinalResponse;
    try {
      finalResponse = await sendRetrieve(association, 'move', request, {
        destination: receiver.aet,
      });
      const expectedCount = getExpectedCount(finalResponse, request);
      const hasArrived = (): boolean =>
        expectedCount === undefined
          ? session.arrivedCount > 0 && openCallers.size === 0
          : session.arrivedCount >= expectedCount;
      await waitUntil(hasArrived, 1000 * idleTimeoutSeconds);
      await waitUntil(() => openCallers.size === 0, RELEASE_TIMEOUT_MS);
    } finally {
      await receiver.close();
    }
    return session.getStatus(finalResponse, { moveAddress: `${host}:${move.port}` });
  });
}
