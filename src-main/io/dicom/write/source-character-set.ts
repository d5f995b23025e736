// Headers are built in UTF-8, and converted to the source's character set last. An archive that compares
// names by their bytes, or lacks UTF-8, would otherwise file a result under another patient.
import type { TaggedDataSet } from 'dcmjs';
import { TAG } from '../header/attributes';
import { getCharacterSets } from '../header/character-set';
import { getElementText, type DataSet } from '../header/data-set';
import {
  EXPLICIT,
  ITEM,
  encodeVr,
  readChildElements,
  readElementHeader,
  type DicomElement,
} from '../header/elements';
import { formatTagKey } from '../header/excerpt';
import { encodeDataSet, type EncodedElements } from './encode-elements';
import { createTextEncoder, type TextEncoderFunction } from './text-encoder';

export interface SourceCharacterSet {
  /** The SpecificCharacterSet to write. It is empty if the source has none. */
  readonly declaration: string;
  readonly encodeText: TextEncoderFunction;
  /** The source's bytes for each of its texts beyond ASCII. ISO 2022 can encode a text in several ways. */
  readonly bytesByText: ReadonlyMap<string, Buffer>;
}

const [CHARACTER_SET_TAG] = TAG.characterSet;
const TEXT_VRS = 'SH LO ST LT UT UC PN'.split(' ').map(encodeVr);
const SEQUENCE_VR = encodeVr('SQ');
const ESCAPE = 0x1b;

const isAsciiText = (bytes: Uint8Array): boolean =>
  !bytes.some((byte) => byte > 127 || byte === ESCAPE);

function parseElement(encoded: Uint8Array): { bytes: Buffer; element: DicomElement } {
  const bytes = Buffer.from(encoded.buffer, encoded.byteOffset, encoded.length);
  const element = readElementHeader(bytes, 0, EXPLICIT);
  return { bytes, element };
}

const readUtf8Text = (bytes: Buffer, { start, end }: DicomElement): string =>
  bytes.toString('utf8', start, end).replace(/ +$/, '');

/** `decoded` has the decoded elements of `set`, and lacks a SpecificCharacterSet that is unknown. */
export function readSourceCharacterSet(set: DataSet, decoded: TaggedDataSet): SourceCharacterSet {
  const terms = getCharacterSets(set);
  const bytesByText = new Map<string, Buffer>();
  for (const { tag, start, end } of set.elements.values()) {
    const key = formatTagKey(tag);
    const value = set.bytes.subarray(start, end);
    if (!decoded[key] || !TEXT_VRS.includes(encodeVr(decoded[key].vr)) || isAsciiText(value))
      continue;
    const encoded = encodeDataSet({ [key]: decoded[key] }).get(tag);
    if (!encoded) continue;
    const { bytes, element } = parseElement(encoded);
    const text = readUtf8Text(bytes, element);
    // Of two encodings of one text, the patient's name keeps its own.
    if (!bytesByText.has(text) || tag === TAG.patientName[0])
      bytesByText.set(text, Buffer.from(value));
  }
  return {
    declaration: getElementText(set, TAG.characterSet) ? terms.join('\\') : '',
    encodeText: createTextEncoder(formatTagKey(CHARACTER_SET_TAG) in decoded ? terms : []),
    bytesByText,
  };
}

/** The element with another value. The length field is the last of its header. */
function replaceValue(
  bytes: Buffer,
  { tag, headerStart, start }: DicomElement,
  value: Buffer,
): Buffer {
  const header = Buffer.from(bytes.subarray(headerStart, start));
  const padding = Buffer.alloc(value.length % 2, ' ');
  const lengthBytes = tag === ITEM || header.length === 12 ? 4 : 2;
  header.writeUIntLE(value.length + padding.length, header.length - lengthBytes, lengthBytes);
  return Buffer.concat([header, value, padding]);
}

function convertElement(
  bytes: Buffer,
  element: DicomElement,
  convertText: (text: string) => Buffer,
): Buffer {
  const { tag, vr, headerStart, start, end } = element;
  if (vr === SEQUENCE_VR || tag === ITEM) {
    const children = readChildElements(bytes, element, EXPLICIT).map((child) =>
      convertElement(bytes, child, convertText),
    );
    return replaceValue(bytes, element, Buffer.concat(children));
  }
  if (!TEXT_VRS.includes(vr) || isAsciiText(bytes.subarray(start, end)))
    return bytes.subarray(headerStart, end);
  return replaceValue(bytes, element, convertText(readUtf8Text(bytes, element)));
}

/** Replaces each character that `encodeText` lacks by its base letter or ASCII form, or by `?`. */
function substituteCharacters(text: string, encodeText: TextEncoderFunction): string {
  return text.replace(/[^\0-\x7f]/gu, (character) => {
    if (encodeText(character)) return character;
    const simplified = character
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[\p{Pd}−]/u, '-')
      .replace(/[‘’]/, "'");
    return /^[ -[\]-~]*$/.test(simplified) ? simplified : '?';
  });
}

/**
 * Converts the parts of one object's header from UTF-8.
 * They stay in UTF-8 if the source has only ASCII text and its character set lacks a character of the
 * result, since the patient's name is then the same in both.
 */
export function convertToSourceCharacterSet(
  parts: readonly EncodedElements[],
  source?: SourceCharacterSet,
): readonly EncodedElements[] {
  if (!source) return parts;
  const { declaration, encodeText, bytesByText } = source;
  let lacksCharacter = false;
  function convertText(text: string): Buffer {
    const bytes = bytesByText.get(text) ?? encodeText(text);
    lacksCharacter ||= !bytes || !declaration;
    return bytes ?? encodeText(substituteCharacters(text, encodeText)) ?? Buffer.alloc(0);
  }
  const converted = parts.map((part) => {
    const elements = new Map<number, Uint8Array>();
    for (const [tag, encoded] of part) {
      const { bytes, element } = parseElement(encoded);
      if (tag !== CHARACTER_SET_TAG) elements.set(tag, convertElement(bytes, element, convertText));
      else if (declaration)
        elements.set(tag, replaceValue(bytes, element, Buffer.from(declaration, 'latin1')));
    }
    return elements;
  });
  return lacksCharacter && bytesByText.size === 0 ? parts : converted;
}
