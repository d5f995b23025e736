import { composeAffines, createAffine, type Space } from '@shared/geometry/affine';
import { getSpacingMm, type Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';

/** Slices are thick if they are this many pixels apart, and this far, in millimetres. */
const MIN_SPACING_RATIO = 1.5;
const MIN_SPACING_MM = 1.9;

/** The voxel axis that crosses a grid's thick slices. A converter may have put it first. */
export function findThickSliceAxis(grid: Grid<Space>): number | undefined {
  const spacingMm = getSpacingMm(grid);
  const [, pixelMm, sliceMm] = spacingMm.toSorted((a, b) => a - b);
  const axis = spacingMm.indexOf(sliceMm);
  const isThick = sliceMm >= MIN_SPACING_MM && sliceMm >= MIN_SPACING_RATIO * pixelMm;
  return isThick && grid.shape[axis] > 1 ? axis : undefined;
}

/** The same voxels, with the axes cycled so that `axis` is the third. */
export function moveAxisLast<In extends Space>(
  { shape, affine }: Grid<In>,
  axis: number,
): Grid<In> {
  const order = vec3((index) => (axis + 1 + index) % 3);
  const [x, y, z] = order.map((sourceAxis) => vec3((row) => Number(row === sourceAxis)));
  return {
    shape: vec3((index) => shape[order[index]]),
    affine: composeAffines(affine, createAffine<'voxel', 'voxel'>(x, y, z, [0, 0, 0])),
  };
}
