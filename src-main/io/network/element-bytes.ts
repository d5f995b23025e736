// Encodes the elements of commands, queries and file meta groups. Stored data sets are never re-encoded here.
import { getInstalledVersion } from '../shipped/installation';

export const NETWORK_IMPLEMENTATION_UID = '2.25.195501826054083615088968709870702281000';
let version: string | undefined;

/** Not upper case, since `MIDPLANE` marks a file as an export, which `--force` may replace. */
export const getImplementationVersionName = (): string =>
  (version ??= `Midplane_${getInstalledVersion()}`.slice(0, 16));

export function encodeLittleEndian(value: number, bytes: 2 | 4): Buffer {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntLE(value, 0, bytes);
  return buffer;
}

export function encodePaddedText(
  encodeTextElement: string,
  vr: string,
  encoding: BufferEncoding = 'latin1',
): Buffer {
  const bytes = Buffer.from(encodeTextElement, encoding);
  return bytes.length % 2 ? Buffer.concat([bytes, Buffer.from(vr === 'UI' ? '\0' : ' ')]) : bytes;
}

const encodeTag = (tag: number): Buffer =>
  Buffer.concat([encodeLittleEndian(tag >>> 16, 2), encodeLittleEndian(tag & 0xffff, 2)]);

export const encodeImplicitElement = (tag: number, value: Buffer, length = value.length): Buffer =>
  Buffer.concat([encodeTag(tag), encodeLittleEndian(length, 4), value]);

const encodeMetaElement = (tag: number, vr: string, value: Buffer): Buffer =>
  Buffer.concat([encodeTag(tag), Buffer.from(vr), encodeLittleEndian(value.length, 2), value]);

export interface ObjectFileMeta {
  readonly classUid: string;
  readonly instanceUid: string;
  readonly syntax: string;
}

/** The preamble and meta group that precede a data set in a file (PS3.10 7.1). */
export function encodeFileMeta({ classUid, instanceUid, syntax }: ObjectFileMeta): Buffer {
  const encodeTextElement = (tag: number, vr: string, value: string): Buffer =>
    encodeMetaElement(tag, vr, encodePaddedText(value, vr));
  const group = Buffer.concat([
    Buffer.from('\x02\0\x01\0OB\0\0\x02\0\0\0\0\x01', 'latin1'),
    encodeTextElement(0x00020002, 'UI', classUid),
    encodeTextElement(0x00020003, 'UI', instanceUid),
    encodeTextElement(0x00020010, 'UI', syntax),
    encodeTextElement(0x00020012, 'UI', NETWORK_IMPLEMENTATION_UID),
    encodeTextElement(0x00020013, 'SH', getImplementationVersionName()),
  ]);
  const length = encodeMetaElement(0x00020000, 'UL', encodeLittleEndian(group.length, 4));
  return Buffer.concat([Buffer.alloc(128), Buffer.from('DICM'), length, group]);
}
