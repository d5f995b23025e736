import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { readBytes, withByteSource } from '../bytes/byte-source';
import type { StoredType } from '../bytes/stored-voxels';
import { decodeText } from '../bytes/text-file';

export interface MetaImageHeader {
  readonly fields: ReadonlyMap<string, string>;
  /** The lines after `ElementDataFile = LIST`. */
  readonly listedFiles: readonly string[];
  /** Where attached data begins. */
  readonly length: number;
}

/** Enough for a list of thousands of slices. */
const MAX_HEADER_BYTES = 2 ** 20;

/** The first name of each type is the one that is written. MetaImage's LONG has 32 bits. */
export const META_IMAGE_TYPE_NAMES: Readonly<Record<StoredType, readonly string[]>> = {
  int8: ['MET_CHAR'],
  uint8: ['MET_UCHAR'],
  int16: ['MET_SHORT'],
  uint16: ['MET_USHORT'],
  int32: ['MET_INT', 'MET_LONG'],
  uint32: ['MET_UINT', 'MET_ULONG'],
  int64: ['MET_LONG_LONG'],
  uint64: ['MET_ULONG_LONG'],
  float32: ['MET_FLOAT'],
  float64: ['MET_DOUBLE'],
};

/** The fields that the format defines. All others are free fields. */
export const STANDARD_FIELD =
  /^(Object(Sub)?Type|NDims|DimSize|Binary\w+|Compressed\w+|TransformMatrix|Rotation|Orientation|Offset|Origin|Position|CenterOfRotation|AnatomicalOrientation|DistanceUnits|Element\w+|HeaderSize|Comment|Modality)$/;

export async function readMetaImageHeader(file: string): Promise<MetaImageHeader> {
  const leadingBytes = await withByteSource(file, { compressed: false }, (bytes) =>
    readBytes(bytes, Math.min(bytes.maxBytes, MAX_HEADER_BYTES)),
  );
  const raw = Buffer.from(leadingBytes).toString('latin1');
  const attached = /^[ \t]*ElementDataFile[ \t]*=[ \t]*LOCAL[ \t]*\r?\n/im.exec(raw);
  const length = attached ? attached.index + attached[0].length : leadingBytes.length;
  const lines = decodeText(leadingBytes.subarray(0, length)).split('\n');
  const fields = new Map<string, string>();
  for (const [index, line] of lines.entries()) {
    const equals = line.indexOf('=');
    if (equals < 1 || /^\s*(#|\/\/)/.test(line)) continue;
    fields.set(line.slice(0, equals).trim(), line.slice(equals + 1).trim());
    if (!fields.has('ElementDataFile')) continue;
    const rest = /^LIST\b/.test(fields.get('ElementDataFile') ?? '') ? lines.slice(index + 1) : [];
    return { fields, length, listedFiles: rest.map((name) => name.trim()).filter(Boolean) };
  }
  throw fields.has('NDims')
    ? new InputError(
        createDiagnostic('formats.header-field-missing', { file, field: 'ElementDataFile' }),
      )
    : new InputError(createDiagnostic('formats.wrong-format', { file, format: 'metaimage' }));
}

/** The first of these fields that the file has. */
export const getMetaImageField = (
  { fields }: MetaImageHeader,
  ...names: string[]
): string | undefined => names.map((name) => fields.get(name)).find(Boolean);

export const getMetaImageNumbers = (
  header: MetaImageHeader,
  ...names: string[]
): number[] | undefined =>
  getMetaImageField(header, ...names)
    ?.split(/[\s,]+/)
    .map(Number);

export const isMetaImageFlagSet = (header: MetaImageHeader, ...names: string[]): boolean =>
  /^[t1]/i.test(getMetaImageField(header, ...names) ?? '');

export function parseMetaImageType(file: string, header: MetaImageHeader): StoredType {
  const name = getMetaImageField(header, 'ElementType')?.replace(/_ARRAY$/, '');
  if (!name)
    throw new InputError(
      createDiagnostic('formats.header-field-missing', { file, field: 'ElementType' }),
    );
  const type = (Object.keys(META_IMAGE_TYPE_NAMES) as StoredType[]).find((t) =>
    META_IMAGE_TYPE_NAMES[t].includes(name),
  );
  if (type) return type;
  throw new InputError(createDiagnostic('formats.unsupported-data-type', { file, dataType: name }));
}
