import { transformPoint, getColumn, createAffine, invertAffine } from '@shared/geometry/affine';
import { getGridCorners, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { cross, dot, normalise, scale, vec3 } from '@shared/geometry/vector';

/** An extent that exceeds a whole number of voxels by less than this is not rounded up. */
const TOLERANCE_VOXELS = 0.01;

/**
 * The orthogonal grid that covers a sheared one. Its slices lie in the same planes and are only
 * larger, so that no value is blended from two slices.
 */
export function createOrthogonalGrid(source: Grid): Grid {
  const [across, down, through, origin] = [0, 1, 2, 3].map((i) => getColumn(source.affine, i));
  const normal = normalise(cross(across, down));
  const axes = [
    across,
    scale(normalise(cross(normal, across)), getSpacingMm(source)[1]),
    scale(normal, dot(through, normal)),
  ] as const;
  const anchored = createAffine<'voxel', 'world'>(...axes, origin);
  const corners = getGridCorners(source).map((corner) =>
    transformPoint(invertAffine(anchored), corner),
  );
  const low = vec3((i) => Math.floor(Math.min(...corners.map((c) => c[i])) + TOLERANCE_VOXELS));
  const high = vec3((i) => Math.ceil(Math.max(...corners.map((c) => c[i])) - TOLERANCE_VOXELS));
  return {
    shape: vec3((axis) => high[axis] - low[axis] + 1),
    affine: createAffine(...axes, transformPoint(anchored, low)),
  };
}
