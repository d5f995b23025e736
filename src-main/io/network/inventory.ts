// Searches for the objects that an archive has, before retrieving and around sending.
import { NetworkError, getRetryAfterSeconds } from '@shared/archive/archive';
import { createDiagnostic, hasCode } from '@shared/diagnostics/diagnostic';
import type { OutgoingObject } from './outgoing';
import type {
  ArchiveInventory,
  ArchiveProtocol,
  RetrieveTarget,
  SearchFunction,
  SearchResult,
} from './protocol';
import {
  createInstanceSearch,
  createSeriesSearch,
  createStudySearch,
  isSearchableUid,
  parseCount,
  type QueryRow,
} from './query';

export const isExhaustive = ({ more, warnings }: SearchResult): boolean =>
  !more && warnings.length === 0;

/**
 * Returns the error of a node that cannot be searched. Many storage-only nodes abort the association
 * on a query, which must not prevent a transfer. A timeout, or a node that is down or asks for a
 * delay, still throws.
 */
async function trySearch(
  protocol: ArchiveProtocol,
  action: (search: SearchFunction) => Promise<void>,
  signal?: AbortSignal,
): Promise<NetworkError | undefined> {
  let isConnected = false;
  try {
    await protocol.withSearch((search) => {
      isConnected = true;
      return action(search);
    }, signal);
    return undefined;
  } catch (error) {
    if (!(error instanceof NetworkError) || hasCode(error.diagnostic, 'network.timeout'))
      throw error;
    if ((error.transient && !isConnected) || getRetryAfterSeconds(error.reason)) throw error;
    return error;
  }
}

/** Drops the rows of an archive that ignores the study or series key. */
export async function searchInstances(
  search: SearchFunction,
  studyUid: string,
  seriesUid: string,
): Promise<SearchResult> {
  const result = await search(createInstanceSearch(studyUid, seriesUid));
  const rows = result.rows.filter(
    (row) => (row.studyUid ?? studyUid) === studyUid && (row.seriesUid ?? seriesUid) === seriesUid,
  );
  return { ...result, rows };
}

function sumSeriesCounts(series: readonly QueryRow[]): number | undefined {
  const counts = series.map((row) => parseCount(row.instancesInSeries) ?? 0);
  // Every series has an instance, so 0 means that the archive does not count them.
  if (counts.length === 0 || counts.includes(0)) return undefined;
  return counts.reduce((sum, count) => sum + count, 0);
}

/** Keeps the results of the searches that succeeded, even if a later one fails. */
export async function readArchiveInventory(
  protocol: ArchiveProtocol,
  { studyUid, seriesUid }: RetrieveTarget,
  signal?: AbortSignal,
): Promise<ArchiveInventory> {
  const instances: QueryRow[] = [];
  const counts: (number | undefined)[] = [];
  let isListComplete = false;

  async function countInstances(search: SearchFunction): Promise<void> {
    if (seriesUid) return;
    const { rows } = await search(createStudySearch({ studyUid, limit: 1 }));
    counts.push(parseCount(rows.find((row) => row.studyUid === studyUid)?.instancesInStudy));
  }
  async function listInstances(search: SearchFunction): Promise<void> {
    const result = await search(createSeriesSearch(studyUid));
    const series = result.rows.filter((row) => !seriesUid || row.seriesUid === seriesUid);
    let isComplete = seriesUid ? series.length > 0 || isExhaustive(result) : isExhaustive(result);
    if (isComplete) counts.push(sumSeriesCounts(series));
    for (const { seriesUid: uid = '', modality } of series) {
      const listing = isSearchableUid(uid) && (await searchInstances(search, studyUid, uid));
      isComplete &&= listing && listing.rows.length > 0 && isExhaustive(listing);
      for (const row of listing ? listing.rows : [])
        instances.push({ ...row, seriesUid: uid, modality });
    }
    isListComplete = isComplete;
  }

  const listError = await trySearch(protocol, listInstances, signal);
  await trySearch(protocol, countInstances, signal);
  const instanceCount = Math.max(0, ...counts.map((count) => count ?? 0)) || undefined;
  const truncation = isListComplete ? undefined : createDiagnostic('archive.listing-truncated');
  return { instances, isListComplete, instanceCount, failure: listError?.reason ?? truncation };
}

/** Those of `objects` that the archive lists in their series. Undefined if it cannot be searched. */
export async function findStoredObjects(
  protocol: ArchiveProtocol,
  objects: readonly OutgoingObject[],
  signal?: AbortSignal,
): Promise<Set<OutgoingObject> | undefined> {
  const storedObjects = new Set<OutgoingObject>();
  const objectsBySeries = Map.groupBy(
    objects,
    (object) => `${object.studyUid}/${object.seriesUid}`,
  );
  async function searchEachSeries(search: SearchFunction): Promise<void> {
    for (const series of objectsBySeries.values()) {
      const [{ studyUid, seriesUid }] = series;
      if (!isSearchableUid(studyUid) || !isSearchableUid(seriesUid)) continue;
      const { rows } = await searchInstances(search, studyUid, seriesUid);
      const storedUids = new Set(rows.map((row) => row.instanceUid));
      for (const object of series)
        if (storedUids.has(object.instanceUid)) storedObjects.add(object);
    }
  }
  return (await trySearch(protocol, searchEachSeries, signal)) ? undefined : storedObjects;
}
