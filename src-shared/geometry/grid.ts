import {
  transformPoint,
  getColumn,
  computeDeterminant,
  type Affine,
  type Point,
  type Space,
} from './affine';
import { getVectorAngleDeg, norm, vec3, type Vec3 } from './vector';

/** The voxel count along each axis. The first index varies fastest in memory. */
export type Shape = Vec3;

export interface Grid<In extends Space = 'world'> {
  readonly shape: Shape;
  readonly affine: Affine<'voxel', In>;
}

export const countVoxels = ({ shape }: { shape: Shape }): number => shape[0] * shape[1] * shape[2];

export const getSpacingMm = (grid: Grid<Space>): Vec3 =>
  vec3((i) => norm(getColumn(grid.affine, i)));

/** The largest deviation of two voxel axes from a right angle, as caused by gantry tilt. */
export function getShearDeg({ affine }: Grid<Space>): number {
  const getSkewDeg = (axis: number): number =>
    Math.abs(90 - getVectorAngleDeg(getColumn(affine, axis), getColumn(affine, (axis + 1) % 3)));
  return Math.max(getSkewDeg(0), getSkewDeg(1), getSkewDeg(2));
}

export const getVoxelVolumeMm3 = (grid: Grid<Space>): number =>
  Math.abs(computeDeterminant(grid.affine));

export const getGridCentre = <In extends Space>(grid: Grid<In>): Point<In> =>
  transformPoint(
    grid.affine,
    vec3((i) => (grid.shape[i] - 1) / 2),
  );

/** The centres of the eight corner voxels. */
export const getGridCorners = <In extends Space>(grid: Grid<In>): Point<In>[] =>
  Array.from({ length: 8 }, (_, corner) =>
    transformPoint(
      grid.affine,
      vec3((i) => ((corner >> i) & 1) * (grid.shape[i] - 1)),
    ),
  );

/** The voxel coordinates of the element at `index` in a volume's array. */
export const unravelIndex = (
  { shape: [nx, ny] }: { shape: Shape },
  index: number,
): Point<'voxel'> => [index % nx, Math.floor(index / nx) % ny, Math.floor(index / (nx * ny))];

const AXIS_PERMUTATIONS: readonly Vec3[] = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
];

/** For each of x, y and z, the index of the voxel axis that is most nearly parallel to it. */
export function findNearestAxes(grid: Grid<Space>): Vec3 {
  const spacing = getSpacingMm(grid);
  const scoreOrder = (order: Vec3): number =>
    order.reduce((sum, axis, row) => sum + Math.abs(grid.affine[row][axis]) / spacing[axis], 0);
  return AXIS_PERMUTATIONS.reduce((best, order) =>
    scoreOrder(order) > scoreOrder(best) ? order : best,
  );
}
