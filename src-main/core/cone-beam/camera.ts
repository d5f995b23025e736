import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { MatrixLocation } from '@shared/diagnostics/messages/projections';
import { InputError } from '@shared/errors';
import {
  transformPoint,
  transformVector,
  getColumn,
  composeAffines,
  computeDeterminant,
  createAffine,
  invertAffine,
  type Affine,
} from '@shared/geometry/affine';
import { cross, dot, norm, normalise, type Vec3 } from '@shared/geometry/vector';

/**
 * A projection matrix, held as the affine map from millimetres to (column·depth, row·depth, depth).
 * Pixels have whole numbers at their centres, and depth is millimetres in front of the source.
 */
export type Camera = Affine;

/** Real detectors have rows and columns within a few degrees of square; this is 0.06°. */
const MIN_NORMALISED_DETERMINANT = 1e-3;

export const getMatrixRow = (m: Affine, index: number): Vec3 => [
  m[index][0],
  m[index][1],
  m[index][2],
];

export const transposeLinearPart = (m: Affine): Affine =>
  createAffine(getMatrixRow(m, 0), getMatrixRow(m, 1), getMatrixRow(m, 2));

export const scaleMatrix = (m: Affine, factor: number): Affine =>
  composeAffines(createAffine([factor, 0, 0], [0, factor, 0], [0, 0, factor]), m);

/**
 * Creates a camera from 12 numbers in row order, at any scale. `orientCamerasToObject` fixes the
 * sign of depth.
 */
export function createCamera(
  values: readonly number[],
  location: MatrixLocation & { readonly file?: string } = {},
): Camera {
  if (values.length !== 12) {
    throw new InputError(
      createDiagnostic('projections.matrix-length', { ...location, valueCount: values.length }),
    );
  }
  if (!values.every(Number.isFinite)) {
    throw new InputError(createDiagnostic('projections.matrix-not-numeric', location));
  }
  const getMatrixColumn = (index: number): Vec3 => [
    values[index],
    values[index + 4],
    values[index + 8],
  ];
  const matrix: Affine = createAffine(
    getMatrixColumn(0),
    getMatrixColumn(1),
    getMatrixColumn(2),
    getMatrixColumn(3),
  );
  const [u, v, w] = [0, 1, 2].map((index) => getMatrixRow(matrix, index));
  const normalisedDeterminant =
    Math.abs(computeDeterminant(matrix)) / (norm(u) * norm(v) * norm(w));
  if (!(normalisedDeterminant > MIN_NORMALISED_DETERMINANT)) {
    throw new InputError(createDiagnostic('projections.matrix-degenerate', location));
  }
  return scaleMatrix(matrix, 1 / norm(w));
}

export const getSourcePosition = (camera: Camera): Vec3 => getColumn(invertAffine(camera), 3);

/** The ray to a pixel, scaled to 1 mm of depth. */
export const getPixelRay = (camera: Camera, u: number, v: number): Vec3 =>
  transformVector(invertAffine(camera), [u, v, 1]);

export function projectToPixel(camera: Camera, point: Vec3): [number, number] {
  const [u, v, depth] = transformPoint(camera, point);
  return [u / depth, v / depth];
}

export const getCameraDepthMm = (camera: Camera, point: Vec3): number =>
  transformPoint(camera, point)[2];

/** The distance from source to detector, in widths and in heights of a pixel. */
export const getFocalLengths = (camera: Camera): [number, number] => [
  norm(cross(getMatrixRow(camera, 0), getMatrixRow(camera, 2))),
  norm(cross(getMatrixRow(camera, 1), getMatrixRow(camera, 2))),
];

/** The width and height of a pixel, scaled down to the depth of `point`. */
export const getPixelSizeAtPoint = (camera: Camera, point: Vec3): number[] =>
  getFocalLengths(camera).map((focal) => getCameraDepthMm(camera, point) / focal);

/** Where the perpendicular from the source meets the detector. */
export const getPrincipalPoint = (camera: Camera): [number, number] => [
  dot(getMatrixRow(camera, 0), getMatrixRow(camera, 2)),
  dot(getMatrixRow(camera, 1), getMatrixRow(camera, 2)),
];

/** The direction in which columns (0) or rows (1) count up. */
export const getDetectorAxis = (camera: Camera, axis: number): Vec3 =>
  normalise(getColumn(invertAffine(camera), axis));

/** The same camera for pixels numbered `(old - origin) / step`. */
export function withPixelGrid(
  camera: Camera,
  [u0, v0]: readonly number[],
  [du, dv]: readonly number[] = [1, 1],
): Camera {
  return composeAffines(
    createAffine([1 / du, 0, 0], [0, 1 / dv, 0], [-u0 / du, -v0 / dv, 1]),
    camera,
  );
}

/**
 * The least-squares intersection of lines. Along an unconstrained direction, its coordinate is 0.
 */
export function findPointNearestLines(lines: readonly { point: Vec3; direction: Vec3 }[]): Vec3 {
  const regularisation = 1e-9 * lines.length;
  const sums = [0, 1, 2].map((row) =>
    [0, 1, 2, 3].map((column): number => (column === row ? regularisation : 0)),
  );
  for (const { point, direction } of lines) {
    const unit = normalise(direction);
    sums.forEach((row, r) => {
      for (let c = 0; c < 3; c++) row[c] += Number(r === c) - unit[r] * unit[c];
      row[3] -= point[r] - unit[r] * dot(unit, point);
    });
  }
  const getMatrixColumn = (index: number): Vec3 => [sums[0][index], sums[1][index], sums[2][index]];
  return getSourcePosition(
    createAffine(getMatrixColumn(0), getMatrixColumn(1), getMatrixColumn(2), getMatrixColumn(3)),
  );
}

export const findIsocentre = (cameras: readonly Camera[]): Vec3 =>
  findPointNearestLines(
    cameras.map((c) => ({ point: getSourcePosition(c), direction: getMatrixRow(c, 2) })),
  );

/**
 * A matrix and its negative give the same projection. This selects the one with positive depth at
 * the object.
 */
export function orientCamerasToObject(cameras: readonly Camera[]): Camera[] {
  const centre = findIsocentre(cameras);
  return cameras.map((camera) =>
    scaleMatrix(camera, getCameraDepthMm(camera, centre) < 0 ? -1 : 1),
  );
}

/** The line a·column + b·row + c = 0 in which a plane through the source meets the detector. */
export const getDetectorLine = (camera: Camera, normal: Vec3): Vec3 =>
  transformVector(transposeLinearPart(invertAffine(camera)), normal);
