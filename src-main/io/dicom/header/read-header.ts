import { InputError } from '@shared/errors';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getFormatFromName } from '../../scans/file-names';
import { openGzipFile, openInflatedFile, startsWithGzipMagic } from '../files/inflated-file';
import { openFileRange, type SeekableFile } from '../files/seekable-file';
import { TAG } from './attributes';
import { getElementText, type DataSet } from './data-set';
import {
  EXPLICIT,
  EndOfBufferError,
  readElementHeader,
  hasVrAt,
  resolveElementEnd,
} from './elements';
import type { DicomElement, ElementEncoding } from './elements';

export const TRANSFER_SYNTAX = {
  implicit: '1.2.840.10008.1.2',
  explicit: '1.2.840.10008.1.2.1',
  deflated: '1.2.840.10008.1.2.1.99',
  bigEndian: '1.2.840.10008.1.2.2',
} as const;

/** The elements before PixelData. `set` is valid until the next header is read. */
export interface DicomHeader {
  /**
   * The file that the offsets of `pixels` refer to. For a deflated file, this is its inflated body.
   */
  readonly body: SeekableFile;
  readonly syntax: string;
  readonly set: DataSet;
  readonly pixels?: DicomElement;
}

const PREAMBLE_BYTES = 128;
const MIN_READ_BYTES = 2 ** 14;
/** Enough for the functional groups of 100,000 frames. */
const MAX_HEADER_BYTES = 2 ** 28;
const PIXEL_TAGS: readonly number[] = [TAG.floatPixels[0], TAG.doublePixels[0], TAG.pixels[0]];

/** The offset of the first element, or undefined if the file is not DICOM. */
function findFirstElementOffset(bytes: Buffer): number | undefined {
  for (const offset of [PREAMBLE_BYTES, 0]) {
    if (bytes.toString('latin1', offset, offset + 4) === 'DICM') return offset + 4;
  }
  if (bytes.length < 32) return undefined;
  // Without magic bytes, the file must start with an early element of group 2 or 8, followed by a
  // higher tag.
  const encoding = detectEncoding(bytes, 0);
  const first = readElementHeader(bytes, 0, encoding);
  const hasValidFirstTag = [2, 8].includes(first.tag >>> 16) && (first.tag & 0xffff) <= 0x70;
  if (!hasValidFirstTag || first.length > 256 || first.end + 12 > bytes.length) return undefined;
  const second = readElementHeader(bytes, first.end, encoding).tag;
  return second > first.tag && second < 0x00110000 ? 0 : undefined;
}

/**
 * Some files declare the wrong transfer syntax, so the encoding is detected from the first element.
 */
const detectEncoding = (bytes: Buffer, offset: number): ElementEncoding => ({
  explicit: hasVrAt(bytes, offset),
  littleEndian: !(bytes[offset] === 0 && bytes[offset + 1] === 8),
});

function indexMetaGroup(bytes: Buffer, start: number): { syntax?: string; end: number } {
  const elements = new Map<number, DicomElement>();
  let end = start;
  // A deflated body can start with the bytes of group 2, so the declared group length ends the
  // group.
  for (let limit = Infinity; end < limit && bytes[end] === 2 && bytes[end + 1] === 0;) {
    const element = readElementHeader(bytes, end, EXPLICIT);
    if (element.end > bytes.length) throw new EndOfBufferError();
    elements.set(element.tag, element);
    end = element.end;
    const groupLength = elements.get(0x00020000);
    if (
      groupLength?.length === 4 &&
      getTransferSyntax(bytes, elements) === TRANSFER_SYNTAX.deflated
    ) {
      limit = groupLength.end + bytes.readUInt32LE(groupLength.start);
    }
  }
  return { syntax: getTransferSyntax(bytes, elements), end };
}

const getTransferSyntax = (
  bytes: Buffer,
  elements: Map<number, DicomElement>,
): string | undefined =>
  getElementText({ bytes, elements, encoding: EXPLICIT }, TAG.transferSyntax);

function indexBody(
  bytes: Buffer,
  start: number,
  isEntireFile: boolean,
): Pick<DicomHeader, 'set' | 'pixels'> {
  const elements = new Map<number, DicomElement>();
  const set = { bytes, elements, encoding: detectEncoding(bytes, start) };
  for (let offset = start; !(isEntireFile && offset === bytes.length);) {
    const element = readElementHeader(bytes, offset, set.encoding);
    if (PIXEL_TAGS.includes(element.tag)) return { set, pixels: element };
    if (element.tag === 0 && elements.size > 0)
      throw new InputError(createDiagnostic('dicom.invalid-element'));
    resolveElementEnd(bytes, element, set.encoding);
    elements.set(element.tag, element);
    offset = element.end;
  }
  return { set };
}

/**
 * Headers in one directory have similar sizes, so the previous size usually avoids a second read.
 */
let initialReadBytes = MIN_READ_BYTES;

function parseWithGrowingBuffer<T>(
  file: SeekableFile,
  parse: (bytes: Buffer, isEntireFile: boolean) => T,
): T {
  for (let length = initialReadBytes; ; length *= 4) {
    const bytes = file.head(length);
    const isEntireFile = bytes.length < length;
    try {
      return parse(bytes, isEntireFile);
    } catch (error) {
      if (!(error instanceof EndOfBufferError)) throw error;
      if (isEntireFile || length >= MAX_HEADER_BYTES)
        throw new InputError(createDiagnostic('dicom.truncated-header'));
    }
  }
}

function indexFile(file: SeekableFile, mayBeGzipped: boolean): DicomHeader | undefined {
  const header = parseWithGrowingBuffer(file, (bytes, isEntireFile): DicomHeader | undefined => {
    const start = findFirstElementOffset(bytes);
    if (start === undefined) {
      const gzipped = mayBeGzipped && startsWithGzipMagic(bytes) && !getFormatFromName(file.name);
      return gzipped ? indexFile(openGzipFile(file), false) : undefined;
    }
    const { syntax = TRANSFER_SYNTAX.implicit, end } = indexMetaGroup(bytes, start);
    if (syntax !== TRANSFER_SYNTAX.deflated)
      return { body: file, syntax, ...indexBody(bytes, end, isEntireFile) };
    const length = Math.min(file.size, isEntireFile ? bytes.length : Infinity) - end;
    const body = openInflatedFile(openFileRange(file, file.name, end, length));
    return {
      body,
      syntax,
      ...parseWithGrowingBuffer(body, (inner, isEntireBody) => indexBody(inner, 0, isEntireBody)),
    };
  });
  if (header?.pixels)
    initialReadBytes = Math.min(header.pixels.start, 2 ** 18) + MIN_READ_BYTES / 4;
  return header;
}

/** Indexes the elements of a DICOM file, which may be gzipped. Undefined for any other file. */
export const readDicomHeader = (file: SeekableFile): DicomHeader | undefined =>
  indexFile(file, true);
