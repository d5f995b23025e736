import { isUtf8 } from 'node:buffer';
import { TAG } from './attributes';
import { getElementBytes, getElementText, type DataSet } from './data-set';
import { readElementHeader } from './elements';

/** Character sets that dcmjs lacks, from its spelling of the term to the `TextDecoder` label. */
export const EXTRA_CHARACTER_SETS = {
  'iso-ir-203': 'iso-8859-15',
  'iso-2022-ir-203': 'iso-8859-15',
  'iso-ir-149': 'euc-kr',
  'iso-ir-58': 'gb2312',
};

const FREE_TEXT = [
  TAG.patientName,
  TAG.patientId,
  TAG.institution,
  TAG.studyDescription,
  TAG.seriesDescription,
  TAG.protocolName,
];

/** Non-ASCII Latin-1 text is almost never valid UTF-8, so valid UTF-8 is taken to be UTF-8. */
function containsUtf8Text(set: DataSet): boolean {
  const text = Buffer.concat(
    FREE_TEXT.flatMap((attribute) => getElementBytes(set, attribute) ?? []),
  );
  return text.some((byte) => byte > 127) && isUtf8(text);
}

/**
 * The SpecificCharacterSet terms in their standard spelling. Writers vary the separators or omit
 * the attribute.
 */
export function getCharacterSets(set: DataSet): string[] {
  const terms = getElementText(set, TAG.characterSet)?.toUpperCase().split('\\') ?? [];
  if (terms.length === 0) return containsUtf8Text(set) ? ['ISO_IR 192'] : [];
  return terms.map((term) => {
    if (/^UTF.?8$/.test(term)) return 'ISO_IR 192';
    const [, extended, number] = term.trim().match(/^ISO[ _-]?(2022)?[ _-]?IR[ _-]?(\d+)$/) ?? [];
    if (!number) return term.trim();
    return extended || terms.length > 1 ? `ISO 2022 IR ${number}` : `ISO_IR ${number}`;
  });
}

/**
 * A copy of the header, with its own buffer, whose SpecificCharacterSet has the standard spelling.
 */
export function normaliseCharacterSet(set: DataSet): DataSet {
  const { encoding } = set;
  const terms = getCharacterSets(set).join('\\');
  const value = Buffer.from(terms.length % 2 ? `${terms} ` : terms, 'latin1');
  const elementHeader = Buffer.from(Uint16Array.of(0x0008, 0x0005, value.length, 0).buffer);
  if (encoding.explicit) elementHeader.writeUInt16LE(value.length, 6);
  if (!encoding.littleEndian) elementHeader.swap16();
  if (encoding.explicit) elementHeader.write('CS', 4);
  const bytes = Buffer.concat([set.bytes, elementHeader, value]);
  if (!terms) return { ...set, bytes };
  const element = readElementHeader(bytes, set.bytes.length, encoding);
  return { bytes, encoding, elements: new Map(set.elements).set(element.tag, element) };
}
