// The command set that starts each message (PS3.7 annex E). It is always implicit and little-endian.
import { getElementNumber, getElementText, type DataSet } from '../../dicom/header/data-set';
import { IMPLICIT, readChildElements } from '../../dicom/header/elements';
import { encodeImplicitElement, encodeLittleEndian, encodePaddedText } from '../element-bytes';

export const DIMSE_OPERATION = {
  store: 0x01,
  get: 0x10,
  find: 0x20,
  move: 0x21,
  echo: 0x30,
  cancel: 0xfff,
};
/** Set in the operation code of a response. */
export const RESPONSE_BIT = 0x8000;
const NO_DATA_SET = 0x0101;

export const SERVICE_CLASS_UID = {
  echo: '1.2.840.10008.1.1',
  find: '1.2.840.10008.5.1.4.1.2.2.1',
  move: '1.2.840.10008.5.1.4.1.2.2.2',
  get: '1.2.840.10008.5.1.4.1.2.2.3',
} as const;

/** In the order of their tags. */
const FIELDS = {
  classUid: [0x0002, 'UI'],
  operation: [0x0100, 'US'],
  messageId: [0x0110, 'US'],
  respondedMessageId: [0x0120, 'US'],
  destination: [0x0600, 'AE'],
  priority: [0x0700, 'US'],
  dataSetType: [0x0800, 'US'],
  status: [0x0900, 'US'],
  comment: [0x0902, 'LO'],
  instanceUid: [0x1000, 'UI'],
  remaining: [0x1020, 'US'],
  completed: [0x1021, 'US'],
  failed: [0x1022, 'US'],
  warned: [0x1023, 'US'],
} as const;
type Field = keyof typeof FIELDS;

export type DimseCommand = {
  readonly [Name in Field]?: (typeof FIELDS)[Name][1] extends 'US' ? number : string;
};

export const hasDataSet = ({ dataSetType = NO_DATA_SET }: DimseCommand): boolean =>
  dataSetType !== NO_DATA_SET;

export function encodeCommand(command: DimseCommand, withDataSet: boolean): Buffer {
  const root: DimseCommand = { ...command, dataSetType: withDataSet ? 1 : NO_DATA_SET };
  const elements = Object.entries(FIELDS).flatMap(([name, [tag, vr]]) => {
    const value = root[name as Field];
    if (value === undefined) return [];
    const bytes =
      typeof value === 'number' ? encodeLittleEndian(value, 2) : encodePaddedText(value, vr);
    return encodeImplicitElement(tag, bytes);
  });
  const body = Buffer.concat(elements);
  return Buffer.concat([encodeImplicitElement(0, encodeLittleEndian(body.length, 4)), body]);
}

/** The elements of an implicit data set, from `start` on. Undefined if it is malformed. */
export function parseImplicitDataSet(bytes: Buffer, start = 0): DataSet | undefined {
  const root = { tag: 0, vr: 0, headerStart: 0, start, length: 0, end: bytes.length };
  try {
    const elements = readChildElements(bytes, root, IMPLICIT);
    return { bytes, encoding: IMPLICIT, elements: new Map(elements.map((e) => [e.tag, e])) };
  } catch {
    return undefined;
  }
}

const GROUP_LENGTH_BYTES = 12;

export function decodeCommand(bytes: Buffer): DimseCommand | undefined {
  const startsWithGroupLength = bytes.length >= GROUP_LENGTH_BYTES && bytes.readUInt32LE() === 0;
  const set = parseImplicitDataSet(bytes, startsWithGroupLength ? GROUP_LENGTH_BYTES : 0);
  const command: DimseCommand = Object.fromEntries(
    Object.entries(FIELDS).map(([name, field]) => [
      name,
      field[1] === 'US' ? getElementNumber(set, field) : getElementText(set, field, 128),
    ]),
  );
  return command.operation === undefined ? undefined : command;
}
