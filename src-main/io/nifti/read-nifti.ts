import { existsSync } from 'node:fs';
import path from 'node:path';
import { NIFTI1 } from 'nifti-reader-js';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { vec3 } from '@shared/geometry/vector';
import { MAX_STREAMED_BYTES } from '../../core/volume/size-limit';
import type { Volume, VoxelArray } from '../../core/volume/volume';
import { skipBytes, readBytes, withByteSource, type ByteSource } from '../bytes/byte-source';
import { getFilePair } from '../scans/file-names';
import { checkFieldRange } from '../bytes/limits';
import type { Scan } from '../scans/scan';
import { createFrameStream, countStoredFrames } from '../bytes/frame-stream';
import {
  checkDeclaredSize,
  isWideType,
  readFrames,
  readFinalVoxels,
  countStoredBytes,
  type StoredLayout,
  type StoredType,
} from '../bytes/stored-voxels';
import { NIFTI_HEADER_BYTES, NIFTI_TYPE_CODES, readNiftiHeader, type NiftiHeader } from './header';
import { parseExtensions } from './extensions';
import {
  extractFieldGroups,
  interpretIntent,
  listNiftiSpecificFields,
  type NiftiMetadata,
} from './metadata';
import { resolveNiftiGeometry } from './geometry';

/** Extensions come between header and voxels. The largest, CIFTI's, take a few megabytes. */
const MAX_VOXEL_OFFSET_BYTES = 2 ** 28;
/** Fewer frames may be the components of vectors or tensors, which are rotated together. */
const MIN_RUN_FRAMES = 10;
const CIFTI_INTENTS = [3000, 3099];
const SECONDS_PER_UNIT: Readonly<Record<number, number>> = {
  0: 1,
  [NIFTI1.UNITS_SEC]: 1,
  [NIFTI1.UNITS_MSEC]: 1e-3,
  [NIFTI1.UNITS_USEC]: 1e-6,
};
const COMPLEX_TYPE_CODES = [32, 1792, 2048];
const UNSUPPORTED_TYPES: Readonly<Record<number, string>> = {
  1: 'binary',
  128: 'RGB',
  1536: 'float128',
  2304: 'RGBA',
};

function parseDataType(file: string, code: number): StoredType {
  const type = (Object.keys(NIFTI_TYPE_CODES) as StoredType[]).find(
    (name) => NIFTI_TYPE_CODES[name] === code,
  );
  if (type) return type;
  if (COMPLEX_TYPE_CODES.includes(code))
    throw new InputError(createDiagnostic('formats.complex-voxels', { file }));
  const dataType = UNSUPPORTED_TYPES[code] ?? String(code);
  throw new InputError(createDiagnostic('formats.unsupported-data-type', { file, dataType }));
}

function parseLayout(file: string, { fields }: NiftiHeader): StoredLayout {
  const [rank, ...sizes] = fields.dims;
  checkFieldRange(file, 'dim[0]', rank, [1, 7]);
  // Some writers count a dimension past the third and leave its size at zero.
  const dimensions = sizes.slice(0, rank).map((size, axis) => (axis >= 3 && size === 0 ? 1 : size));
  while (dimensions.length < 3) dimensions.push(1);
  while (dimensions.length > 3 && dimensions.at(-1) === 1) dimensions.pop();
  return {
    type: parseDataType(file, fields.datatypeCode),
    dimensions,
    littleEndian: fields.littleEndian,
  };
}

function parseScaling({ fields }: NiftiHeader): Volume['scaling'] {
  const slope = fields.scl_slope;
  const intercept = Number.isFinite(fields.scl_inter) ? fields.scl_inter : 0;
  const isUnscaled = !Number.isFinite(slope) || slope === 0 || (slope === 1 && intercept === 0);
  return isUnscaled ? undefined : { slope, intercept };
}

function parseSecondsPerFrame({ fields }: NiftiHeader): number | undefined {
  const seconds =
    fields.pixDims[4] * SECONDS_PER_UNIT[fields.xyzt_units & NIFTI1.TEMPORAL_UNITS_MASK];
  return Number.isFinite(seconds) && seconds > 0 ? seconds : undefined;
}

/** Often only one file of a pair is gzipped. */
function findPairFile(file: string, expectedFile: string): string {
  const plain = expectedFile.replace(/\.gz$/i, '');
  const found = [expectedFile, plain, `${plain}.gz`].find((name) => existsSync(name));
  if (found) return found;
  const name = path.basename(expectedFile);
  throw new InputError(createDiagnostic('formats.data-file-missing', { file, name }));
}

