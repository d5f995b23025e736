import {
  transformPoint,
  getColumn,
  composeAffines,
  createAffine,
  invertAffine,
  type Affine,
} from '@shared/geometry/affine';
import { getGridCorners, findNearestAxes, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { norm, vec3 } from '@shared/geometry/vector';

/** Headers store directions to about six digits. */
const TOLERANCE = 1e-4;
/** An extent that exceeds a whole number of voxels by less than this is not rounded up. */
const TOLERANCE_VOXELS = 0.01;

/** Whether each of the grid's axes runs along R, A or S. */
export const isAxisAligned = ({ affine }: Grid): boolean =>
  [0, 1, 2].every((axis) => {
    const step = getColumn(affine, axis);
    return step.filter((part) => Math.abs(part) > TOLERANCE * norm(step)).length === 1;
  });

function extendsInto(from: Grid, into: Grid): boolean {
  const corners = getGridCorners(from).map((corner) =>
    transformPoint(invertAffine(into.affine), corner),
  );
  return into.shape.every(
    (count, axis) =>
      corners.some((corner) => corner[axis] > -1) && corners.some((corner) => corner[axis] < count),
  );
}

/** False if a face of one grid's box separates it from the other. */
export const doGridsOverlap = (a: Grid, b: Grid): boolean => extendsInto(a, b) && extendsInto(b, a);

/**
 * The smallest RAS grid that covers a transformed scan, with the spacing of the nearest source
 * axes.
 */
export function createCoveringGrid(source: Grid, transform: Affine<'world', 'world'>): Grid {
  const transformed = { shape: source.shape, affine: composeAffines(transform, source.affine) };
  const size = vec3((axis) => getSpacingMm(transformed)[findNearestAxes(transformed)[axis]]);
  const getCornerCoordinates = (axis: number): number[] =>
    getGridCorners(transformed).map((corner) => corner[axis]);
  const low = vec3((axis) => Math.min(...getCornerCoordinates(axis)));
  const shape = vec3(
    (axis) =>
      Math.ceil(
        (Math.max(...getCornerCoordinates(axis)) - low[axis]) / size[axis] - TOLERANCE_VOXELS,
      ) + 1,
  );
  return { shape, affine: createAffine([size[0], 0, 0], [0, size[1], 0], [0, 0, size[2]], low) };
}
