import { NIFTI1, NIFTI2 } from 'nifti-reader-js';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { createAffine, type Affine } from '@shared/geometry/affine';
import { vec3, type Vec3 } from '@shared/geometry/vector';
import { readBytes, type ByteSource } from '../bytes/byte-source';
import type { StoredType } from '../bytes/stored-voxels';
import { decodeText } from '../bytes/text-file';

export const NIFTI_HEADER_BYTES = { 1: 348, 2: 540 } as const;

export const NIFTI_TEXT_BYTES = { description: 80, aux_file: 24, intent_name: 16 } as const;
const TEXT_OFFSETS = {
  description: { 1: 148, 2: 240 },
  aux_file: { 1: 228, 2: 320 },
  intent_name: { 1: 328, 2: 508 },
} as const;

export const NIFTI_TYPE_CODES: Readonly<Record<StoredType, number>> = {
  uint8: NIFTI1.TYPE_UINT8,
  int8: NIFTI1.TYPE_INT8,
  uint16: NIFTI1.TYPE_UINT16,
  int16: NIFTI1.TYPE_INT16,
  uint32: NIFTI1.TYPE_UINT32,
  int32: NIFTI1.TYPE_INT32,
  uint64: NIFTI1.TYPE_UINT64,
  int64: NIFTI1.TYPE_INT64,
  float32: NIFTI1.TYPE_FLOAT32,
  float64: NIFTI1.TYPE_FLOAT64,
};

export interface NiftiHeader {
  readonly version: 1 | 2;
  /** Analyze 7.5, in which the bytes of the qform and sform have other meanings. */
  readonly analyze: boolean;
  readonly fields: NIFTI1 | NIFTI2;
  /** As stored, whatever its code. The library's `affine` may be the qform instead. */
  readonly sform: Affine<'voxel', 'world'>;
}

/** A header starts with its own length, in either byte order. */
function detectVersion(sizeField: Uint8Array): 1 | 2 | undefined {
  if (sizeField.length < 4) return undefined;
  const view = new DataView(sizeField.buffer, sizeField.byteOffset, 4);
  const lengths = [view.getInt32(0, true), view.getInt32(0, false)];
  return ([1, 2] as const).find((version) => lengths.includes(NIFTI_HEADER_BYTES[version]));
}

function readSform(view: DataView, version: 1 | 2, littleEndian: boolean): NiftiHeader['sform'] {
  const readEntry = (index: number): number =>
    version === 1
      ? view.getFloat32(280 + 4 * index, littleEndian)
      : view.getFloat64(400 + 8 * index, littleEndian);
  const readColumn = (index: number): Vec3 => vec3((row) => readEntry(4 * row + index));
  return createAffine(readColumn(0), readColumn(1), readColumn(2), readColumn(3));
}

export async function readNiftiHeader(file: string, source: ByteSource): Promise<NiftiHeader> {
  const sizeField = await readBytes(source, 4);
  const version = detectVersion(sizeField);
  if (!version) {
    throw new InputError(createDiagnostic('formats.wrong-format', { file, format: 'nifti' }));
  }
  // Four more bytes, left zero, tell the library that there are no extensions to parse.
  const bytes = new Uint8Array(NIFTI_HEADER_BYTES[version] + 4);
  bytes.set(sizeField);
  if ((await source.readInto(bytes.subarray(4, -4))) < NIFTI_HEADER_BYTES[version] - 4) {
    throw new InputError(createDiagnostic('formats.truncated', { file, part: 'header' }));
  }
  const fields = version === 1 ? new NIFTI1() : new NIFTI2();
  fields.readHeader(bytes.buffer);
  // nifti-reader-js reads past a string's terminator, and decodes UTF-8 as Latin-1.
  for (const name of ['description', 'aux_file', 'intent_name'] as const) {
    const text = Buffer.from(bytes.buffer, TEXT_OFFSETS[name][version], NIFTI_TEXT_BYTES[name]);
    fields[name] = decodeText(text.includes(0) ? text.subarray(0, text.indexOf(0)) : text);
  }
  const sform = readSform(new DataView(bytes.buffer), version, fields.littleEndian);
  return { version, analyze: !/^n[+i][12]/.test(fields.magic), fields, sform };
}
