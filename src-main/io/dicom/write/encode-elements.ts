// Encodes elements as explicit VR little endian, with text in UTF-8 (PS3.5 7.1.2 and 7.5).
// Bytes are held as Latin-1 strings, which are far cheaper to create and join than small buffers.
import type { TaggedDataSet } from 'dcmjs';
import { encodeVr, ITEM, LONG_VRS } from '../header/elements';

/** Encoded elements by tag, so that elements shared by all slices are encoded once. */
export type EncodedElements = ReadonlyMap<number, Uint8Array>;

/** dcmjs decodes a name to one field for each script. */
interface PersonName {
  readonly Alphabetic?: string;
  readonly Ideographic?: string;
  readonly Phonetic?: string;
}

/** Returns the bytes of all of an element's values, with an even length. */
type ValueEncoder = (values: readonly unknown[]) => string;

const MAX_DECIMAL_STRING_LENGTH = 16;
const MAX_SHORT_LENGTH = 0xffff;
/** An item inherits the character set of its file. */
const CHARACTER_SET_KEY = '00080005';

export function formatDecimalString(value: number): string {
  for (let digits = 12; ; digits--) {
    const text = String(Number(value.toPrecision(digits)));
    if (text.length <= MAX_DECIMAL_STRING_LENGTH) return text;
  }
}

const encodeUint16 = (value: number): string =>
  String.fromCharCode(value & 0xff, (value >>> 8) & 0xff);
const encodeUint32 = (value: number): string => encodeUint16(value) + encodeUint16(value >>> 16);
const encodeTag = (tag: number): string => encodeUint16(tag >>> 16) + encodeUint16(tag);
const encodeBuffer = (buffer: ArrayBufferLike): string => Buffer.from(buffer).toString('latin1');
const padToEvenLength = (bytes: string, padding: string): string =>
  bytes.length % 2 ? bytes + padding : bytes;

const encodeAscii: ValueEncoder = (values) => padToEvenLength(values.join('\\'), ' ');

const encodeText: ValueEncoder = (values) => {
  const text = values.join('\\');
  return padToEvenLength(/^[ -~]*$/.test(text) ? text : Buffer.from(text).toString('latin1'), ' ');
};

function formatPersonName(name: unknown): unknown {
  if (typeof name !== 'object' || !name || name instanceof String) return name;
  const { Alphabetic, Ideographic, Phonetic } = name as PersonName;
  return [Alphabetic, Ideographic, Phonetic].join('=').replace(/=+$/, '');
}

/** A number that was read from a decimal string keeps its digits, if they fit. */
const fitDecimalString = (value: unknown): unknown =>
  typeof value === 'number' && String(value).length > MAX_DECIMAL_STRING_LENGTH
    ? formatDecimalString(value)
    : value;

const createIntegerEncoder =
  (encodeInteger: (value: number) => string): ValueEncoder =>
  (values) =>
    values.map((value) => encodeInteger(Number(value))).join('');

const encode64BitIntegers: ValueEncoder = (values) =>
  encodeBuffer(BigInt64Array.from(values, (value) => BigInt((value ?? 0) as bigint)).buffer);

const encodeBinary: ValueEncoder = ([value]) =>
  value instanceof ArrayBuffer ? padToEvenLength(encodeBuffer(value), '\0') : '';

function encodeItem(item: TaggedDataSet): string {
  const bytes = Object.keys(item)
    .filter((key) => key !== CHARACTER_SET_KEY)
    .sort()
    .map((key) => encodeElement(parseInt(key, 16), item[key]))
    .join('');
  return encodeTag(ITEM) + encodeUint32(bytes.length) + bytes;
}

/** Sequences and items have defined lengths, so that a reader can skip them without parsing. */
const encodeSequence: ValueEncoder = (items) =>
  items.map((item) => encodeItem((item ?? {}) as TaggedDataSet)).join('');

const VALUE_ENCODERS = new Map(
  Object.entries<ValueEncoder>({
    'AE AS CS DA DT IS TM UR': encodeAscii,
    'LO LT SH ST UC UT': encodeText,
    'OB OD OF OL OV OW UN': encodeBinary,
    'SS US': createIntegerEncoder(encodeUint16),
    'SL UL': createIntegerEncoder(encodeUint32),
    'SV UV': encode64BitIntegers,
    AT: createIntegerEncoder(encodeTag),
    DS: (values) => encodeAscii(values.map(fitDecimalString)),
    FD: (values) => encodeBuffer(Float64Array.from(values, Number).buffer),
    FL: (values) => encodeBuffer(Float32Array.from(values, Number).buffer),
    PN: (values) => encodeText(values.map(formatPersonName)),
    SQ: encodeSequence,
    UI: (values) => padToEvenLength(values.join('\\'), '\0'),
  }).flatMap(([vrs, encoder]) => vrs.split(' ').map((vr) => [vr, encoder] as const)),
);

/** A value too long for its VR's 16-bit length field has the VR UN (PS3.5 6.2.2). */
export function encodeElementHeader(tag: number, vr: string, length: number): string {
  if (LONG_VRS.has(encodeVr(vr))) return `${encodeTag(tag)}${vr}\0\0${encodeUint32(length)}`;
  if (length > MAX_SHORT_LENGTH) return encodeElementHeader(tag, 'UN', length);
  return encodeTag(tag) + vr + encodeUint16(length);
}

/** dcmjs decodes a sequence with the VR UN to items, and keeps that VR. */
const isUnknownSequence = (vr: string, values: readonly unknown[]): boolean =>
  vr === 'UN' && values.length > 0 && !(values[0] instanceof ArrayBuffer);

function encodeElement(tag: number, element: TaggedDataSet[string]): string {
  const values = element.Value ?? [];
  const vr = isUnknownSequence(element.vr, values) ? 'SQ' : element.vr;
  const encodeValues = VALUE_ENCODERS.get(vr);
  if (!encodeValues) throw new Error(`Element ${tag.toString(16)} has the unknown VR ${vr}.`);
  const bytes = encodeValues(values);
  return encodeElementHeader(tag, vr, bytes.length) + bytes;
}

/** Values that exceed their VR's length are kept, since archives match on them. */
export function encodeDataSet(set: TaggedDataSet): EncodedElements {
  const elements = new Map<number, Uint8Array>();
  for (const key of Object.keys(set).sort()) {
    const tag = parseInt(key, 16);
    elements.set(tag, Buffer.from(encodeElement(tag, set[key]), 'latin1'));
  }
  return elements;
}
