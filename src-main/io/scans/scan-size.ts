import { getSpacingMm, type Shape } from '@shared/geometry/grid';
import { norm, vec3, type Vec3 } from '@shared/geometry/vector';
import { withByteSource } from '../bytes/byte-source';
import { getFormatFromName } from './file-names';
import {
  getMetaImageNumbers,
  readMetaImageHeader,
  parseMetaImageType as metaImageType,
} from '../meta-image/header';
import { readMghHeader } from '../mgh/header';
import { readNiftiHeader } from '../nifti/header';
import { readNrrdHeader, parseNrrdType, splitFieldValue } from '../nrrd/header';
import { parseNrrdVectors } from '../nrrd/space';
import { getBytesPerVoxel } from '../bytes/stored-voxels';

export interface ScanSize {
  readonly shape: Shape;
  readonly frames: number;
  readonly spacingMm: Vec3;
  readonly bytesPerVoxel: number;
}

const multiplyNonZero = (sizes: readonly number[]): number =>
  sizes.reduce((a, b) => a * (b || 1), 1);

async function readNiftiSize(file: string): Promise<ScanSize> {
  const { fields } = await withByteSource(file, {}, (source) => readNiftiHeader(file, source));
  return {
    shape: vec3((axis) => fields.dims[axis + 1]),
    frames: multiplyNonZero(fields.dims.slice(4, fields.dims[0] + 1)),
    spacingMm: vec3((axis) => Math.abs(fields.pixDims[axis + 1]) || 1),
    bytesPerVoxel: fields.numBitsPerVoxel / 8,
  };
}

async function readNrrdSize(file: string): Promise<ScanSize> {
  const header = await readNrrdHeader(file);
  const sizes = splitFieldValue(header.fields.get('sizes')).map(Number);
  const steps = parseNrrdVectors(header.fields.get('spacedirections'));
  const axes = sizes.flatMap((_, axis) => (steps.length === 0 || steps[axis] ? [axis] : []));
  const shape = vec3((index) => sizes[axes[index]]);
  return {
    shape,
    frames: multiplyNonZero(sizes) / multiplyNonZero(shape),
    spacingMm: vec3((index) => norm(steps[axes[index]] ?? [1, 0, 0])),
    bytesPerVoxel: getBytesPerVoxel(parseNrrdType(file, header)),
  };
}

async function readMghSize(file: string): Promise<ScanSize> {
  const header = await withByteSource(file, {}, (source) => readMghHeader(file, source));
  const { shape, frames, type } = header;
  return { shape, frames, spacingMm: getSpacingMm(header), bytesPerVoxel: getBytesPerVoxel(type) };
}

async function readMetaImageSize(file: string): Promise<ScanSize> {
  const header = await readMetaImageHeader(file);
  const sizes = getMetaImageNumbers(header, 'DimSize') ?? [];
  return {
    shape: vec3((axis) => sizes[axis]),
    frames: multiplyNonZero([
      ...sizes.slice(3),
      ...(getMetaImageNumbers(header, 'ElementNumberOfChannels') ?? []),
    ]),
    spacingMm: vec3((axis) => getMetaImageNumbers(header, 'ElementSpacing')?.[axis] ?? 1),
    bytesPerVoxel: getBytesPerVoxel(metaImageType(file, header)),
  };
}

const SIZE_READERS = {
  nifti: readNiftiSize,
  nrrd: readNrrdSize,
  mgh: readMghSize,
  metaimage: readMetaImageSize,
};

/** The size that a file's header declares, unvalidated. Undefined if the header is unreadable. */
export const readDeclaredSize = (file: string): Promise<ScanSize | undefined> =>
  SIZE_READERS[getFormatFromName(file) ?? 'nifti'](file).catch(() => undefined);
