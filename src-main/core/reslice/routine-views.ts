import { transformPoint, composeAffines, createAffine, type Affine } from '@shared/geometry/affine';
import { getGridCorners, findNearestAxes, getSpacingMm, type Grid } from '@shared/geometry/grid';
import { vec3, type Vec3 } from '@shared/geometry/vector';
import type { Orientation } from '@shared/scans/series';
import { extractHeadMask, measureSubject } from '../plane/subject-size';
import type { Mask, Volume } from '../volume/volume';
import { reorderGrid, type SliceGrid } from './slice-grid';
import { checkSliceThickness } from './slice-limits';

// The series that a radiologist reads: thick slices in three directions, of the head alone.

/** For an adult's head. */
const DEFAULT_THICKNESS_MM: Record<Orientation, number> = { axial: 5, coronal: 3, sagittal: 3 };
/** A margin for the nose and the ears, which the head's mask rounds off. */
const MARGIN_MM = 12;
/** From the crown to below the chin. */
const HEAD_HEIGHT_MM = 230;
const THROUGH_AXIS: Record<Orientation, number> = { sagittal: 0, coronal: 1, axial: 2 };

interface Bounds {
  readonly low: Vec3;
  readonly high: Vec3;
}

/** The straightened head's box, symmetric about its plane. Every series of a study shares it. */
export interface HeadBox extends Bounds {
  /** The head's size relative to an adult's. */
  readonly scale: number;
}

const computeBounds = (points: readonly Vec3[]): Bounds => ({
  low: vec3((axis) => points.reduce((minimum, point) => Math.min(minimum, point[axis]), Infinity)),
  high: vec3((axis) =>
    points.reduce((maximum, point) => Math.max(maximum, point[axis]), -Infinity),
  ),
});

const computeFieldOfView = (grid: Grid, transform: Affine<'world', 'aligned'>): Bounds =>
  computeBounds(getGridCorners(grid).map((corner) => transformPoint(transform, corner)));

/** The first and last voxel of each row of the mask, which include its extremes in any direction. */
function listRowEnds(
  { shape: [nx, ny, nz], data }: Mask,
  affine: Affine<'voxel', 'aligned'>,
): Vec3[] {
  const ends: Vec3[] = [];
  for (let row = 0; row < ny * nz; row++) {
    const voxels = data.subarray(row * nx, (row + 1) * nx);
    if (!voxels.includes(1)) continue;
    for (const x of [voxels.indexOf(1), voxels.lastIndexOf(1)])
      ends.push(transformPoint(affine, [x, row % ny, Math.floor(row / ny)]));
  }
  return ends;
}

export function computeHeadBox(volume: Volume, transform: Affine<'world', 'aligned'>): HeadBox {
  const { scale } = measureSubject(volume);
  const mask = extractHeadMask(volume, HEAD_HEIGHT_MM);
  const inside = listRowEnds(mask, composeAffines(transform, mask.affine));
  const { low, high } =
    inside.length > 0 ? computeBounds(inside) : computeFieldOfView(volume, transform);
  const halfWidth = Math.max(-low[0], high[0]);
  const margin = MARGIN_MM * scale;
  return {
    low: vec3((axis) => (axis === 0 ? -halfWidth : low[axis]) - margin),
    high: vec3((axis) => (axis === 0 ? halfWidth : high[axis]) + margin),
    scale,
  };
}

export interface ViewOptions {
  readonly orientation: Orientation;
  /** The defaults are `DEFAULT_THICKNESS_MM` and the scan's smallest spacing. */
  readonly thicknessMm?: number;
  readonly pixelMm?: number;
}

/** The scan's voxel size along each axis of the straightened head. */
export function getAlignedSpacingMm(grid: Grid, transform: Affine<'world', 'aligned'>): Vec3 {
  const nearest = findNearestAxes({
    shape: grid.shape,
    affine: composeAffines(transform, grid.affine),
  });
  return vec3((axis) => getSpacingMm(grid)[nearest[axis]]);
}

/**
 * The grid of one view of a scan. Slice positions are the same in every series of the study, with
 * one sagittal slice in the plane. Slices beyond this scan are omitted, and if all are, the result
 * is undefined.
 */
export function createRoutineViewGrid(
  grid: Grid,
  transform: Affine<'world', 'aligned'>,
  box: HeadBox,
  { orientation, thicknessMm, pixelMm }: ViewOptions,
): SliceGrid<'aligned'> | undefined {
  const through = THROUGH_AXIS[orientation];
  const spacingMm = getAlignedSpacingMm(grid, transform);
  const defaultMm = Number((DEFAULT_THICKNESS_MM[orientation] * box.scale).toPrecision(1));
  const size = vec3((axis) =>
    axis === through ? (thicknessMm ?? defaultMm) : (pixelMm ?? Math.min(...spacingMm)),
  );
  const centre = vec3((axis) => (box.low[axis] + box.high[axis]) / 2);
  const halfCount = vec3((axis) => Math.ceil((box.high[axis] - centre[axis]) / size[axis] - 0.5));
  const field = computeFieldOfView(grid, transform);
  const countStepsTo = (ends: Vec3): number => (ends[through] - centre[through]) / size[through];
  const first = vec3((axis) =>
    Math.max(-halfCount[axis], axis === through ? Math.ceil(countStepsTo(field.low)) : -Infinity),
  );
  const last = vec3((axis) =>
    Math.min(halfCount[axis], axis === through ? Math.floor(countStepsTo(field.high)) : Infinity),
  );
  const misses = box.low.some(
    (low, axis) => field.high[axis] < low || field.low[axis] > box.high[axis],
  );
  if (misses || last[through] < first[through]) return undefined;
  checkSliceThickness(grid, size[through], last[through] - first[through] + 1);
  const origin = vec3((axis) => centre[axis] + first[axis] * size[axis]);
  const upright: Grid<'aligned'> = {
    shape: vec3((axis) => last[axis] - first[axis] + 1),
    affine: createAffine([size[0], 0, 0], [0, size[1], 0], [0, 0, size[2]], origin),
  };
  const samplesPerSlice = Math.max(1, Math.ceil(size[through] / spacingMm[through] - 1e-4));
  return { ...reorderGrid(upright, orientation), samplesPerSlice };
}
