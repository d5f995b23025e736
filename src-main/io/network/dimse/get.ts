// C-GET (PS3.4 C.4.3). An archive can send only the classes and syntaxes that the caller proposes.
import { NetworkError } from '@shared/archive/archive';
import type { ObjectSink } from '../incoming';
import type { RetrieveRequest, RetrieveStatus, RetrieveTarget } from '../protocol';
import type { QueryRow } from '../query';
import {
  COMMON_NON_PIXEL_CLASS_UIDS,
  COMMON_PIXEL_CLASS_UIDS,
  NON_PIXEL_CLASS_UIDS,
  PIXEL_CLASS_UIDS,
} from '../storage-classes';
import { REQUESTED_SYNTAXES, isLossySyntax } from '../syntaxes';
import {
  createServiceProposal,
  withAssociation,
  type ContextProposal,
  type DimsePeer,
} from './associate';
import type { DimseMessage } from './association';
import { handleDimseRequest } from './handle-request';
import { MAX_CONTEXT_COUNT } from './pdu';
import { RetrieveSession, sendRetrieve, type FinalResponse } from './retrieve';

/** C-GET itself takes one context. */
const MAX_STORAGE_CONTEXT_COUNT = MAX_CONTEXT_COUNT - 1;
/** Explicit VR, and the other syntaxes together. */
const NON_PIXEL_CONTEXT_COUNT = 2;

/**
 * An archive accepts one syntax for each context, and transcodes any object that is stored in another.
 * So each syntax gets its own context, as far as `maxContextCount` allows.
 */
function createStorageProposals(
  classUids: readonly string[],
  maxContextCount = MAX_STORAGE_CONTEXT_COUNT,
): ContextProposal[] {
  const contextsPerClass = Math.min(
    Math.floor(maxContextCount / classUids.length),
    REQUESTED_SYNTAXES.length,
  );
  const dedicated = REQUESTED_SYNTAXES.slice(0, contextsPerClass - 1).map((syntax) => [syntax]);
  const shared = REQUESTED_SYNTAXES.slice(contextsPerClass - 1).filter(
    (syntax) => !isLossySyntax(syntax),
  );
  return classUids.flatMap((classUid) =>
    [...dedicated, shared].map((syntaxes) => ({ classUid, syntaxes })),
  );
}

function createCommonProposals(): ContextProposal[] {
  const nonPixelCount = NON_PIXEL_CONTEXT_COUNT * COMMON_NON_PIXEL_CLASS_UIDS.length;
  return [
    ...createStorageProposals(COMMON_PIXEL_CLASS_UIDS, MAX_STORAGE_CONTEXT_COUNT - nonPixelCount),
    ...createStorageProposals(COMMON_NON_PIXEL_CLASS_UIDS, nonPixelCount),
  ];
}

/** The proposals of as many associations as `classUids` need. */
function splitProposals(
  classUids: readonly string[],
  contextsPerClass = REQUESTED_SYNTAXES.length,
): ContextProposal[][] {
  const classCount = Math.floor(MAX_STORAGE_CONTEXT_COUNT / contextsPerClass);
  const groups = Map.groupBy(classUids, (_, index) => Math.floor(index / classCount));
  return [...groups.values()].map((group) => createStorageProposals(group));
}

/** Undefined unless every row names its class. */
function getListedClassUids(rows: readonly QueryRow[]): string[] | undefined {
  const classUids = rows.flatMap((row) => row.classUid ?? []);
  return rows.length > 0 && classUids.length === rows.length ? [...new Set(classUids)] : undefined;
}

function sendGet(
  session: RetrieveSession,
  target: RetrieveTarget,
  storageProposals: readonly ContextProposal[],
  signal?: AbortSignal,
): Promise<FinalResponse> {
  const proposals = [createServiceProposal('get'), ...storageProposals];
  const scpRoleClassUids = [...new Set(storageProposals.map(({ classUid }) => classUid))];
  return withAssociation(session.peer, { proposals, scpRoleClassUids, signal }, (association) => {
    const service = session.createStorageService((error) => association.pduSocket.abort(error));
    const handleRequest = (message: DimseMessage): Promise<void> =>
      handleDimseRequest(association, message, service);
    return sendRetrieve(association, 'get', target, { handleRequest });
  });
}

/** Requests each incomplete series again, or the whole target without a list, with the other proposals. */
async function requestMissingObjects(
  session: RetrieveSession,
  request: RetrieveRequest,
  { announcedCount }: FinalResponse,
  signal?: AbortSignal,
): Promise<void> {
  const { instances, isListComplete } = request.inventory;
  const rowsBySeries = isListComplete
    ? Map.groupBy(instances, (row) => row.seriesUid)
    : new Map([[request.seriesUid, []]]);
  for (const [seriesUid, rows] of rowsBySeries) {
    const classUids = getListedClassUids(rows);
    const attempts = classUids
      ? splitProposals(classUids)
      : [
          ...splitProposals(NON_PIXEL_CLASS_UIDS, NON_PIXEL_CONTEXT_COUNT),
          ...splitProposals(PIXEL_CLASS_UIDS),
        ];
    for (const proposals of attempts) {
      if (isListComplete ? session.hasAll(rows) : session.savedCount >= announcedCount) break;
      await sendGet(session, { studyUid: request.studyUid, seriesUid }, proposals, signal);
    }
  }
}

export async function retrieveWithGet(
  peer: DimsePeer,
  request: RetrieveRequest,
  sink: ObjectSink,
  signal?: AbortSignal,
): Promise<RetrieveStatus> {
  const { instances, isListComplete } = request.inventory;
  const session = new RetrieveSession(peer, sink);
  const classUids = isListComplete ? getListedClassUids(instances) : undefined;
  const proposals = classUids
    ? createStorageProposals(classUids.slice(0, MAX_STORAGE_CONTEXT_COUNT))
    : createCommonProposals();
  const finalResponse = await sendGet(session, request, proposals, signal);
  const firstCount = session.savedCount;
  await requestMissingObjects(session, request, finalResponse, signal).catch((error: unknown) => {
    // The status of the first response still describes what is missing.
    if (!(error instanceof NetworkError)) throw error;
  });
  const isRecovered =
    session.savedCount > firstCount &&
    session.savedCount >= finalResponse.announcedCount &&
    session.hasAll(instances);
  return session.getStatus(finalResponse, { isRecovered });
}
