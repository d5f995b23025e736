import { InputError } from '@shared/errors';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';

export interface ElementEncoding {
  readonly explicit: boolean;
  readonly littleEndian: boolean;
}

export const IMPLICIT: ElementEncoding = { explicit: false, littleEndian: true };
export const EXPLICIT: ElementEncoding = { explicit: true, littleEndian: true };

/** The offsets of one element in its buffer. The value is decoded on demand. */
export interface DicomElement {
  readonly tag: number;
  /** The two letters of its value representation as one number; 0 where the file gives none. */
  readonly vr: number;
  readonly headerStart: number;
  readonly start: number;
  readonly length: number;
  /** Where the next element starts. */
  end: number;
}

export const UNDEFINED_LENGTH = 0xffffffff;
export const ITEM = 0xfffee000;
export const ITEM_END = 0xfffee00d;
export const SEQUENCE_END = 0xfffee0dd;
/** Real files nest five or six sequences. */
const MAX_NESTING_DEPTH = 64;

export const encodeVr = (vr: string): number => (vr.charCodeAt(0) << 8) | vr.charCodeAt(1);
export const UNKNOWN_VR = encodeVr('UN');
/** These have a 32-bit length field. */
export const LONG_VRS = new Set('OB OD OF OL OV OW SQ SV UC UN UR UT UV'.split(' ').map(encodeVr));

/** The buffer ends inside an element. The file may have more bytes. */
export class EndOfBufferError extends Error {}

const readUint16 = (bytes: Buffer, offset: number, littleEndian: boolean): number =>
  littleEndian
    ? bytes[offset] | (bytes[offset + 1] << 8)
    : (bytes[offset] << 8) | bytes[offset + 1];

const isUppercaseLetter = (byte: number): boolean => byte >= 65 && byte <= 90;
export const hasVrAt = (bytes: Buffer, offset: number): boolean =>
  isUppercaseLetter(bytes[offset + 4]) && isUppercaseLetter(bytes[offset + 5]);

/** Reads an element's tag and length alone. */
export function readElementHeader(
  bytes: Buffer,
  offset: number,
  encoding: ElementEncoding,
): DicomElement {
  if (offset + 8 > bytes.length) throw new EndOfBufferError();
  const { littleEndian } = encoding;
  const group = readUint16(bytes, offset, littleEndian);
  const tag = group * 0x10000 + readUint16(bytes, offset + 2, littleEndian);
  // Some writers mix implicit VR elements into an explicit VR file.
  const hasVr = encoding.explicit && group !== 0xfffe && hasVrAt(bytes, offset);
  const vr = hasVr ? readUint16(bytes, offset + 4, false) : 0;
  const hasLongLength = hasVr && LONG_VRS.has(vr);
  const start = offset + (hasLongLength ? 12 : 8);
  if (start > bytes.length) throw new EndOfBufferError();
  let length = readUint16(bytes, start - 2, littleEndian);
  if (hasLongLength || !hasVr) {
    const first = readUint16(bytes, start - 4, littleEndian);
    length = littleEndian ? length * 0x10000 + first : first * 0x10000 + length;
  }
  return { tag, vr, headerStart: offset, start, length, end: start + length };
}

/** The contents of a sequence with VR UN use implicit VR (PS3.5 6.2.2). */
export const getNestedEncoding = (
  element: DicomElement,
  outerEncoding: ElementEncoding,
): ElementEncoding => (element.vr === UNKNOWN_VR ? IMPLICIT : outerEncoding);

/** Sets `element.end` for an element of undefined length, by parsing up to its delimiter. */
export function resolveElementEnd(
  bytes: Buffer,
  element: DicomElement,
  outerEncoding: ElementEncoding,
  depth = 0,
): void {
  if (element.length !== UNDEFINED_LENGTH) return;
  if (depth > MAX_NESTING_DEPTH)
    throw new InputError(
      createDiagnostic('dicom.nesting-too-deep', { maxDepth: MAX_NESTING_DEPTH }),
    );
  const encoding = getNestedEncoding(element, outerEncoding);
  const delimiterTag = element.tag === ITEM ? ITEM_END : SEQUENCE_END;
  for (let offset = element.start; ;) {
    const inner = readElementHeader(bytes, offset, encoding);
    if (inner.tag === delimiterTag) return void (element.end = inner.start);
    if (inner.tag === 0) throw new InputError(createDiagnostic('dicom.invalid-element'));
    resolveElementEnd(bytes, inner, encoding, depth + 1);
    offset = inner.end;
  }
}

/** The elements, or the items, that fill `parent`. */
export function readChildElements(
  bytes: Buffer,
  parent: DicomElement,
  encoding: ElementEncoding,
): DicomElement[] {
  const children: DicomElement[] = [];
  const end = parent.length === UNDEFINED_LENGTH ? parent.end - 8 : parent.end;
  for (let offset = parent.start; offset < end;) {
    const child = readElementHeader(bytes, offset, encoding);
    resolveElementEnd(bytes, child, encoding);
    if (child.end > end || child.tag === 0)
      throw new InputError(createDiagnostic('dicom.invalid-element'));
    children.push(child);
    offset = child.end;
  }
  return children;
}
