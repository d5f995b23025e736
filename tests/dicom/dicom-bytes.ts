// Writes DICOM files byte by byte, sharing no code with the reader or the writer under test.
import { deflateRawSync } from 'node:zlib';
import { data as dcmjs } from 'dcmjs';

export const IMPLICIT = '1.2.840.10008.1.2';
export const EXPLICIT = '1.2.840.10008.1.2.1';
export const DEFLATED = '1.2.840.10008.1.2.1.99';
export const BIG_ENDIAN = '1.2.840.10008.1.2.2';

/** By keyword, or as '00291010 OB' for a private element. Buffers are written as they are. */
export type Tags = Record<string, unknown>;

export interface StorageOptions {
  syntax?: string;
  /** 'none' leaves out the meta group too. */
  opening?: 'preamble' | 'meta' | 'none';
  /** Compressed pixels, in place of `PixelData`: each frame's fragments. */
  fragments?: Uint8Array[][];
  offsetTable?: boolean;
  undefinedLengths?: boolean;
}

const UNDEFINED = 0xffffffff;

function encodeInteger(value: number, size: number, big = false) {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntLE(value < 0 ? value + 256 ** size : value, 0, size);
  return big ? bytes.reverse() : bytes;
}

const padToEven = (bytes: Uint8Array, filler = 0) =>
  Buffer.concat([bytes, Buffer.alloc(bytes.length % 2, filler)]);

function encodeElementHeader(tag: number, vr: string, length: number, { syntax }: StorageOptions) {
  const big = syntax === BIG_ENDIAN;
  const parts = [encodeInteger(tag >>> 16, 2, big), encodeInteger(tag & 0xffff, 2, big)];
  if (syntax === IMPLICIT || !vr) return Buffer.concat([...parts, encodeInteger(length, 4, big)]);
  const long = ['OB', 'OW', 'OF', 'SQ', 'UN'].includes(vr);
  const name = Buffer.from(long ? `${vr}\0\0` : vr);
  return Buffer.concat([...parts, name, encodeInteger(length, long ? 4 : 2, big)]);
}

function encodeContainer(
  tag: number,
  vr: string,
  body: Buffer,
  closing: number,
  storage: StorageOptions,
) {
  if (!storage.undefinedLengths)
    return Buffer.concat([encodeElementHeader(tag, vr, body.length, storage), body]);
  return Buffer.concat([
    encodeElementHeader(tag, vr, UNDEFINED, storage),
    body,
    encodeElementHeader(closing, '', 0, storage),
  ]);
}

function encodeValue(vr: string, value: unknown, big: boolean) {
  if (ArrayBuffer.isView(value)) {
    const bytes = padToEven(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    return big && vr === 'OW' ? bytes.swap16() : bytes;
  }
  const values = [value].flat() as number[];
  const size = { US: 2, SS: 2, UL: 4 }[vr];
  if (size) return Buffer.concat(values.map((number) => encodeInteger(number, size, big)));
  if (vr === 'FD') return Buffer.from(Float64Array.from(values).buffer);
  const texts = values.map((v) => (typeof v === 'number' ? Number(v.toFixed(7)) : v));
  return padToEven(Buffer.from(texts.join('\\')), vr === 'UI' ? 0 : 32);
}

function lookUpTag(name: string) {
  const { tag, vr } = dcmjs.DicomMetaDictionary.nameMap[name] ?? {
    tag: name.slice(0, 8),
    vr: name.slice(9),
  };
  return { tag: parseInt(tag.replace(/\W/g, ''), 16), vr: name === 'PixelData' ? 'OW' : vr };
}

function encodeElements(tags: Tags, storage: StorageOptions): Buffer {
  const entries = Object.entries(tags).filter(([, value]) => value !== undefined);
  const sorted = entries
    .map(([name, value]) => ({ ...lookUpTag(name), value }))
    .sort((a, b) => a.tag - b.tag);
  return Buffer.concat(
    sorted.map(({ tag, vr, value }) => {
      if (vr !== 'SQ') {
        const bytes = encodeValue(vr, value, storage.syntax === BIG_ENDIAN);
        return Buffer.concat([encodeElementHeader(tag, vr, bytes.length, storage), bytes]);
      }
      const items = ([value].flat() as Tags[]).map((item) =>
        encodeContainer(0xfffee000, '', encodeElements(item, storage), 0xfffee00d, storage),
      );
      return encodeContainer(tag, vr, Buffer.concat(items), 0xfffee0dd, storage);
    }),
  );
}

function encodeEncapsulatedPixels({ fragments = [], offsetTable }: StorageOptions) {
  const item = (bytes: Uint8Array) => encodeContainer(0xfffee000, '', padToEven(bytes), 0, {});
  const frames = fragments.map((parts) => Buffer.concat(parts.map(item)));
  const offsets = frames.map((_, index) =>
    encodeInteger(Buffer.concat(frames.slice(0, index)).length, 4),
  );
  const body = Buffer.concat([item(Buffer.concat(offsetTable ? offsets : [])), ...frames]);
  return encodeContainer(0x7fe00010, 'OB', body, 0xfffee0dd, { undefinedLengths: true });
}

export function encodeTestDicom(tags: Tags, storage: StorageOptions = {}) {
  const { syntax = EXPLICIT, opening: encodeElementHeader = 'preamble', fragments } = storage;
  const body = fragments
    ? Buffer.concat([
        encodeElements({ ...tags, PixelData: undefined }, storage),
        encodeEncapsulatedPixels(storage),
      ])
    : encodeElements(tags, storage);
  if (encodeElementHeader === 'none') return body;
  const meta = encodeElements({ TransferSyntaxUID: syntax }, {});
  return Buffer.concat([
    Buffer.from(encodeElementHeader === 'preamble' ? 'DICM'.padStart(132, '\0') : ''),
    encodeElements({ FileMetaInformationGroupLength: meta.length }, {}),
    meta,
    syntax === DEFLATED ? deflateRawSync(body) : body,
  ]);
}

/** A Siemens CSA header with these numbers under these names. */
export function encodeCsaHeader(entries: Record<string, number[]>) {
  const encodeUint32s = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const encodePaddedText = (text: string, length: number) => Buffer.from(text.padEnd(length, '\0'));
  const parts = Object.entries(entries).flatMap(([name, values]) => [
    encodePaddedText(name, 64),
    encodeUint32s(values.length, 0x5344, 3, values.length, 77),
    ...values.flatMap((value) => [
      encodeUint32s(12, 12, 77, 12),
      encodePaddedText(String(value), 12),
    ]),
  ]);
  const count = Object.keys(entries).length;
  return Buffer.concat([Buffer.from('SV10\x04\x03\x02\x01'), encodeUint32s(count, 77), ...parts]);
}
