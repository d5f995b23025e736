import type { FoundSeries, FoundStudy, StudyQuery } from '@shared/archive/archive';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import { TAG } from '../dicom/header/attributes';
import { formatTagKey } from '../dicom/header/excerpt';

/** The attributes that searches match on or return (PS3.4 C.6.2). */
export const QUERY_ATTRIBUTES = {
  classUid: TAG.classUid,
  instanceUid: TAG.instanceUid,
  date: TAG.studyDate,
  time: TAG.studyTime,
  accession: [0x00080050, 'SH'],
  modality: TAG.modality,
  modalities: [0x00080061, 'CS'],
  studyDescription: TAG.studyDescription,
  seriesDescription: TAG.seriesDescription,
  patientName: TAG.patientName,
  patientId: TAG.patientId,
  birthDate: TAG.birthDate,
  studyUid: TAG.studyUid,
  seriesUid: TAG.seriesUid,
  seriesNumber: TAG.seriesNumber,
  seriesInStudy: [0x00201206, 'IS'],
  instancesInStudy: [0x00201208, 'IS'],
  instancesInSeries: [0x00201209, 'IS'],
} as const;
export type QueryKey = keyof typeof QUERY_ATTRIBUTES;

/** Values as text, with a backslash between several. In a search, an empty value is a return key. */
export type QueryRow = Partial<Record<QueryKey, string>>;

export const UID_KEY_BY_LEVEL = {
  STUDY: 'studyUid',
  SERIES: 'seriesUid',
  IMAGE: 'instanceUid',
} as const;

export interface SearchRequest {
  readonly level: keyof typeof UID_KEY_BY_LEVEL;
  readonly keys: QueryRow;
  readonly limit: number;
  /** Requests fuzzy matching of the patient's name. Only QIDO-RS supports it. */
  readonly isFuzzy?: boolean;
}

const DEFAULT_STUDY_LIMIT = 200;
/** More than any study contains. It bounds the response of an archive that never stops. */
const MAX_ROWS_PER_STUDY = 200_000;

const createReturnKeys = (...keys: QueryKey[]): QueryRow =>
  Object.fromEntries(keys.map((key) => [key, '']));

/** Anonymisers put letters in UIDs, so letters are allowed. Wildcards, lists and path segments are not. */
export const isSearchableUid = (uid: string): boolean => /^[\da-z][\w.-]{0,63}$/i.test(uid);

export function validateUid(uid: string): string {
  if (isSearchableUid(uid)) return uid;
  throw new UsageError(createDiagnostic('archive.uid-invalid'));
}

function validateSearchTerm(text = ''): string {
  if (/[\\\p{Cc}]/u.test(text) || text.length > 64) {
    throw new UsageError(createDiagnostic('archive.search-term-invalid'));
  }
  return text.trim().normalize();
}

function isValidDate(digits: string): boolean {
  const date = toIsoDate(digits);
  return digits === '' || (!!date && new Date(date).toJSON()?.startsWith(date));
}

function parseDateRange(text = ''): string {
  const range = text.trim().replace(/(\d{4})-(\d\d)-(\d\d)/g, '$1$2$3');
  const [from, to = '', ...rest] = range.split(/\.\.|-/);
  if (isValidDate(from) && isValidDate(to) && rest.length === 0 && (!to || from <= to)) {
    return from || to ? range.replace('..', '-') : '';
  }
  throw new UsageError(createDiagnostic('archive.date-invalid'));
}

/**
 * A name without wildcards matches as a prefix. A comma separates the family and given names. A
 * space can be that separator or part of a name, so it matches any one character.
 */
function createNamePattern(name: string): string {
  const separated = name.replace(/\s*,\s*/g, '^');
  return !name || /[*?]/.test(name) ? separated : `${separated.replace(/\s+/g, '?')}*`;
}

