// The operations that DIMSE and DICOMweb each implement, and that `archive.ts` uses.
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import type { ObjectSink } from './incoming';
import type { OutgoingObject } from './outgoing';
import type { QueryRow, SearchRequest } from './query';
import type { StoreOutcome } from './store-outcome';

export interface SearchResult {
  readonly rows: readonly QueryRow[];
  /** There are more matches than `rows` contains. */
  readonly more: boolean;
  readonly warnings: readonly Diagnostic[];
}

export type SearchFunction = (request: SearchRequest) => Promise<SearchResult>;

export interface RetrieveTarget {
  readonly studyUid: string;
  readonly seriesUid?: string;
}

/** What the archive says that a retrieval should deliver. */
export interface ArchiveInventory {
  /** Each row also has the UID and modality of its series. */
  readonly instances: readonly QueryRow[];
  /** No search for series or instances failed or was truncated. */
  readonly isListComplete: boolean;
  /** The archive's number of related instances, which also reveals a silently truncated list. */
  readonly instanceCount?: number;
  /** Why a search failed. */
  readonly failure?: Diagnostic;
}

export interface RetrieveRequest extends RetrieveTarget {
  readonly inventory: ArchiveInventory;
}

/** What the archive reported about a retrieval that ran to its end. */
export interface RetrieveStatus {
  /** The number of C-STORE sub-operations, if the archive reported it. */
  readonly announcedCount?: number;
  /** The final response counted the sub-operations, and reported no failure. */
  readonly isCountFinal?: boolean;
  readonly failedUids: readonly string[];
  readonly failures: readonly Diagnostic[];
}

export type StoreOutcomeListener = (object: OutgoingObject, outcome: StoreOutcome) => void;

export interface ArchiveProtocol {
  echo(signal?: AbortSignal): Promise<void>;
  /** All searches within `action` share one connection where the protocol allows it. */
  withSearch<T>(action: (search: SearchFunction) => Promise<T>, signal?: AbortSignal): Promise<T>;
  retrieve(
    request: RetrieveRequest,
    sink: ObjectSink,
    signal?: AbortSignal,
  ): Promise<RetrieveStatus>;
  store(
    objects: readonly OutgoingObject[],
    onOutcome: StoreOutcomeListener,
    signal?: AbortSignal,
  ): Promise<void>;
}
