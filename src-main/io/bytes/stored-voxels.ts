import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Space } from '@shared/geometry/affine';
import {
  VOXEL_ARRAYS,
  getVoxelType,
  type Volume,
  type VoxelArray,
  type VoxelType,
} from '../../core/volume/volume';
import { readBytes, type ByteSource } from './byte-source';
import { checkVolumeSize } from './limits';
import type { Scan, WideType } from '../scans/scan';
import { multiplySizes } from './axis-order';

export type StoredType = VoxelType | WideType;

export interface StoredLayout {
  readonly type: StoredType;
  readonly dimensions: readonly number[];
  readonly littleEndian: boolean;
}

const MAX_LINE_ENDING_BYTES = 2;
const WIDE_ARRAYS = { int64: BigInt64Array, uint64: BigUint64Array } as const;
/** The smallest and largest float64 that each type can hold. */
const WIDE_RANGES = { int64: [-(2 ** 63), 2 ** 63 - 1024], uint64: [0, 2 ** 64 - 2048] } as const;

export const isWideType = (type: StoredType): type is WideType => type in WIDE_ARRAYS;
export const getMemoryType = (type: StoredType): VoxelType => (isWideType(type) ? 'float64' : type);
export const getBytesPerVoxel = (type: StoredType): number =>
  VOXEL_ARRAYS[getMemoryType(type)].BYTES_PER_ELEMENT;

export function swapBytes(bytes: Buffer, width: number): void {
  if (width === 2) bytes.swap16();
  if (width === 4) bytes.swap32();
  if (width === 8) bytes.swap64();
}

export const createTruncatedError = (file: string, { dimensions }: StoredLayout): InputError =>
  new InputError(createDiagnostic('formats.truncated', { file, part: 'data', dimensions }));

export const createDataTooLongError = (file: string, { dimensions }: StoredLayout): InputError =>
  new InputError(createDiagnostic('formats.data-too-long', { file, dimensions }));

/** Rejects a header that declares more than `maxBytes`, or more than its file can hold. */
export function checkDeclaredSize(
  file: string,
  source: ByteSource,
  layout: StoredLayout,
  maxBytes?: number,
): void {
  checkVolumeSize(file, layout.dimensions, getBytesPerVoxel(layout.type), maxBytes);
  if (countStoredBytes(layout) > source.maxBytes) throw createTruncatedError(file, layout);
}

export const countStoredBytes = ({ type, dimensions }: StoredLayout): number =>
  dimensions.reduce((product, size) => product * size, getBytesPerVoxel(type));

/** Fills `data`, which has the memory type of `layout`, with the next voxels. */
export async function readVoxelsInto(
  file: string,
  source: ByteSource,
  layout: StoredLayout,
  data: VoxelArray,
): Promise<VoxelArray> {
  const { type, littleEndian } = layout;
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if ((await source.readInto(bytes)) < bytes.length) throw createTruncatedError(file, layout);
  if (!littleEndian) swapBytes(bytes, getBytesPerVoxel(type));
  if (isWideType(type)) {
    const wide = new WIDE_ARRAYS[type](data.buffer as ArrayBuffer, data.byteOffset, data.length);
    for (let i = 0; i < data.length; i++) data[i] = Number(wide[i]);
  }
  return data;
}

const allocateVoxels = ({ type }: StoredLayout, count: number): VoxelArray =>
  new VOXEL_ARRAYS[getMemoryType(type)](count);

/** Reads the next `frames` frames of a file whose first three dimensions are spatial. */
export function readFrames(
  file: string,
  source: ByteSource,
  layout: StoredLayout,
  frames: number,
): Promise<VoxelArray> {
  const [nx, ny, nz] = layout.dimensions;
  checkVolumeSize(file, [nx, ny, nz], getBytesPerVoxel(layout.type));
  return readVoxelsInto(file, source, layout, allocateVoxels(layout, nx * ny * nz * frames));
}

/** Reads all voxels directly into the volume's array. The caller checks what follows them. */
export function readVoxels(
  file: string,
  source: ByteSource,
  layout: StoredLayout,
): Promise<VoxelArray> {
  checkDeclaredSize(file, source, layout);
  return readVoxelsInto(
    file,
    source,
    layout,
    allocateVoxels(layout, multiplySizes(layout.dimensions)),
  );
}

/**
 * The smallest surplus that a header leaves if it understates one dimension. Less than this after
 * the voxels can only be padding. A flat list of voxels is treated as a square slice.
 */
export function getMinSurplusBytes({ type, dimensions }: StoredLayout): number {
  const voxelCount = multiplySizes(dimensions);
  const longestAxis = dimensions.length > 1 ? Math.max(...dimensions) : Math.sqrt(voxelCount);
  return Math.ceil(voxelCount / longestAxis) * getBytesPerVoxel(type);
}

/** What may follow the voxels: only a line ending, or padding of less than one slice. */
export type AllowedTrailer = 'line-ending' | 'padding';

/**
 * Rejects data after the last voxel, which shows that the header has a wrong size, type or offset.
 * Reading to the end also verifies the checksum of compressed data.
 */
export async function checkEndOfData(
  file: string,
  source: ByteSource,
  layout: StoredLayout,
  allowed: AllowedTrailer,
): Promise<void> {
  const limitBytes = allowed === 'padding' ? getMinSurplusBytes(layout) : MAX_LINE_ENDING_BYTES + 1;
  const trailer = await readBytes(source, limitBytes);
  const isAllowed =
    allowed === 'padding' || trailer.every((byte) => byte === 0x0a || byte === 0x0d);
  if (trailer.length === limitBytes || !isAllowed) throw createDataTooLongError(file, layout);
}

/** Reads voxels that must be the last data in `source`. */
export async function readFinalVoxels(
  file: string,
  source: ByteSource,
  layout: StoredLayout,
  allowed: AllowedTrailer,
): Promise<VoxelArray> {
  const data = await readVoxels(file, source, layout);
  await checkEndOfData(file, source, layout, allowed);
  return data;
}

/** A float64 volume is stored as 64-bit integers again if its source was. */
export function getStoredType(volume: Volume<Space>, source?: Scan): StoredType {
  const type = getVoxelType(volume.data);
  return type === 'float64' ? (source?.wideType ?? type) : type;
}

/** The voxels as little-endian bytes: a view, except for 64-bit integers. */
export function encodeVoxels(data: VoxelArray, type: StoredType): Uint8Array {
  if (!isWideType(type)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  const [low, high] = WIDE_RANGES[type];
  const wide = new WIDE_ARRAYS[type](data.length);
  for (let i = 0; i < data.length; i++) {
    wide[i] = BigInt(Math.min(high, Math.max(low, Math.round(data[i]) || 0)));
  }
  return new Uint8Array(wide.buffer);
}

/** The source's own dimensions after the third, if they still describe `frames`. */
export function getFrameShape(frames: number, source?: Scan): readonly number[] {
  const sourceShape = source?.frameShape ?? [];
  if (frames === 1) return [];
  return multiplySizes(sourceShape) === frames ? sourceShape : [frames];
}
