import {
  NetworkError,
  type FoundSeries,
  type FoundStudies,
  type FoundStudy,
  type Retrieved,
  type Sent,
  type StudyQuery,
} from '@shared/archive/archive';
import { getNodeLabel, parseNodeAddress, type ArchiveNode } from '@shared/archive/archive-node';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { Progress } from '@shared/progress';
import { createDimseProtocol } from './dimse/dimse-protocol';
import { isExhaustive, searchInstances } from './inventory';
import type { ArchiveProtocol, SearchFunction, SearchResult } from './protocol';
import { toFoundSeries, createSeriesSearch, toFoundStudy, createStudySearch } from './query';
import { retrieveStudy } from './retrieve-study';
import { sendFiles } from './send-files';
import { createWebProtocol } from './web/web-protocol';

export interface ArchiveCallOptions {
  /** Ends the call immediately, with a `CancelledError`. */
  readonly signal?: AbortSignal;
  readonly progress?: Progress;
}

export interface RetrieveOptions extends ArchiveCallOptions {
  /** Only this series of the study. */
  readonly seriesUid?: string;
  /** Replace an earlier retrieval, if all of its objects arrive again. */
  readonly force?: boolean;
}

export interface SendOptions extends ArchiveCallOptions {
  /** Skip the objects that the archive has. If it cannot be searched, all are sent. */
  readonly skipHeld?: boolean;
  /** The series that belong with these objects, and so are not reported as an earlier result. */
  readonly resultSeriesUids?: readonly string[];
}

/** One node. Each call opens its own connections and closes them, and throws `NetworkError`. */
export interface Archive {
  readonly node: ArchiveNode;
  /** Resolves if the node responds and accepts Midplane. */
  echo(options?: ArchiveCallOptions): Promise<void>;
  find(query?: StudyQuery, options?: ArchiveCallOptions): Promise<FoundStudies>;
  seriesOf(studyUid: string, options?: ArchiveCallOptions): Promise<FoundSeries[]>;
  /** The UIDs of the instances of a series that the archive holds. */
  held(studyUid: string, seriesUid: string, options?: ArchiveCallOptions): Promise<Set<string>>;
  /** The directory appears only when the transfer has ended. Check `complete`. */
  retrieve(studyUid: string, directory: string, options?: RetrieveOptions): Promise<Retrieved>;
  /** Sends files, directories and zips. Throws only if no object got a response, so check `failed`. */
  send(inputs: readonly string[], options?: SendOptions): Promise<Sent>;
}

function createProtocol(node: ArchiveNode): ArchiveProtocol {
  const address = parseNodeAddress(node.address);
  return address.kind === 'web'
    ? createWebProtocol(node, address.url)
    : createDimseProtocol({ node, ...address });
}

const getSortableDateTime = ({ date = '', time = '' }: FoundStudy): string => date + time;

/** Opens no connection until a method is called. */
export function createArchive(node: ArchiveNode): Archive {
  const protocol = createProtocol(node);
  async function searchExhaustively(
    action: (search: SearchFunction) => Promise<SearchResult>,
    options?: ArchiveCallOptions,
  ): Promise<SearchResult['rows']> {
    const result = await protocol.withSearch(action, options?.signal);
    if (isExhaustive(result)) return result.rows;
    throw new NetworkError(
      getNodeLabel(node),
      createDiagnostic('archive.listing-truncated'),
      false,
    );
  }
  return {
    node,
    echo: (options) => protocol.echo(options?.signal),
    async find(query = {}, options) {
      const request = createStudySearch(query);
      const { rows, ...status } = await protocol.withSearch(
        (search) => search(request),
        options?.signal,
      );
      const studies = rows
        .map(toFoundStudy)
        .sort((a, b) => getSortableDateTime(b).localeCompare(getSortableDateTime(a)));
      return { studies, ...status };
    },
    async seriesOf(studyUid, options) {
      const request = createSeriesSearch(studyUid);
      const rows = await searchExhaustively((search) => search(request), options);
      return rows.map(toFoundSeries).sort((a, b) => (a.number ?? 0) - (b.number ?? 0));
    },
    async held(studyUid, seriesUid, options) {
      const rows = await searchExhaustively(
        (search) => searchInstances(search, studyUid, seriesUid),
        options,
      );
      return new Set(rows.flatMap((row) => row.instanceUid ?? []));
    },
    retrieve: (studyUid, directory, options = {}) =>
      retrieveStudy(protocol, node, studyUid, directory, options),
    send: (inputs, options = {}) => sendFiles(protocol, inputs, options),
  };
}
