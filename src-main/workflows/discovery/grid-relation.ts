// How the grid of a derived scan relates to the grid of a scan that it may have been made from.
import { composeAffines, getColumn, invertAffine, type Affine } from '@shared/geometry/affine';
import {
  getGridCentre,
  getGridCorners,
  getSpacingMm,
  type Grid,
  type Shape,
} from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';

/**
 * From the weakest evidence to the strongest. The order and direction of voxel axes are ignored,
 * because converters change them.
 *
 * - `same-shape`: equal dimensions at another position, or at an unknown one.
 * - `same-field`: another lattice over the same field of view, as resampling gives.
 * - `cropped`: one grid is a part of the other's lattice.
 */
export const GRID_RELATIONS = [
  'unrelated',
  'same-shape',
  'same-field',
  'cropped',
  'identical',
] as const;
export type GridRelation = (typeof GRID_RELATIONS)[number];

/** A DICOM listing gives only the shape. */
export interface GridOrShape {
  readonly shape: Shape;
  readonly affine?: Grid['affine'];
}

/** In voxels. It covers the rounding of positions in DICOM and NIfTI headers. */
const LATTICE_TOLERANCE = 0.02;
/** In voxels. Resampling programs round the field of view to whole voxels. */
const FIELD_TOLERANCE = 1.5;
/** FreeSurfer resamples every scan to a cube of this size about the same centre. */
const CONFORMED_FIELD_MM = 256;

export const isOnLattice = (relation: GridRelation): boolean =>
  relation === 'identical' || relation === 'cropped';

const haveSameShape = (a: Shape, b: Shape): boolean =>
  String(a.toSorted()) === String(b.toSorted());

const isNearInteger = (value: number): boolean =>
  Math.abs(value - Math.round(value)) < LATTICE_TOLERANCE;

function compareLattices(derived: Grid, scan: Grid): 'identical' | 'cropped' | undefined {
  const scanFromDerived: Affine = composeAffines(invertAffine(scan.affine), derived.affine);
  const hasUnitSteps = [0, 1, 2].every((axis) => {
    const length = getColumn(scanFromDerived, axis).reduce((sum, step) => sum + Math.abs(step), 0);
    return Math.abs(length - 1) < LATTICE_TOLERANCE;
  });
  const corners = getGridCorners({ shape: derived.shape, affine: scanFromDerived } as Grid);
  if (!hasUnitSteps || !corners.flat().every(isNearInteger)) return undefined;
  // The number of voxels by which `scan` extends beyond `derived`, on each of the six sides.
  const margins = scan.shape.flatMap((size, axis) => {
    const indices = corners.map((corner) => Math.round(corner[axis]));
    return [Math.min(...indices), size - 1 - Math.max(...indices)];
  });
  if (margins.every((margin) => margin === 0)) return 'identical';
  const isNested = margins.every((margin) => margin >= 0) || margins.every((margin) => margin <= 0);
  return isNested ? 'cropped' : undefined;
}

/** The largest distance from a corner of one grid to its counterpart in the other. */
export function measureCornerDistanceMm(derived: Grid, scan: Grid): number {
  const scanCorners = getGridCorners(scan);
  const hasSameAxisOrder = String(derived.shape) === String(scan.shape);
  const distancesMm = getGridCorners(derived).map((corner, index) =>
    hasSameAxisOrder
      ? distance(corner, scanCorners[index])
      : Math.min(...scanCorners.map((other) => distance(corner, other))),
  );
  return Math.max(...distancesMm);
}

const getSortedFieldMm = (grid: Grid): number[] =>
  getSpacingMm(grid)
    .map((spacingMm, axis) => spacingMm * grid.shape[axis])
    .sort((a, b) => a - b);

function haveSameField(derived: Grid, scan: Grid): boolean {
  const toleranceMm = FIELD_TOLERANCE * Math.max(...getSpacingMm(derived), ...getSpacingMm(scan));
  const hasSize = (expectedMm: readonly number[]): boolean =>
    getSortedFieldMm(derived).every(
      (sizeMm, index) => Math.abs(sizeMm - expectedMm[index]) < toleranceMm,
    );
  return (
    distance(getGridCentre(derived), getGridCentre(scan)) < toleranceMm &&
    (hasSize(getSortedFieldMm(scan)) || hasSize(Array(3).fill(CONFORMED_FIELD_MM)))
  );
}

const isGrid = (geometry: GridOrShape): geometry is Grid => geometry.affine !== undefined;

export function classifyGridRelation(derived?: GridOrShape, scan?: GridOrShape): GridRelation {
  if (!derived || !scan) return 'unrelated';
  const isSameShape = haveSameShape(derived.shape, scan.shape);
  if (!isGrid(derived) || !isGrid(scan)) return isSameShape ? 'same-shape' : 'unrelated';
  const latticeRelation = compareLattices(derived, scan);
  if (latticeRelation) return latticeRelation;
  if (!isSameShape) return haveSameField(derived, scan) ? 'same-field' : 'unrelated';
  const isRounded = measureCornerDistanceMm(derived, scan) < Math.min(...getSpacingMm(scan)) / 2;
  return isRounded ? 'same-field' : 'same-shape';
}
