import { transformPoint, composeAffines, createAffine, type Affine } from '@shared/geometry/affine';
import { getGridCorners, findNearestAxes, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';

/** An extent that exceeds a whole number of voxels by less than this is not rounded up. */
const TOLERANCE_VOXELS = 0.01;
/** With voxels up to this size, an offset of half a voxel moves a label by 0.5 mm at most. */
const MAX_UNSNAPPED_VOXEL_MM = 1.001;

interface AxisSampling {
  readonly origin: number;
  readonly count: number;
}

/** The fewest samples about `centre` that cover `halfExtent` on both sides. */
function sampleSymmetrically(centre: number, halfExtent: number, step: number): AxisSampling {
  const count = Math.ceil((2 * halfExtent) / step - TOLERANCE_VOXELS) + 1;
  return { origin: centre - ((count - 1) * step) / 2, count };
}

/** Symmetric about 0, with an odd or even count, whichever puts a sample nearer to `anchor`. */
function sampleAboutZero(halfExtent: number, step: number, anchor: number): AxisSampling {
  const { origin, count } = sampleSymmetrically(0, halfExtent, step);
  const anchorIndex = (anchor - origin) / step;
  if (Math.abs(anchorIndex - Math.round(anchorIndex)) <= 0.25) return { origin, count };
  return { origin: origin - step / 2, count: count + 1 };
}

/** The fewest samples that cover `low` to `high`, with one of them at `anchor`. */
function sampleThrough(low: number, high: number, step: number, anchor: number): AxisSampling {
  const [countBefore, countAfter] = [anchor - low, high - anchor].map((extent) =>
    Math.ceil(extent / step - TOLERANCE_VOXELS),
  );
  return { origin: anchor - countBefore * step, count: countBefore + countAfter + 1 };
}

/**
 * The RAS grid that holds all of a straightened scan, symmetric about x = 0. Each axis keeps the
 * size of the voxel axis nearest to it. Coarse slices coincide with the source's at its centre, so
 * that a nearly straight scan is not sampled midway between its slices. The grid depends on no
 * voxel's value, so a label map gets the same grid as its scan.
 */
export function createAlignedGrid(
  source: Grid,
  alignedFromWorld: Affine<'world', 'aligned'>,
  voxelMm?: number,
): Grid<'aligned'> {
  const aligned = { shape: source.shape, affine: composeAffines(alignedFromWorld, source.affine) };
  const nearestAxes = findNearestAxes(aligned);
  const steps = vec3((axis) => voxelMm ?? getSpacingMm(source)[nearestAxes[axis]]);
  const corners = getGridCorners(aligned);
  // Either of two central voxels would do. The lower in RAS does not depend on the storage order.
  const centralVoxel = vec3((axis) => {
    const rasAxis = nearestAxes.indexOf(axis);
    const round = aligned.affine[rasAxis][axis] > 0 ? Math.floor : Math.ceil;
    return round((source.shape[axis] - 1) / 2);
  });
  const anchor = transformPoint(aligned.affine, centralVoxel);
  const axes = steps.map((step, axis) => {
    const low = Math.min(...corners.map((corner) => corner[axis]));
    const high = Math.max(...corners.map((corner) => corner[axis]));
    const isSnapped = voxelMm === undefined && step > MAX_UNSNAPPED_VOXEL_MM;
    if (axis === 0) {
      const halfExtent = Math.max(high, -low);
      return isSnapped
        ? sampleAboutZero(halfExtent, step, anchor[0])
        : sampleSymmetrically(0, halfExtent, step);
    }
    return isSnapped
      ? sampleThrough(low, high, step, anchor[axis])
      : sampleSymmetrically((low + high) / 2, (high - low) / 2, step);
  });
  return {
    shape: vec3((axis) => axes[axis].count),
    affine: createAffine(
      [steps[0], 0, 0],
      [0, steps[1], 0],
      [0, 0, steps[2]],
      vec3((axis) => axes[axis].origin),
    ),
  };
}
