// Transfers the findings' masks to the scan's grid, where their volumes are measured.
import { transformPoint, type Point } from '@shared/geometry/affine';
import { createReflection, type Plane } from '@shared/geometry/plane';
import { getGridCorners, countVoxels, unravelIndex, type Grid } from '@shared/geometry/grid';
import type { Finding } from '@shared/results/asymmetry-result';
import { resample } from '../resample/resample';
import {
  convertBoxIndices,
  computeMaskBox,
  computePointsBox,
  createBoxGrid,
  cropVolume,
  expandBox,
  isBoxEmpty,
  resampleMask,
} from '../volume/boxes';
import { listMaskIndices, computeMaskVolumeMm3, convertVoxelsToMl } from '../volume/masks';
import { createVolume, type Mask, type Volume } from '../volume/volume';

/** A finding before its outline is on the scan's grid. */
export interface Candidate {
  readonly finding: Omit<Finding, 'volumeMl' | 'mirrorCentre'>;
  /** On any grid. */
  readonly mask: Mask;
  /** In a map of flow, the part of `mask` that is under 30% of the other side. */
  readonly lowFlow?: Mask;
  /** Whether it differs from the other side in the direction of fluid. */
  readonly resemblesFluid?: boolean;
}

/** Finding n has label n, counted from 1. */
export type OutlineLabels = Volume<'world', Uint16Array>;

/** The voxels of `grid` that lie in any outline. */
export function createOutlinedMask(outlines: OutlineLabels, grid: Grid): Mask {
  const labels = resample(outlines, grid, { interpolation: 'nearest', outside: 0 }).data;
  const data = new Uint8Array(labels.length);
  for (let index = 0; index < data.length; index++) if (labels[index]) data[index] = 1;
  return createVolume(grid, data);
}

/** The indices of the voxels of `grid` that lie in a mask on another grid. */
export function listCoveredVoxels(grid: Grid, mask: Mask): Int32Array {
  const maskBox = computeMaskBox(mask);
  if (isBoxEmpty(maskBox)) return new Int32Array();
  // One voxel of margin lets the interpolation fall to zero.
  const cropped = cropVolume(mask, expandBox(mask, maskBox, 1e-3));
  const box = expandBox(grid, computePointsBox(grid, getGridCorners(cropped)), 0);
  if (isBoxEmpty(box)) return new Int32Array();
  return convertBoxIndices(
    grid,
    box,
    listMaskIndices(resampleMask(createBoxGrid(grid, box), cropped)),
  );
}

/** The position of the voxel among `indices` that is nearest to `target`. */
export function findNearestPoint(
  grid: Grid,
  indices: ArrayLike<number>,
  target: Point<'world'>,
): Point<'world'> {
  const [nx, ny] = grid.shape;
  const [mx, my, mz] = grid.affine;
  let nearest: number | undefined;
  let minSquaredMm = Infinity;
  for (let position = 0; position < indices.length; position++) {
    const index = indices[position];
    const row = Math.floor(index / nx);
    const k = Math.floor(row / ny);
    const i = index - row * nx;
    const j = row - k * ny;
    const squaredMm =
      (mx[0] * i + mx[1] * j + mx[2] * k + mx[3] - target[0]) ** 2 +
      (my[0] * i + my[1] * j + my[2] * k + my[3] - target[1]) ** 2 +
      (mz[0] * i + mz[1] * j + mz[2] * k + mz[3] - target[2]) ** 2;
    if (squaredMm >= minSquaredMm) continue;
    nearest = index;
    minSquaredMm = squaredMm;
  }
  return nearest === undefined ? target : transformPoint(grid.affine, unravelIndex(grid, nearest));
}

/** The findings of at least `minVolumeMl`, largest first. An earlier candidate keeps shared voxels. */
export function rasteriseOutlines(
  candidates: readonly Candidate[],
  grid: Grid,
  plane: Plane,
  minVolumeMl: number,
): { findings: Finding[]; outlines: OutlineLabels } {
  const labels = new Uint16Array(countVoxels(grid));
  const outlined = candidates
    .flatMap(({ finding, mask, lowFlow }) => {
      const indices = listCoveredVoxels(grid, mask).filter((index) => !labels[index]);
      const volumeMl = convertVoxelsToMl(grid, indices.length);
      if (indices.length === 0 || volumeMl < minVolumeMl) return [];
      for (const index of indices) labels[index] = 1;
      const lowFlowMl = lowFlow && Math.min(volumeMl, computeMaskVolumeMm3(lowFlow) / 1000);
      const centre = findNearestPoint(grid, indices, finding.centre);
      const mirrorCentre = transformPoint(createReflection(plane), centre);
      return [
        {
          finding: { ...finding, centre, mirrorCentre, volumeMl, ...(lowFlow && { lowFlowMl }) },
          indices,
        },
      ];
    })
    .sort((a, b) => b.indices.length - a.indices.length);
  outlined.forEach(({ indices }, position) => {
    for (const index of indices) labels[index] = position + 1;
  });
  return { findings: outlined.map(({ finding }) => finding), outlines: createVolume(grid, labels) };
}
