import { ITEM, UNKNOWN_VR, readChildElements, getNestedEncoding, encodeVr } from './elements';
import type { DicomElement, ElementEncoding } from './elements';

/** A tag, and the value representation to assume where the file gives none. */
export type DicomAttribute = readonly [tag: number, vr: string];

export interface DataSet {
  readonly bytes: Buffer;
  readonly encoding: ElementEncoding;
  readonly elements: ReadonlyMap<number, DicomElement>;
}

interface BinaryReader {
  readonly size: number;
  read(view: DataView, offset: number, littleEndian: boolean): number;
}

const BINARY_READERS = new Map<number, BinaryReader>([
  [encodeVr('US'), { size: 2, read: (view, offset, le) => view.getUint16(offset, le) }],
  [encodeVr('SS'), { size: 2, read: (view, offset, le) => view.getInt16(offset, le) }],
  [encodeVr('UL'), { size: 4, read: (view, offset, le) => view.getUint32(offset, le) }],
  [encodeVr('SL'), { size: 4, read: (view, offset, le) => view.getInt32(offset, le) }],
  [encodeVr('FL'), { size: 4, read: (view, offset, le) => view.getFloat32(offset, le) }],
  [encodeVr('FD'), { size: 8, read: (view, offset, le) => view.getFloat64(offset, le) }],
]);

/** Bounds the bytes read for a name, number list or UID whose length field is damaged. */
const MAX_VALUE_BYTES = 1024;

export function getElementBytes(set: DataSet, [tag]: DicomAttribute): Buffer | undefined {
  const element = set.elements.get(tag);
  return element && set.bytes.subarray(element.start, element.end);
}

// The getters below run some sixty times for each file, mostly before V8 has optimised them. They
// use no array destructuring or iterators, which the interpreter allocates for.

function readText(bytes: Buffer, element: DicomElement, maxBytes: number): string {
  let end = Math.min(element.end, element.start + maxBytes);
  while (end > element.start && (bytes[end - 1] & ~0x20) === 0) end--;
  return bytes.toString('latin1', element.start, end).trimStart();
}

/**
 * The value as Latin-1 without padding, which suits codes, UIDs and numbers. Undefined if it is
 * empty.
 */
export function getElementText(
  set: DataSet | undefined,
  attribute: DicomAttribute,
  maxBytes = MAX_VALUE_BYTES,
): string | undefined {
  const element = set?.elements.get(attribute[0]);
  return (set && element && readText(set.bytes, element, maxBytes)) || undefined;
}

/** Some writers follow their locale and put a comma for the decimal point. */
const parseDecimal = (text: string): number =>
  Number(text) || (text.trim() ? Number(text.replace(',', '.')) : NaN);

function parseDecimals(text: string): number[] {
  return text.includes('\\') ? text.split('\\').map(parseDecimal) : [parseDecimal(text)];
}

function readBinaryNumbers(
  { bytes, encoding }: DataSet,
  { start, length }: DicomElement,
  { size, read }: BinaryReader,
  maxBytes: number,
): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset + start);
  const values: number[] = [];
  for (let offset = 0; offset + size <= Math.min(length, maxBytes); offset += size) {
    values.push(read(view, offset, encoding.littleEndian));
  }
  return values;
}

/** Empty unless every value is a finite number. */
export function getElementNumbers(
  set: DataSet | undefined,
  attribute: DicomAttribute,
  maxBytes = MAX_VALUE_BYTES,
): number[] {
  const element = set?.elements.get(attribute[0]);
  if (!set || !element) return [];
  const hasKnownVr = element.vr !== 0 && element.vr !== UNKNOWN_VR;
  const binaryReader = BINARY_READERS.get(hasKnownVr ? element.vr : encodeVr(attribute[1]));
  const values = binaryReader
    ? readBinaryNumbers(set, element, binaryReader, maxBytes)
    : parseDecimals(readText(set.bytes, element, maxBytes));
  return values.every(Number.isFinite) ? values : [];
}

export const getElementNumber = (
  set: DataSet | undefined,
  attribute: DicomAttribute,
): number | undefined => getElementNumbers(set, attribute)[0];

export function getSequenceItems(set: DataSet | undefined, attribute: DicomAttribute): DataSet[] {
  const sequence = set?.elements.get(attribute[0]);
  if (!set || !sequence) return [];
  const { bytes } = set;
  const encoding = getNestedEncoding(sequence, set.encoding);
  return readChildElements(bytes, sequence, encoding)
    .filter((item) => item.tag === ITEM)
    .map((item) => {
      const elements = new Map<number, DicomElement>();
      readChildElements(bytes, item, encoding).forEach((child) => elements.set(child.tag, child));
      return { bytes, encoding, elements };
    });
}
