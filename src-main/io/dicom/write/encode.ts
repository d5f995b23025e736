import { data as dcmjs, type TaggedDataSet } from 'dcmjs';
import { TAG } from '../header/attributes';
import { formatTagKey } from '../header/excerpt';
import type { PrivateAttribute } from '../header/value-metadata';
import { encodeElementHeader, formatDecimalString, type EncodedElements } from './encode-elements';

/** Attributes by keyword. An empty list is written empty, and undefined is left out. */
export type KeywordAttributes = Record<string, Value | readonly Value[] | undefined>;
type Value =
  string | number | ArrayBuffer | { readonly [keyword: string]: KeywordAttributes[string] };

type Pixels = ArrayBufferView & { readonly BYTES_PER_ELEMENT: number };

const PREAMBLE_AND_MAGIC = Buffer.from('DICM'.padStart(132, '\0'));

interface DictionaryEntry {
  readonly key: string;
  readonly vr: string;
}

const entriesByKeyword = new Map<string, DictionaryEntry>();

function readDictionaryEntry(keyword: string): DictionaryEntry {
  const entry = dcmjs.DicomMetaDictionary.nameMap[keyword];
  if (!entry) throw new Error(`${keyword} is no DICOM keyword.`);
  return { key: entry.tag.replace(/\W/g, ''), vr: entry.vr };
}

export const lookUpKeyword = (keyword: string): DictionaryEntry =>
  entriesByKeyword.getOrInsertComputed(keyword, readDictionaryEntry);

export function toTaggedDataSet(attributes: KeywordAttributes): TaggedDataSet {
  const set: TaggedDataSet = {};
  for (const [keyword, attributeValue] of Object.entries(attributes)) {
    if (attributeValue === undefined) continue;
    const { key, vr } = lookUpKeyword(keyword);
    const values = (Array.isArray(attributeValue) ? attributeValue : [attributeValue]) as Value[];
    const convertValue = (value: Value): unknown => {
      if (typeof value === 'object' && !(value instanceof ArrayBuffer))
        return toTaggedDataSet(value);
      return vr === 'DS' && typeof value === 'number' ? formatDecimalString(value) : value;
    };
    set[key] = { vr, Value: values.map(convertValue) };
  }
  return set;
}

/** A private element in the first block of its group, with its private creator. */
export function createPrivateElements(
  [group, creator, offset, vr]: PrivateAttribute,
  value: string | number | undefined,
): TaggedDataSet {
  if (value === undefined) return {};
  const written = vr === 'DS' ? formatDecimalString(Number(value)) : value;
  return {
    [formatTagKey(group * 0x10000 + 0x10)]: { vr: 'LO', Value: [creator] },
    [formatTagKey(group * 0x10000 + 0x1000 + offset)]: { vr, Value: [written] },
  };
}

export const createCodeItem = (
  value: string,
  meaning: string,
  scheme = 'DCM',
): KeywordAttributes => ({
  CodeValue: value,
  CodingSchemeDesignator: scheme,
  CodeMeaning: meaning,
});

/** The PixelData element's header, its value, and padding to an even length. */
function encodePixelElement(pixels: Pixels): Uint8Array[] {
  const { buffer, byteOffset, byteLength } = pixels;
  const vr = pixels.BYTES_PER_ELEMENT === 1 ? 'OB' : 'OW';
  return [
    Buffer.from(encodeElementHeader(TAG.pixels[0], vr, byteLength + (byteLength % 2)), 'latin1'),
    new Uint8Array(buffer, byteOffset, byteLength),
    new Uint8Array(byteLength % 2),
  ];
}

/**
 * The chunks of one file. The pixels are not copied. A later element overrides an earlier one with
 * the same tag.
 */
export function encodeFileChunks(parts: readonly EncodedElements[], pixels?: Pixels): Uint8Array[] {
  const elements = new Map<number, Uint8Array>();
  for (const part of parts) part.forEach((bytes, tag) => elements.set(tag, bytes));
  const tags = Array.from(Uint32Array.from(elements.keys()).sort());
  const header = Buffer.concat([PREAMBLE_AND_MAGIC, ...tags.map((tag) => elements.get(tag)!)]);
  return [header, ...(pixels ? encodePixelElement(pixels) : [])];
}
