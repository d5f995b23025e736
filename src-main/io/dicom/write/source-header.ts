import type { TaggedDataSet } from 'dcmjs';
import { openBufferFile } from '../files/seekable-file';
import { TAG } from '../header/attributes';
import { getElementText } from '../header/data-set';
import { decodeElements } from '../header/excerpt';
import { readDicomHeader } from '../header/read-header';
import type { DicomSource } from '../source';
import { lookUpKeyword } from './encode';
import { readSourceCharacterSet, type SourceCharacterSet } from './source-character-set';

/** Access by keyword to the non-empty public attributes of a header or a sequence item. */
export interface DecodedHeader {
  readonly set: TaggedDataSet;
  values(keyword: string): string[];
  items(keyword: string): DecodedHeader[];
  has(keyword: string): boolean;
  /** The elements among `keywords` that are present. */
  copy(keywords: readonly string[]): TaggedDataSet;
}

export const splitKeywords = (text: string): string[] => text.split(/\s+/).filter(Boolean);

const isPrivateKey = (key: string): boolean => parseInt(key[3], 16) % 2 === 1;

function removePrivateElements(set: TaggedDataSet): TaggedDataSet {
  const kept = Object.entries(set).filter(([key]) => !isPrivateKey(key));
  return Object.fromEntries(
    kept.map(([key, { vr, Value = [] }]) => [
      key,
      { vr, Value: vr === 'SQ' ? (Value as TaggedDataSet[]).map(removePrivateElements) : Value },
    ]),
  );
}

const isNonEmpty = (value: unknown): boolean =>
  value !== null && value !== undefined && value !== '' && !Number.isNaN(value);

export function createDecodedHeader(set: TaggedDataSet): DecodedHeader {
  const getNonEmptyValues = (keyword: string): unknown[] => {
    const { key, vr } = lookUpKeyword(keyword);
    return (set[key]?.vr === vr && set[key].Value?.filter(isNonEmpty)) || [];
  };
  const has = (keyword: string): boolean => getNonEmptyValues(keyword).length > 0;
  return {
    set,
    has,
    values: (keyword) => getNonEmptyValues(keyword).map((value) => String(value).trim()),
    items: (keyword) => (getNonEmptyValues(keyword) as TaggedDataSet[]).map(createDecodedHeader),
    copy(selectedKeywords) {
      const keys = selectedKeywords.filter(has).map((keyword) => lookUpKeyword(keyword).key);
      return Object.fromEntries(keys.map((key) => [key, set[key]]));
    },
  };
}

export interface SourceHeader extends DecodedHeader {
  /** The SpecificCharacterSet, if it is unknown and text was therefore decoded as Latin-1. */
  readonly unknownCharacterSet?: string;
  readonly characterSet?: SourceCharacterSet;
}

/** A scan from another format has an empty header. */
export async function decodeSourceHeader(source: DicomSource | undefined): Promise<SourceHeader> {
  // A big-endian header is only recognised as DICOM after the magic bytes.
  const file = source && Buffer.concat([Buffer.from('DICM'), source.header]);
  const set = file && readDicomHeader(openBufferFile('', file))?.set;
  if (!set) return createDecodedHeader({});

  const tags = [...set.elements.keys()].filter((tag) => tag !== TAG.characterSet[0]);
  const header = createDecodedHeader(removePrivateElements(await decodeElements(set, tags)));
  const isKnown = header.has('SpecificCharacterSet');
  return {
    ...header,
    characterSet: readSourceCharacterSet(set, header.set),
    unknownCharacterSet: isKnown ? undefined : getElementText(set, TAG.characterSet),
  };
}