function parseVoxelOffset(file: string, { fields }: NiftiHeader): number {
  return checkFieldRange(file, 'vox_offset', Math.floor(fields.vox_offset), [
    0,
    MAX_VOXEL_OFFSET_BYTES,
  ]);
}

function rejectCifti(file: string, { analyze, fields }: NiftiHeader): void {
  const [first, last] = CIFTI_INTENTS;
  if (analyze || fields.intent_code < first || fields.intent_code > last) return;
  throw new InputError(createDiagnostic('formats.surface-data', { file, container: 'CIFTI' }));
}

async function readNiftiSource(
  file: string,
  headerFile: string,
  source: ByteSource,
  longRunBytes: number,
): Promise<Scan> {
  const header = await readNiftiHeader(headerFile, source);
  rejectCifti(file, header);
  const layout = parseLayout(file, header);
  const shape = vec3((axis) => layout.dimensions[axis]);
  const { affine, placedBy, spaceCode, warnings, mirrored } = resolveNiftiGeometry(
    file,
    header,
    shape,
  );
  const offset = parseVoxelOffset(file, header);
  const pair = header.fields.magic.startsWith('n+') ? undefined : getFilePair(file);
  const dataFile = pair && findPairFile(file, pair.data);
  const gapBytes = dataFile ? MAX_VOXEL_OFFSET_BYTES : offset - NIFTI_HEADER_BYTES[header.version];
  const gap = await readBytes(source, Math.min(Math.max(4, gapBytes), source.maxBytes));
  const location = dataFile
    ? { file: dataFile, compressed: /\.gz$/i.test(dataFile), offset, layout }
    : {
        file,
        compressed: source.compressed,
        offset: NIFTI_HEADER_BYTES[header.version] + gap.length,
        layout,
      };
  const isRun =
    layout.dimensions.length === 4 &&
    countStoredFrames(layout) >= MIN_RUN_FRAMES &&
    countStoredBytes(layout) > longRunBytes;
  const readData = async (bytes: ByteSource, skipCount: number): Promise<VoxelArray> => {
    await skipBytes(bytes, skipCount);
    if (!isRun) return readFinalVoxels(location.file, bytes, layout, 'padding');
    checkDeclaredSize(location.file, bytes, layout, MAX_STREAMED_BYTES);
    return readFrames(location.file, bytes, layout, 1);
  };
  const data = await (dataFile
    ? withByteSource(dataFile, { compressed: location.compressed }, (bytes) =>
        readData(bytes, offset),
      )
    : readData(source, 0));
  const scaling = parseScaling(header);
  const frameShape = layout.dimensions.slice(3);
  const name = header.analyze ? 'Analyze 7.5' : `NIfTI-${header.version}`;
  const nifti: NiftiMetadata = {
    version: header.version,
    spaceCode,
    ...extractFieldGroups(header),
    formsAffine: affine,
    formsDiffer: spaceCode > 0 && placedBy === 'sform' && warnings.length > 0,
    extensions: header.analyze ? [] : parseExtensions(gap, layout.littleEndian),
  };
  const intent = interpretIntent(nifti, frameShape);
  return {
    path: file,
    format: 'nifti',
    volume: { shape, affine, data, ...(scaling && { scaling }) },
    run: isRun ? createFrameStream(location) : undefined,
    orientationKnown: spaceCode > 0,
    mirroredHeader: mirrored,
    warnings,
    description: header.fields.description.trim() || undefined,
    ...intent,
    secondsPerFrame:
      frameShape.length > 0 && !intent.components ? parseSecondsPerFrame(header) : undefined,
    files: dataFile ? [headerFile, dataFile] : undefined,
    encoding: source.compressed ? `${name}, gzip` : name,
    placedBy,
    wideType: isWideType(layout.type) ? layout.type : undefined,
    frameShape,
    nifti,
    formatSpecificFields: listNiftiSpecificFields(nifti, intent.components),
  };
}

/**
 * Reads `.nii`, `.nii.gz`, or either file of a `.hdr`/`.img` pair. For a run above `longRunBytes`,
 * only the first frame is read.
 */
export function readNifti(file: string, longRunBytes = Infinity): Promise<Scan> {
  const pair = getFilePair(file);
  const headerFile = pair ? findPairFile(file, pair.header) : file;
  return withByteSource(headerFile, {}, (source) =>
    readNiftiSource(file, headerFile, source, longRunBytes),
  );
}
