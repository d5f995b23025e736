import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { invertAffine, transformVector, type Affine } from '@shared/geometry/affine';
import { norm, scale, vec3, type Vec3 } from '@shared/geometry/vector';
import { resolveComponentAxes } from '../../core/volume/vector-field';
import { readText } from '../bytes/text-file';

/** Preserves the vector's length, which some scanners use to scale the b-value. */
function transformDirection(matrix: Affine, direction: Vec3): Vec3 {
  const transformed = transformVector(matrix, direction);
  return norm(direction) > 0 ? scale(transformed, norm(direction) / norm(transformed)) : direction;
}

function parseNumber(file: string, value: string): number {
  // Some converters write NaN for the direction of a b = 0 frame.
  if (/^-?nan$/i.test(value)) return 0;
  if (Number.isFinite(Number(value))) return Number(value);
  throw new InputError(createDiagnostic('sidecars.not-a-number', { file, value }));
}

const readRows = (file: string): number[][] =>
  readText(file)
    .split('\n')
    .map((line) => line.replace(/(#|^VERSION).*/, '').match(/[^\s,;]+/g) ?? [])
    .filter((row) => row.length > 0)
    .map((row) => row.map((value) => parseNumber(file, value)));

const hasShape = (rows: number[][], rowCount: number, columnCount: number): boolean =>
  rows.length === rowCount && rows.every((row) => row.length === columnCount);

/** Whether `file` has a row or column for each frame, with one of `entrySizes` numbers in each. */
export function hasEntryPerFrame(
  file: string,
  frameCount: number,
  entrySizes: readonly number[],
): boolean {
  try {
    const rows = readRows(file);
    return entrySizes.some(
      (size) => hasShape(rows, size, frameCount) || hasShape(rows, frameCount, size),
    );
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The directions in world space, from three rows or three columns in FSL's convention. */
export function readBvec(file: string, affine: Affine, frameCount: number): Vec3[] {
  const rows = readRows(file);
  const isRowPerAxis = hasShape(rows, 3, frameCount);
  if (!isRowPerAxis && !hasShape(rows, frameCount, 3)) {
    throw new InputError(
      createDiagnostic('sidecars.gradient-count', { file, valuesPerFrame: 3, frameCount }),
    );
  }
  const worldFromFsl = resolveComponentAxes('fsl', affine);
  return Array.from({ length: frameCount }, (_, frame) => {
    const direction = vec3((axis) => (isRowPerAxis ? rows[axis][frame] : rows[frame][axis]));
    return transformDirection(worldFromFsl, direction);
  });
}

export function readBval(file: string, frameCount: number): number[] {
  const values = readRows(file).flat();
  if (values.length === frameCount) return values;
  throw new InputError(
    createDiagnostic('sidecars.gradient-count', { file, valuesPerFrame: 1, frameCount }),
  );
}

/** The `.bvec` file for an image with this affine, from directions in that affine's space. */
export function formatBvec(directions: readonly Vec3[], affine: Affine): string {
  const fslFromWorld = invertAffine(resolveComponentAxes('fsl', affine));
  const vectors = directions.map((direction) => transformDirection(fslFromWorld, direction));
  const getRow = (axis: number): number[] => vectors.map((v) => Number(v[axis].toFixed(8)));
  return [0, 1, 2].map((axis) => `${getRow(axis).join(' ')}\n`).join('');
}

export const formatBval = (bValues: readonly number[]): string => `${bValues.join(' ')}\n`;
