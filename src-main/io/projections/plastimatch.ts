// A .pfm image and a .txt geometry for each view. Rows are in stored order, unlike other PFM files.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import type { Vec3 } from '@shared/geometry/vector';
import {
  getCameraDepthMm,
  getFocalLengths,
  getPrincipalPoint,
  getMatrixRow,
  scaleMatrix,
  withPixelGrid,
  createCamera,
  type Camera,
} from '../../core/cone-beam/camera';
import { translateReadError } from '../bytes/file-errors';
import { readText } from '../bytes/text-file';
import { checkViewSize, type ProjectionImages } from './images';
import { parseMatrixNumbers } from './matrix-text';

/** What `plastimatch drr` gives for one millimetre of water. */
export const PLASTIMATCH_WATER_PER_MM = 0.0022;

/** The image centre, the matrix, the distance to the axis, and then this one. */
const DETECTOR_DISTANCE_INDEX = 15;

const MAX_HEADER_BYTES = 100;

function withOpenFile<T>(file: string, action: (descriptor: number) => T): T {
  try {
    using stack = new DisposableStack();
    return action(stack.adopt(openSync(file, 'r'), closeSync));
  } catch (error) {
    throw translateReadError(file, error);
  }
}

const createTruncatedError = (file: string): InputError =>
  new InputError(createDiagnostic('formats.truncated', { file, part: 'data' }));

function readPfmHeader(
  file: string,
  descriptor: number,
): { sizes: number[]; isBigEndian: boolean; dataOffset: number } {
  const bytes = Buffer.alloc(MAX_HEADER_BYTES);
  const text = bytes.toString('latin1', 0, readSync(descriptor, bytes));
  const header = /^Pf\s+(\d+)\s+(\d+)\s+(\S+)\r?\s/.exec(text);
  if (!header) throw new InputError(createDiagnostic('formats.not-pfm', { file }));
  const [width, height, order] = header.slice(1).map(Number);
  const dataOffset = header[0].length;
  if (fstatSync(descriptor).size - dataOffset < 4 * width * height)
    throw createTruncatedError(file);
  return { sizes: [width, height], isBigEndian: order > 0, dataOffset };
}

/** Each view is read when it is asked for, so a scan need not fit in memory. */
export function readPfmViews(files: readonly string[]): ProjectionImages {
  const first = withOpenFile(files[0], (descriptor) => readPfmHeader(files[0], descriptor)).sizes;
  const [width, height] = first;
  const readPixels = (
    view: number,
    data: Float32Array = new Float32Array(width * height),
  ): Float32Array =>
    withOpenFile(files[view], (descriptor) => {
      const { sizes, isBigEndian, dataOffset } = readPfmHeader(files[view], descriptor);
      checkViewSize(files[view], sizes, first);
      const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
      for (let offset = 0; offset < bytes.length;) {
        const readCount = readSync(descriptor, bytes, { offset, position: dataOffset + offset });
        if (readCount === 0) throw createTruncatedError(files[view]);
        offset += readCount;
      }
      if (isBigEndian) bytes.swap32();
      return data;
    });
  return { width, height, count: files.length, dataFiles: [], readPixels };
}

export const encodePfm = (data: Float32Array, width: number): Uint8Array =>
  Buffer.concat([
    Buffer.from(`Pf\n${width} ${data.length / width}\n-1\n`),
    new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
  ]);

/** Read as separators, decimal commas would give twelve numbers that make another matrix. */
function readGeometryValues(file: string): number[] {
  const text = readText(file);
  if (!text.includes(',')) return parseMatrixNumbers(text);
  throw new InputError(createDiagnostic('projections.decimal-commas', { file }));
}

export function readPlastimatchCamera(file: string): Camera {
  const values = readGeometryValues(file);
  const centre = values.slice(0, 2);
  if (!centre.every(Number.isFinite)) {
    throw new InputError(createDiagnostic('projections.image-centre-missing', { file }));
  }
  return withPixelGrid(createCamera(values.slice(2, 14), { file }), [-centre[0], -centre[1]]);
}

/** The distance only scales the matrix, so a default serves for a file that gives none. */
export const readDetectorDistanceMm = (file: string): number =>
  readGeometryValues(file)[DETECTOR_DISTANCE_INDEX] || 1000;

export function formatPlastimatchGeometry(
  camera: Camera,
  isocentre: Vec3,
  toDetectorMm: number,
): string {
  const centre = getPrincipalPoint(camera);
  const centred = withPixelGrid(camera, centre);
  const focals = [...getFocalLengths(camera), 1];
  const formatRows = (rows: readonly (readonly number[])[]): string[] =>
    rows.map((row) => row.map((value) => value.toExponential(10).padStart(20)).join(''));
  return [
    ...formatRows([centre, ...scaleMatrix(centred, 1 / toDetectorMm).slice(0, 3)]),
    ...formatRows([[getCameraDepthMm(camera, isocentre)], [toDetectorMm], getMatrixRow(camera, 2)]),
    'Extrinsic',
    ...formatRows(withPixelGrid(centred, [0, 0], focals)),
    'Intrinsic',
    ...formatRows(
      focals.map((focal, r) => [0, 1, 2, 3].map((c) => (c === r ? focal / toDetectorMm : 0))),
    ),
    '',
  ].join('\n');
}
