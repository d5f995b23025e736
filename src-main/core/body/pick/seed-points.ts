import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { transformPoint, invertAffine, type Point } from '@shared/geometry/affine';
import { unravelIndex, type Grid } from '@shared/geometry/grid';
import { clamp, distance } from '@shared/geometry/vector';
import { computePointsBox, expandBox } from '../../volume/boxes';

export function assertPointInScan(scan: Grid, point: Point<'world'>): void {
  const voxel = transformPoint(invertAffine(scan.affine), point);
  if (voxel.every((coordinate, i) => coordinate >= -0.5 && coordinate <= scan.shape[i] - 0.5))
    return;
  throw new InputError(createDiagnostic('body.point-outside-scan', { point }));
}

/** The index of the voxel that contains `point`, clamped to the grid. */
export function getVoxelIndexAt(grid: Grid, point: Point<'world'>): number {
  const [x, y, z] = computePointsBox(grid, [point]).first.map((coordinate, i) =>
    clamp(coordinate, 0, grid.shape[i] - 1),
  );
  return x + grid.shape[0] * (y + grid.shape[1] * z);
}

/** The index of the nearest voxel within `radiusMm` that satisfies `predicate`. */
export function findNearestVoxel(
  grid: Grid,
  point: Point<'world'>,
  radiusMm: number,
  predicate: (voxel: number) => boolean,
): number | undefined {
  const { first, last } = expandBox(grid, computePointsBox(grid, [point]), radiusMm);
  let nearest: number | undefined;
  let minDistanceMm = radiusMm;
  for (let z = first[2]; z <= last[2]; z++) {
    for (let y = first[1]; y <= last[1]; y++) {
      const row = grid.shape[0] * (y + grid.shape[1] * z);
      for (let voxel = row + first[0]; voxel <= row + last[0]; voxel++) {
        const distanceMm = predicate(voxel)
          ? distance(transformPoint(grid.affine, unravelIndex(grid, voxel)), point)
          : Infinity;
        if (distanceMm < minDistanceMm) [nearest, minDistanceMm] = [voxel, distanceMm];
      }
    }
  }
  return nearest;
}
