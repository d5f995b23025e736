import type { Space } from '@shared/geometry/affine';
import { findNearestAxes, type Grid } from '@shared/geometry/grid';

/** MetaImage names each voxel axis by the side that it starts from, so LPS is written RAI. */
export function formatAnatomicalOrientation(grid: Grid<Space>): string {
  const nearest = findNearestAxes(grid);
  const getAxisLetter = (axis: number): string => {
    const world = nearest.indexOf(axis);
    return (grid.affine[world][axis] > 0 ? 'LPI' : 'RAS')[world];
  };
  return [0, 1, 2].map(getAxisLetter).join('');
}
