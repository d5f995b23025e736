import { NetworkError } from '@shared/archive/archive';
import {
  DIMSE_STATUS,
  isPendingStatus,
  isTransientStatus,
  isWarningStatus,
} from '@shared/archive/statuses';
import {
  createDiagnostic,
  deduplicateDiagnostics,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { TAG } from '../../dicom/header/attributes';
import { getElementBytes, getElementText, type DataSet } from '../../dicom/header/data-set';
import { decodeElements } from '../../dicom/header/excerpt';
import { encodeImplicitElement, encodePaddedText } from '../element-bytes';
import { createBufferSource, type DataSetSource } from '../outgoing';
import type { SearchResult } from '../protocol';
import {
  QUERY_ATTRIBUTES,
  UID_KEY_BY_LEVEL,
  parseJsonRow,
  type QueryKey,
  type QueryRow,
  type SearchRequest,
} from '../query';
import { getServiceContext } from './associate';
import type { Association } from './association';
import { DIMSE_OPERATION, parseImplicitDataSet } from './command';

const LEVEL_TAG = 0x00080052;

/** Uses Latin-1 where possible, because more archives support it than UTF-8. */
export function encodeIdentifier(level: SearchRequest['level'], keys: QueryRow): DataSetSource {
  const text = Object.values(keys).join('');
  const isLatin1 = !/[^ -\xff]/.test(text);
  const elements = Object.entries(keys).map(([key, value]): [number, Buffer] => {
    const [tag, vr] = QUERY_ATTRIBUTES[key as QueryKey];
    return [tag, encodePaddedText(value, vr, isLatin1 ? 'latin1' : 'utf8')];
  });
  elements.push([LEVEL_TAG, encodePaddedText(level, 'CS')]);
  if (/[^ -~]/.test(text)) {
    elements.push([
      TAG.characterSet[0],
      encodePaddedText(isLatin1 ? 'ISO_IR 100' : 'ISO_IR 192', 'CS'),
    ]);
  }
  elements.sort(([a], [b]) => a - b);
  return createBufferSource(
    Buffer.concat(elements.map(([tag, value]) => encodeImplicitElement(tag, value))),
  );
}

const ESCAPE = 0x1b;

async function decodeRow(set: DataSet): Promise<QueryRow> {
  const keys = Object.entries(QUERY_ATTRIBUTES);
  const row: QueryRow = Object.fromEntries(
    keys.map(([key, attribute]) => [key, getElementText(set, attribute)]),
  );
  const nonAsciiKeys = keys.filter(([, attribute]) =>
    getElementBytes(set, attribute)?.some((byte) => byte > 127 || byte === ESCAPE),
  );
  if (nonAsciiKeys.length === 0) return row;
  const tags = nonAsciiKeys.map(([, [tag]]) => tag);
  const decoded = parseJsonRow(await decodeElements(set, tags));
  for (const [key] of nonAsciiKeys)
    row[key as QueryKey] = decoded[key as QueryKey] ?? row[key as QueryKey];
  return row;
}

/** One C-FIND. Beyond `limit` it sends C-CANCEL, and discards further matches. */
export async function sendFind(
  association: Association,
  { level, keys, limit }: SearchRequest,
): Promise<SearchResult> {
  const context = getServiceContext(association, 'find');
  const request = { operation: DIMSE_OPERATION.find };
  const messageId = await association.sendRequest(context, request, encodeIdentifier(level, keys));
  const rows = new Map<string, QueryRow>();
  const warnings: Diagnostic[] = [];
  let more = false;
  let response = await association.receiveResponse();
  for (; isPendingStatus(response.status); response = await association.receiveResponse()) {
    const set = parseImplicitDataSet(await association.readIdentifier());
    if (!set) throw association.pduSocket.createProtocolError();
    if (response.status === DIMSE_STATUS.pendingWithoutSomeKeys && keys.modalities) {
      warnings.push(createDiagnostic('archive.search-keys-ignored'));
    }
    const uid = getElementText(set, QUERY_ATTRIBUTES[UID_KEY_BY_LEVEL[level]]);
    if (!uid) warnings.push(createDiagnostic('archive.search-match-without-uid'));
    if (more || !uid || rows.has(uid)) continue;
    more = rows.size === limit;
    if (more)
      await association.sendMessage(context, {
        operation: DIMSE_OPERATION.cancel,
        respondedMessageId: messageId,
      });
    else rows.set(uid, await decodeRow(set));
  }
  const { status, comment } = response;
  if (status !== DIMSE_STATUS.success && !more) {
    if (rows.size === 0 && !isWarningStatus(status)) {
      const diagnostic = createDiagnostic('archive.search-failed', { status, comment });
      throw new NetworkError(
        association.pduSocket.peerLabel,
        diagnostic,
        isTransientStatus(status),
      );
    }
    // An archive that reaches its own limit on matches ends the search with such a status.
    warnings.push(createDiagnostic('archive.search-ended-early', { status, comment }));
    more = rows.size > 0;
  }
  return { rows: [...rows.values()], more, warnings: deduplicateDiagnostics(warnings) };
}
