// Converts an uncompressed object for an archive that does not accept its stored transfer syntax.
import { inflateRawSync } from 'node:zlib';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  EXPLICIT,
  ITEM,
  UNDEFINED_LENGTH,
  readChildElements,
  encodeVr,
} from '../../dicom/header/elements';
import type { DicomElement, ElementEncoding } from '../../dicom/header/elements';
import { TRANSFER_SYNTAX } from '../../dicom/header/read-header';
import { encodeImplicitElement } from '../element-bytes';
import { createBufferSource, type DataSetSource, type OutgoingObject } from '../outgoing';

const FALLBACK_SYNTAXES: Readonly<Record<string, readonly string[]>> = {
  [TRANSFER_SYNTAX.explicit]: [TRANSFER_SYNTAX.implicit],
  [TRANSFER_SYNTAX.bigEndian]: [TRANSFER_SYNTAX.implicit],
  [TRANSFER_SYNTAX.deflated]: [TRANSFER_SYNTAX.explicit, TRANSFER_SYNTAX.implicit],
};

/** The syntaxes in which an object can be sent with all its values, the best first. */
export const getUsableSyntaxes = ({ syntax }: OutgoingObject): string[] => [
  syntax,
  ...(FALLBACK_SYNTAXES[syntax] ?? []),
];

const parseVrCodes = (vrs: string): number[] => vrs.split(' ').map(encodeVr);
const [SEQUENCE] = parseVrCodes('SQ');
const TWO_BYTE_VRS = parseVrCodes('US SS OW AT');
const FOUR_BYTE_VRS = parseVrCodes('UL SL FL OF OL');
const EIGHT_BYTE_VRS = parseVrCodes('FD OD OV SV UV');

function toLittleEndian(value: Buffer, vr: number): Buffer {
  if (TWO_BYTE_VRS.includes(vr)) return value.swap16();
  if (FOUR_BYTE_VRS.includes(vr)) return value.swap32();
  return EIGHT_BYTE_VRS.includes(vr) ? value.swap64() : value;
}

function encodeAsImplicit(bytes: Buffer, parent: DicomElement, encoding: ElementEncoding): Buffer {
  // Group lengths would be wrong after conversion, and the standard has retired them.
  const children = readChildElements(bytes, parent, encoding).filter(
    ({ tag }) => (tag & 0xffff) !== 0,
  );
  const elements = children.map((element) => {
    const { tag, vr, start, end, length } = element;
    if (vr === SEQUENCE || tag === ITEM) {
      const content = encodeAsImplicit(bytes, element, encoding);
      if (tag === ITEM) return encodeImplicitElement(tag, content);
      // An undefined length is all that marks a private sequence as one.
      const delimited = Buffer.concat([
        content,
        encodeImplicitElement(0xfffee0dd, Buffer.alloc(0)),
      ]);
      return encodeImplicitElement(tag, delimited, UNDEFINED_LENGTH);
    }
    const value = bytes.subarray(start, end);
    return encodeImplicitElement(
      tag,
      encoding.littleEndian ? value : toLittleEndian(value, vr),
      length,
    );
  });
  return Buffer.concat(elements);
}

/** The object's data set in one of its usable syntaxes. Only a converted one is held in memory. */
export async function transcodeDataSet(
  syntax: string,
  object: OutgoingObject,
): Promise<DataSetSource> {
  if (syntax === object.syntax) return object.openDataSet();
  const chunks: Buffer[] = [];
  for await (const chunk of object.openDataSet().readChunks()) chunks.push(chunk);
  try {
    const stored = Buffer.concat(chunks);
    const bytes = object.syntax === TRANSFER_SYNTAX.deflated ? inflateRawSync(stored) : stored;
    if (syntax === TRANSFER_SYNTAX.explicit) return createBufferSource(bytes);
    const root = { tag: 0, vr: 0, headerStart: 0, start: 0, length: 0, end: bytes.length };
    const littleEndian = object.syntax !== TRANSFER_SYNTAX.bigEndian;
    return createBufferSource(encodeAsImplicit(bytes, root, { ...EXPLICIT, littleEndian }));
  } catch {
    throw new InputError(createDiagnostic('archive.transcoding-failed', { file: object.file }));
  }
}
