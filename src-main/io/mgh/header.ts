import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  transformPoint,
  getColumn,
  createAffine,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { getSpacingMm, type Grid, type Shape } from '@shared/geometry/grid';
import { normalise, scale, vec3, type Vec3 } from '@shared/geometry/vector';
import { readBytes, type ByteSource } from '../bytes/byte-source';
import type { StoredType } from '../bytes/stored-voxels';

// FreeSurfer's format: big-endian throughout, with positions in RAS.

const HEADER_BYTES = 284;
const OFFSETS = { sizes: 4, type: 20, freedom: 24, placed: 28, spacing: 30, axes: 42, centre: 78 };
const TYPE_CODES = { uint8: 0, int32: 1, float32: 3, int16: 4, uint16: 10 } as const;
/** FreeSurfer's default for a file without directions: coronal slices. */
const DEFAULT_AXES: readonly Vec3[] = [
  [-1, 0, 0],
  [0, 0, -1],
  [0, 1, 0],
];

export type MghType = keyof typeof TYPE_CODES;

export interface MghHeader<In extends Space = 'world'> extends Grid<In> {
  readonly frames: number;
  readonly type: MghType;
  /** Whether the header marks its direction cosines as valid. */
  readonly hasDirections: boolean;
  /** The intent code, which newer files store above the lowest byte of the version field. */
  readonly intent: number;
  readonly degreesOfFreedom: number;
}

/** The header gives the position of this index, half a voxel past the grid's centre. */
const getCentreIndex = (shape: Shape): Vec3 => scale(shape, 0.5);

function parseDataType(file: string, code: number): MghType & StoredType {
  const type = (Object.keys(TYPE_CODES) as MghType[]).find((name) => TYPE_CODES[name] === code);
  if (type) return type;
  throw new InputError(
    createDiagnostic('formats.unsupported-data-type', { file, dataType: String(code) }),
  );
}

export async function readMghHeader(file: string, source: ByteSource): Promise<MghHeader> {
  const bytes = Buffer.from(await readBytes(source, HEADER_BYTES));
  if (bytes[3] !== 1) {
    throw new InputError(createDiagnostic('formats.wrong-format', { file, format: 'mgh' }));
  }
  if (bytes.length < HEADER_BYTES)
    throw new InputError(createDiagnostic('formats.truncated', { file, part: 'header' }));
  const readVector = (offset: number): Vec3 => vec3((i) => bytes.readFloatBE(offset + 4 * i));
  const shape = vec3((axis) => bytes.readInt32BE(OFFSETS.sizes + 4 * axis));
  const hasDirections = bytes.readInt16BE(OFFSETS.placed) > 0;
  const [x, y, z] = [0, 1, 2].map((axis) =>
    hasDirections
      ? scale(readVector(OFFSETS.axes + 12 * axis), readVector(OFFSETS.spacing)[axis])
      : DEFAULT_AXES[axis],
  );
  const worldFromCentre = createAffine(
    x,
    y,
    z,
    hasDirections ? readVector(OFFSETS.centre) : undefined,
  );
  return {
    shape,
    affine: createAffine(
      x,
      y,
      z,
      transformPoint(worldFromCentre, scale(getCentreIndex(shape), -1)),
    ),
    frames: bytes.readInt32BE(OFFSETS.sizes + 12),
    type: parseDataType(file, bytes.readInt32BE(OFFSETS.type)),
    hasDirections,
    intent: bytes.readUInt16BE(1),
    degreesOfFreedom: bytes.readInt32BE(OFFSETS.freedom),
  };
}

export function encodeMghHeader(header: Omit<MghHeader<Space>, 'hasDirections'>): Uint8Array {
  const { shape, frames, type } = header;
  const affine: Affine = header.affine;
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.writeUInt16BE(header.intent, 1);
  bytes[3] = 1;
  [...shape, frames, TYPE_CODES[type], header.degreesOfFreedom].forEach((value, index) =>
    bytes.writeInt32BE(value, OFFSETS.sizes + 4 * index),
  );
  bytes.writeInt16BE(1, OFFSETS.placed);
  const axes = [0, 1, 2].flatMap((axis) => normalise(getColumn(affine, axis)));
  [...getSpacingMm(header), ...axes, ...transformPoint(affine, getCentreIndex(shape))].forEach(
    (value, index) => bytes.writeFloatBE(value, OFFSETS.spacing + 4 * index),
  );
  return bytes;
}
