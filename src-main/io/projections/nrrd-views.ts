import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { createAffine } from '@shared/geometry/affine';
import type { Vec3 } from '@shared/geometry/vector';
import { createCamera, type Camera } from '../../core/cone-beam/camera';
import type { VoxelArray } from '../../core/volume/volume';
import { checkVolumeSize } from '../bytes/limits';
import { encodeNrrd } from '../nrrd/encode-nrrd';
import { readNrrdHeader, splitFieldValue } from '../nrrd/header';
import { readNrrdFile } from '../nrrd/nrrd-file';
import { getSignsToRas, parseNrrdVectors } from '../nrrd/space';
import type { FileContent } from '../output/atomic-write';
import { checkViewSize, createImageStack, type ProjectionImages } from './images';
import { formatBracketedMatrix, parseMatrixNumbers } from './matrix-text';

const MATRIX_KEY = 'Projection Matrix';

export async function inspectNrrdProjection(
  file: string,
): Promise<{ isView: boolean; hasMatrix: boolean }> {
  const { fields, custom } = await readNrrdHeader(file);
  const sizes = splitFieldValue(fields.get('sizes')).map(Number);
  const isView = sizes.length > 1 && sizes.slice(2).every((size) => size === 1);
  return { isView, hasMatrix: custom.has(MATRIX_KEY) };
}

export async function readNrrdViews(files: readonly string[]): Promise<ProjectionImages> {
  const views: VoxelArray[] = [];
  const dataFiles: string[] = [];
  let first: readonly number[] = [];
  for (const file of files) {
    const nrrd = await readNrrdFile(file);
    if (views.length === 0) first = nrrd.sizes;
    checkViewSize(file, nrrd.sizes, first);
    checkVolumeSize(path.dirname(file), [first[0], first[1], files.length]);
    views.push(nrrd.data);
    dataFiles.push(...nrrd.dataFiles);
  }
  const [width, height] = first;
  return { width, height, count: files.length, dataFiles, readPixels: (view) => views[view] };
}

export async function readNrrdCamera(file: string): Promise<Camera> {
  const matrix = (await readNrrdHeader(file)).custom.get(MATRIX_KEY);
  if (matrix !== undefined) return createCamera(parseMatrixNumbers(matrix), { file });
  throw new InputError(createDiagnostic('projections.matrix-missing', { file }));
}

/** The view in `file`, under a new name and with another matrix in its header. */
export async function encodeNrrdViewWithCamera(
  file: string,
  output: string,
  camera: Camera,
): Promise<[string, FileContent][]> {
  const nrrd = await readNrrdFile(file);
  return encodeNrrd(output, {
    ...nrrd,
    fields: [...nrrd.fields].filter(([name]) => name === 'spacings'),
    custom: [...new Map(nrrd.custom).set(MATRIX_KEY, formatBracketedMatrix(camera))],
    encoding: 'raw',
  });
}

export async function readNrrdStack(file: string): Promise<ProjectionImages> {
  const nrrd = await readNrrdFile(file);
  const [across, down] = parseNrrdVectors(nrrd.fields.get('spacedirections'));
  const [origin = [0, 0, 0]] = parseNrrdVectors(nrrd.fields.get('spaceorigin'));
  const [du, dv] = splitFieldValue(nrrd.fields.get('spacings')).map(Number);
  // ITK turns a space with a patient's directions into LPS.
  const [sx, sy] = getSignsToRas(nrrd) ?? [-1, -1];
  const toDetectorVector = ([x, y]: readonly number[], last: number): Vec3 => [
    -sx * x,
    -sy * y,
    last,
  ];
  return {
    ...createImageStack(file, nrrd.sizes, nrrd.data),
    dataFiles: nrrd.dataFiles,
    mmFromPixel: createAffine(
      toDetectorVector(across ?? [du || 1, 0], 0),
      toDetectorVector(down ?? [0, dv || 1], 0),
      toDetectorVector(origin, 1),
    ),
  };
}
