import { createHash } from 'node:crypto';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  readFileRange,
  createTruncatedPixelDataError,
  type SeekableFile,
} from '../dicom/files/seekable-file';
import { TAG } from '../dicom/header/attributes';
import { getElementText } from '../dicom/header/data-set';
import {
  EXPLICIT,
  IMPLICIT,
  SEQUENCE_END,
  UNDEFINED_LENGTH,
  readElementHeader,
  resolveElementEnd,
  type DicomElement,
} from '../dicom/header/elements';
import { TRANSFER_SYNTAX, type DicomHeader } from '../dicom/header/read-header';
import type { ObjectFileMeta } from './element-bytes';

/** The UIDs are not validated, and can contain any character. */
export interface ObjectIdentity extends ObjectFileMeta {
  readonly studyUid: string;
  readonly seriesUid: string;
}

const MAX_UID_BYTES = 128;

/** A valid header does not imply complete pixel data. */
function assertPixelDataComplete(file: SeekableFile, { body, pixels }: DicomHeader): void {
  if (!pixels || body !== file) return;
  if (pixels.length !== UNDEFINED_LENGTH) {
    if (pixels.end > file.size) throw createTruncatedPixelDataError(file.name);
    return;
  }
  const readItem = (offset: number): DicomElement =>
    readElementHeader(readFileRange(file, offset, 8), 0, IMPLICIT);
  if (readItem(file.size - 8).tag === SEQUENCE_END) return;
  for (
    let offset = pixels.start, item = readItem(offset);
    item.tag !== SEQUENCE_END;
    item = readItem(offset)
  ) {
    if (item.tag === 0) throw createTruncatedPixelDataError(file.name);
    offset += item.end;
  }
}

/** Throws an `InputError` for an object that is truncated or lacks a UID. */
export function readObjectIdentity(file: SeekableFile, header: DicomHeader): ObjectIdentity {
  const [classUid, instanceUid, studyUid, seriesUid] = [
    TAG.classUid,
    TAG.instanceUid,
    TAG.studyUid,
    TAG.seriesUid,
  ].map((attribute) => getElementText(header.set, attribute, MAX_UID_BYTES));
  if (!classUid || !instanceUid || !studyUid || !seriesUid) {
    throw new InputError(createDiagnostic('archive.object-lacks-uids', { file: file.name }));
  }
  assertPixelDataComplete(file, header);
  return { classUid, instanceUid, studyUid, seriesUid, syntax: header.syntax };
}

/** The study and series UIDs in the first bytes of a data set, as far as they can be read. */
export function readPartialIdentity(bytes: Buffer, syntax: string): Partial<ObjectIdentity> {
  const encoding = { ...EXPLICIT, littleEndian: syntax !== TRANSFER_SYNTAX.bigEndian };
  const set = {
    bytes,
    encoding: syntax === TRANSFER_SYNTAX.implicit ? IMPLICIT : encoding,
    elements: new Map<number, DicomElement>(),
  };
  try {
    for (let offset = 0; !set.elements.has(TAG.seriesUid[0]);) {
      const element = readElementHeader(bytes, offset, set.encoding);
      resolveElementEnd(bytes, element, set.encoding);
      if (element.end > bytes.length) break;
      set.elements.set(element.tag, element);
      offset = element.end;
    }
  } catch {
    // The bytes end, or are damaged or deflated, before the series UID.
  }
  return {
    studyUid: getElementText(set, TAG.studyUid, MAX_UID_BYTES),
    seriesUid: getElementText(set, TAG.seriesUid, MAX_UID_BYTES),
  };
}

const computeDigest = (text: string, length: number): string =>
  createHash('sha256').update(text).digest('hex').slice(0, length);

/** A portable file name: a valid UID itself, or else its hash. */
export const getSafeUidName = (uid: string): string =>
  uid.length <= 64 && /^\d+(\.\d+)+$/.test(uid) ? uid : `x${computeDigest(uid, 32)}`;

/** The prefix of the file names of a series. */
export const getSeriesFileKey = (seriesUid: string): string => computeDigest(seriesUid, 8);

/** Includes the series, because some anonymisers repeat instance UIDs across series. */
export const getObjectFileName = (
  object: Pick<ObjectIdentity, 'seriesUid' | 'instanceUid'>,
): string => `${getSeriesFileKey(object.seriesUid)}-${getSafeUidName(object.instanceUid)}.dcm`;
