// QIDO-RS (PS3.18 10.6).
import {
  createDiagnostic,
  deduplicateDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { formatTagKey } from '../../dicom/header/excerpt';
import type { SearchResult } from '../protocol';
import {
  QUERY_ATTRIBUTES,
  UID_KEY_BY_LEVEL,
  parseJsonRow,
  type QueryKey,
  type QueryRow,
  type SearchRequest,
} from '../query';
import { createInvalidResponseError, parseJsonBody, readTextBody, sendWebRequest } from './http';
import type { WebService } from './service';

export const DICOM_JSON = 'application/dicom+json';
/** Azure's DICOM service refuses a `limit` above 200, and some services one above 100 for studies or series. */
const PAGE_SIZE = { STUDY: 100, SERIES: 100, IMAGE: 200 };

export const getStudyResourcePath = (studyUid = '', seriesUid?: string): string =>
  `/studies/${encodeURIComponent(studyUid)}` +
  (seriesUid ? `/series/${encodeURIComponent(seriesUid)}` : '');

function getSearchPath(
  { level, keys, isFuzzy }: SearchRequest,
  offset: number,
  limit: number,
): string {
  const { studyUid, seriesUid, ...rest } = keys;
  const resource = {
    STUDY: '/studies',
    SERIES: `${getStudyResourcePath(studyUid)}/series`,
    IMAGE: `${getStudyResourcePath(studyUid, seriesUid)}/instances`,
  }[level];
  const terms = Object.entries(level === 'STUDY' ? keys : rest).map(([key, value]) => {
    const tag = formatTagKey(QUERY_ATTRIBUTES[key as QueryKey][0]);
    return value ? `${tag}=${encodeURIComponent(value)}` : `includefield=${tag}`;
  });
  if (isFuzzy) terms.push('fuzzymatching=true');
  return `${resource}?${[...terms, `limit=${limit}`, `offset=${offset}`].join('&')}`;
}

export function requestSearchPage(
  service: WebService,
  search: SearchRequest,
  offset: number,
  limit: number,
): Promise<{ rows: QueryRow[]; announcesMore: boolean }> {
  // Some archives answer 404 for a study or series that they do not have.
  const handledStatuses = search.level === 'STUDY' ? [] : [404];
  const request = {
    path: getSearchPath(search, offset, limit),
    accept: DICOM_JSON,
    handledStatuses,
  };
  return sendWebRequest(service, request, async (response) => {
    const sets =
      response.status === 404 ? null : parseJsonBody(await readTextBody(service, response));
    if (sets !== null && !Array.isArray(sets))
      throw createInvalidResponseError(service, 'no-match-list');
    const announcesMore = /^299 .*(additional|exceed|more)/i.test(response.headers.warning ?? '');
    return { rows: (sets ?? []).map(parseJsonRow), announcesMore };
  });
}

/** Requests pages until one has no new match, because a server may shorten pages silently. */
export async function searchAllPages(
  service: WebService,
  search: SearchRequest,
): Promise<SearchResult> {
  const rowsByUid = new Map<string, QueryRow>();
  const warnings: Diagnostic[] = [];
  let expectsMore = false;
  for (let offset = 0; rowsByUid.size <= search.limit;) {
    const pageSize = Math.min(PAGE_SIZE[search.level], search.limit + 1 - rowsByUid.size);
    const { rows, announcesMore } = await requestSearchPage(service, search, offset, pageSize);
    const previousCount = rowsByUid.size;
    for (const row of rows) {
      const uid = row[UID_KEY_BY_LEVEL[search.level]];
      if (uid) rowsByUid.set(uid, row);
      else warnings.push(createDiagnostic('archive.search-match-without-uid'));
    }
    if (rowsByUid.size === previousCount) {
      // A server that ignores `offset` repeats its page.
      expectsMore ||= rows.length > 0 && (announcesMore || rows.length === pageSize);
      if (expectsMore) warnings.push(createDiagnostic('archive.search-paging-unsupported'));
      break;
    }
    offset += rows.length;
    expectsMore = announcesMore;
  }
  return {
    rows: [...rowsByUid.values()].slice(0, search.limit),
    more: rowsByUid.size > search.limit || expectsMore,
    warnings: deduplicateDiagnostics(warnings),
  };
}