export function createStudySearch(query: StudyQuery): SearchRequest {
  const { limit = DEFAULT_STUDY_LIMIT } = query;
  if (!Number.isInteger(limit) || limit < 1) {
    throw new UsageError(createDiagnostic('archive.limit-invalid', { limit }));
  }

  const keys = {
    ...createReturnKeys(
      'time',
      'studyDescription',
      'birthDate',
      'seriesInStudy',
      'instancesInStudy',
    ),
    patientName: createNamePattern(validateSearchTerm(query.patientName)),
    patientId: validateSearchTerm(query.patientId),
    accession: validateSearchTerm(query.accession),
    modalities: validateSearchTerm(query.modality).toUpperCase(),
    date: parseDateRange(query.date),
    studyUid: query.studyUid ? validateUid(query.studyUid) : '',
  };
  return { level: 'STUDY', keys, limit };
}

export const createSeriesSearch = (studyUid: string): SearchRequest => ({
  level: 'SERIES',
  keys: {
    ...createReturnKeys(
      'seriesUid',
      'seriesNumber',
      'modality',
      'seriesDescription',
      'instancesInSeries',
    ),
    studyUid: validateUid(studyUid),
  },
  limit: MAX_ROWS_PER_STUDY,
});

export const createInstanceSearch = (studyUid: string, seriesUid: string): SearchRequest => ({
  level: 'IMAGE',
  keys: {
    ...createReturnKeys('instanceUid', 'classUid'),
    studyUid: validateUid(studyUid),
    seriesUid: validateUid(seriesUid),
  },
  limit: MAX_ROWS_PER_STUDY,
});

/** A property of unvalidated JSON. */
export const getJsonProperty = (value: unknown, name: string): unknown =>
  typeof value === 'object' && value !== null ? Reflect.get(value, name) : undefined;

/** The values of one attribute of a data set in DICOM's JSON model (PS3.18 F). */
export function getJsonValues(set: unknown, tag: number): unknown[] {
  const key = formatTagKey(tag);
  return [
    getJsonProperty(
      getJsonProperty(set, key) ?? getJsonProperty(set, key.toLowerCase()),
      'Value',
    ) ?? [],
  ].flat();
}

function formatJsonValue(value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  const groups = ['Alphabetic', 'Ideographic', 'Phonetic'].map((group) =>
    getJsonProperty(value, group),
  );
  const name = groups.map((group) => (typeof group === 'string' ? group : '')).join('=');
  return name.replace(/=+$/, '');
}

export const parseJsonRow = (set: unknown): QueryRow =>
  Object.fromEntries(
    Object.entries(QUERY_ATTRIBUTES).map(([key, [tag]]) => [
      key,
      getJsonValues(set, tag).map(formatJsonValue).join('\\').trim() || undefined,
    ]),
  );

const toIsoDate = (text?: string): string | undefined =>
  text
    ?.match(/^(\d{4})\.?(\d\d)\.?(\d\d)$/)
    ?.slice(1)
    .join('-');

export const parseCount = (text = ''): number | undefined =>
  /^[+-]?\d+$/.test(text) ? Number(text) : undefined;

export const toFoundStudy = (row: QueryRow): FoundStudy => ({
  studyUid: row.studyUid ?? '',
  patientName: row.patientName,
  patientId: row.patientId,
  birthDate: toIsoDate(row.birthDate),
  accession: row.accession,
  date: toIsoDate(row.date),
  time: row.time
    ?.match(/^(\d\d):?(\d\d)/)
    ?.slice(1)
    .join(':'),
  description: row.studyDescription,
  modalities: row.modalities?.split('\\').map((modality) => modality.trim()) ?? [],
  seriesCount: parseCount(row.seriesInStudy),
  instanceCount: parseCount(row.instancesInStudy),
});

export const toFoundSeries = (row: QueryRow): FoundSeries => ({
  seriesUid: row.seriesUid ?? '',
  number: parseCount(row.seriesNumber),
  modality: row.modality,
  description: row.seriesDescription,
  instanceCount: parseCount(row.instancesInSeries),
});
