// What C-GET and C-MOVE share: the request, and the accounting of the objects that arrive.
import { NetworkError } from '@shared/archive/archive';
import { getNodeLabel } from '@shared/archive/archive-node';
import {
  DIMSE_STATUS,
  isPendingStatus,
  isTransientStatus,
  isWarningStatus,
} from '@shared/archive/statuses';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { getErrorMessage } from '@shared/errors';
import { getElementText } from '../../dicom/header/data-set';
import type { ObjectSink } from '../incoming';
import { getObjectFileName } from '../object-identity';
import type { RetrieveStatus, RetrieveTarget } from '../protocol';
import type { QueryRow } from '../query';
import { getCallingAeTitle, getServiceContext, type DimsePeer } from './associate';
import type { Association, DimseMessage } from './association';
import { DIMSE_OPERATION, parseImplicitDataSet, type DimseCommand } from './command';
import { encodeIdentifier } from './find';
import type { StorageService } from './handle-request';

const FAILED_UID_LIST = [0x00080058, 'UI'] as const;

export interface FinalResponse {
  readonly response: DimseCommand & { status: number };
  /** The largest total of sub-operations in any response. */
  readonly announcedCount: number;
  readonly failedUids: string[];
}

interface RetrieveChannel {
  /** The AE title to which C-MOVE sends. */
  readonly destination?: string;
  /** Handles the C-STORE requests of a C-GET. */
  readonly handleRequest?: (request: DimseMessage) => Promise<void>;
}

export async function sendRetrieve(
  association: Association,
  service: 'get' | 'move',
  { studyUid, seriesUid }: RetrieveTarget,
  { destination, handleRequest }: RetrieveChannel,
): Promise<FinalResponse> {
  const identifier = seriesUid
    ? encodeIdentifier('SERIES', { studyUid, seriesUid })
    : encodeIdentifier('STUDY', { studyUid });
  const command = { operation: DIMSE_OPERATION[service], destination };
  await association.sendRequest(getServiceContext(association, service), command, identifier);
  for (let announcedCount = 0; ;) {
    const response = await association.receiveResponse(handleRequest);
    const { remaining = 0, completed = 0, failed = 0, warned = 0 } = response;
    announcedCount = Math.max(announcedCount, remaining + completed + failed + warned);
    if (isPendingStatus(response.status)) continue;
    const dataSet = parseImplicitDataSet(await association.readIdentifier());
    const failedUids = getElementText(dataSet, FAILED_UID_LIST, Infinity)?.split('\\') ?? [];
    return { response, announcedCount, failedUids };
  }
}

interface StatusOptions {
  /** Later requests delivered every object that the response reports as failed. */
  readonly isRecovered?: boolean;
  /** The address and port on which C-MOVE received. */
  readonly moveAddress?: string;
}

/** The receiving side of one retrieval, which can span several associations. */
export class RetrieveSession {
  readonly localDiagnostics: Diagnostic[] = [];
  private readonly savedNames = new Set<string>();
  private refusedCount = 0;

  constructor(
    readonly peer: DimsePeer,
    private readonly sink: ObjectSink,
  ) {}

  get savedCount(): number {
    return this.savedNames.size;
  }

  /** The objects that were saved or refused. */
  get arrivedCount(): number {
    return this.savedCount + this.refusedCount;
  }

  hasAll(rows: readonly QueryRow[]): boolean {
    return rows.every(({ seriesUid = '', instanceUid = '' }) =>
      this.savedNames.has(getObjectFileName({ seriesUid, instanceUid })),
    );
  }

  /** A local error, such as a full disk or a cancellation, is passed to `abort` to end the retrieval. */
  createStorageService(abort: (error: Error) => void): StorageService {
    return {
      ...this.sink,
      saveObject: async (object) => {
        await this.sink.saveObject(object);
        this.savedNames.add(getObjectFileName(object));
      },
      onStoreFailure: ({ refusal, localError }) => {
        if (localError) {
          abort(localError instanceof Error ? localError : new Error(getErrorMessage(localError)));
        } else if (refusal) {
          this.refusedCount++;
          this.localDiagnostics.push(refusal);
        }
      },
    };
  }

  /** Throws if the archive announced objects or failed, and none was saved. */
  getStatus(
    { response, announcedCount, failedUids }: FinalResponse,
    { isRecovered, moveAddress }: StatusOptions,
  ): RetrieveStatus {
    const { status, comment, completed, failed: failedCount } = response;
    const isFailure = status !== DIMSE_STATUS.success && !isWarningStatus(status);
    const hasCount = completed !== undefined && !isFailure;
    const failures: Diagnostic[] = [];
    if (isRecovered) return { announcedCount, isCountFinal: hasCount, failedUids, failures };
    if (isFailure) failures.push(createDiagnostic('archive.status', { status, comment }));
    if (this.savedCount === 0 && (isFailure || announcedCount > 0)) {
      const diagnostic = createDiagnostic('archive.nothing-received', {
        cause: this.localDiagnostics[0] ?? failures[0],
        callingAet: getCallingAeTitle(this.peer),
        moveAddress,
      });
      throw new NetworkError(getNodeLabel(this.peer.node), diagnostic, isTransientStatus(status));
    }
    if (failedCount)
      failures.push(createDiagnostic('archive.suboperations-failed', { failedCount }));
    // Other callers on the C-MOVE port are irrelevant unless objects are missing.
    if (failures.length > 0 || this.savedCount < announcedCount)
      failures.push(...this.localDiagnostics);
    // A warning status means "failures or warnings", unless the response counts no failure.
    const isCountFinal = hasCount && (status === DIMSE_STATUS.success || failedCount === 0);
    return { announcedCount, isCountFinal, failedUids, failures };
  }
}
