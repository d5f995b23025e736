// Searches for servers that do not match text as the standard says. Each makes a broader search, and
// filters its matches by the original terms.
import { NetworkError } from '@shared/archive/archive';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { SearchResult } from '../protocol';
import type { QueryKey, QueryRow, SearchRequest } from '../query';
import { sendWebRequest, parseJsonBody, readTextBody } from './http';
import { DICOM_JSON, searchAllPages } from './search';
import type { WebService } from './service';

const TEXT_KEYS: readonly QueryKey[] = ['patientName', 'patientId', 'accession'];
const NEEDS_ESCAPING = /[^\w.*-]+/g;
const MAX_BROAD_MATCHES = 2000;

/** An escaped `*` matches every study on a conforming server, and none on a server that does not decode it. */
async function ignoresPercentEncoding(service: WebService): Promise<boolean> {
  const request = { path: '/studies?00100010=%2A&limit=1', accept: DICOM_JSON };
  try {
    const matches = await sendWebRequest(service, request, (response) =>
      readTextBody(service, response).then(parseJsonBody),
    );
    return !Array.isArray(matches) || matches.length === 0;
  } catch (error) {
    if (error instanceof NetworkError) return false;
    throw error;
  }
}

function matchesTerm(row: QueryRow, key: QueryKey, term: string): boolean {
  const pattern = RegExp.escape(term)
    .replaceAll('\\?', '.')
    .replace(/(\\\*)+/g, '.*');
  return new RegExp(`^${pattern}$`, key === 'patientName' ? 'isu' : 'su').test(row[key] ?? '');
}

async function searchAndFilter(
  service: WebService,
  search: SearchRequest,
  { keys, isFuzzy }: Pick<SearchRequest, 'keys' | 'isFuzzy'>,
): Promise<SearchResult> {
  const broadSearch = {
    ...search,
    keys: { ...search.keys, ...keys },
    isFuzzy,
    limit: MAX_BROAD_MATCHES,
  };
  const { rows: candidates, more } = await searchAllPages(service, broadSearch);
  const changedKeys = TEXT_KEYS.filter((key) => key in keys);
  const rows = candidates.filter((row) =>
    changedKeys.every((key) => matchesTerm(row, key, search.keys[key] ?? '')),
  );
  return {
    rows: rows.slice(0, search.limit),
    more: rows.length > search.limit,
    warnings: more ? [createDiagnostic('archive.search-wildcards-truncated')] : [],
  };
}

/** Debian 12's Orthanc does not decode percent-escapes, so it finds neither Müller nor Doe^Jane. */
async function searchWithWildcards(
  service: WebService,
  search: SearchRequest,
): Promise<SearchResult | undefined> {
  const entries = TEXT_KEYS.flatMap((key) => {
    const term = search.keys[key] ?? '';
    const wildcardTerm = term.replace(NEEDS_ESCAPING, '*');
    return wildcardTerm === term ? [] : [[key, wildcardTerm]];
  });
  if (entries.length === 0 || !(await ignoresPercentEncoding(service))) return undefined;
  return searchAndFilter(service, search, { keys: Object.fromEntries(entries) });
}

/** Azure's DICOM service has no wildcards. Its fuzzy matching finds a name by the starts of its words. */
async function searchWithFuzzyName(
  service: WebService,
  search: SearchRequest,
): Promise<SearchResult | undefined> {
  const [prefix] = (search.keys.patientName ?? '').split(/[*?]/);
  const patientName = prefix.replace(/[\^=, ]+/g, ' ').trim();
  if (!patientName) return undefined;
  try {
    return await searchAndFilter(service, search, { keys: { patientName }, isFuzzy: true });
  } catch (error) {
    // Fuzzy matching is optional, and this server has answered the standard search.
    if (error instanceof NetworkError && !error.transient) return undefined;
    throw error;
  }
}

/** The fallbacks apply only if the standard search has no match. */
export async function searchWithFallbacks(
  service: WebService,
  search: SearchRequest,
): Promise<SearchResult> {
  let result = await searchAllPages(service, search);
  for (const fallback of [searchWithWildcards, searchWithFuzzyName]) {
    if (result.rows.length + result.warnings.length > 0) break;
    result = (await fallback(service, search)) ?? result;
  }
  return result;
}
