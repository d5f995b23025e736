import type { Shape } from '@shared/geometry/grid';
import { distance, type Vec3 } from '@shared/geometry/vector';
import { mean } from '../../../core/statistics';
import type { StackGeometry } from '../stack/geometry';
import { groupIntoArrays } from '../stack/lines';
import type { VoxelRun } from './label-map';

/** A polygon, polyline or point, in voxel coordinates. */
export interface Contour {
  readonly points: readonly Vec3[];
  readonly isClosed: boolean;
}

/** Contours whose slice coordinates differ by less than this lie in the same plane. */
const PLANE_TOLERANCE_SLICES = 0.1;
/** Bounds the work for a line segment with damaged coordinates. */
const MAX_LINE_STEPS = 10_000;

const getSliceCoordinate = ({ points }: Contour): number => mean(points.map(([, , k]) => k));

/** Duplicates are removed, since the even-odd rule would cancel them. */
function groupByPlane(contours: readonly Contour[]): Contour[][] {
  const sorted = groupIntoArrays(contours, ({ points }) => points.join())
    .map(([contour]) => ({ contour, k: getSliceCoordinate(contour) }))
    .sort((a, b) => a.k - b.k);
  const planes: Contour[][] = [];
  let planeK = -Infinity;
  for (const { contour, k } of sorted) {
    if (k - planeK > PLANE_TOLERANCE_SLICES) {
      planeK = k;
      planes.push([]);
    }
    planes[planes.length - 1].push(contour);
  }
  return planes;
}

/** The pixels whose centres lie inside an odd number of the polygons, so an inner one is a hole. */
function fillPolygons(polygons: readonly Contour[], [columns, rows]: Shape): VoxelRun[] {
  const crossingsByRow = new Map<number, number[]>();
  for (const { points } of polygons) {
    points.forEach(([x0, y0], index) => {
      const [x1, y1] = points[(index + 1) % points.length];
      const endRow = Math.min(Math.ceil(Math.max(y0, y1)), rows);
      for (let row = Math.max(Math.ceil(Math.min(y0, y1)), 0); row < endRow; row++) {
        crossingsByRow.getOrInsert(row, []).push(x0 + ((row - y0) * (x1 - x0)) / (y1 - y0));
      }
    });
  }
  const runs: VoxelRun[] = [];
  for (const [row, crossings] of crossingsByRow) {
    crossings.sort((a, b) => a - b);
    for (let index = 0; index < crossings.length; index += 2) {
      const start = Math.max(Math.ceil(crossings[index]), 0);
      const end = Math.min(Math.ceil(crossings[index + 1]), columns);
      if (start < end) runs.push([row * columns + start, row * columns + end]);
    }
  }
  return runs;
}

/** The voxels that a polyline passes through, or the voxel that contains a point. */
function drawPolyline({ points }: Contour, shape: Shape): VoxelRun[] {
  const runs: VoxelRun[] = [];
  points.forEach((from, index) => {
    const to = points[index + 1] ?? from;
    const stepCount = Math.min(Math.ceil(2 * distance(from, to)) || 1, MAX_LINE_STEPS);
    for (let step = 0; step < stepCount; step++) {
      const voxel = from.map((start, axis) =>
        Math.round(start + ((to[axis] - start) * step) / stepCount),
      );
      if (voxel.some((coordinate, axis) => coordinate < 0 || coordinate >= shape[axis])) continue;
      const start = (voxel[2] * shape[1] + voxel[1]) * shape[0] + voxel[0];
      runs.push([start, start + 1]);
    }
  });
  return runs;
}

/**
 * The grid slices that a contour plane fills: the nearest one and, where the acquired slices are
 * unevenly spaced, the interpolated ones that are nearest to the contour's acquired slice.
 */
function getFilledSlices(k: number, { grid, positions = [] }: StackGeometry): number[] {
  const slices = new Set([Math.round(k)]);
  const index = positions.findIndex((position) => Math.abs(position - k) <= PLANE_TOLERANCE_SLICES);
  if (index >= 0) {
    const position = positions[index];
    const low = ((positions[index - 1] ?? position) + position) / 2;
    const high = ((positions[index + 1] ?? position) + position) / 2;
    for (let slice = Math.ceil(low); slice < high; slice++) slices.add(slice);
  }
  return [...slices].filter((slice) => slice >= 0 && slice < grid.shape[2]);
}

/** The voxels of one structure. Each closed contour must be parallel to the slices. */
export function rasteriseContours(
  contours: readonly Contour[],
  geometry: StackGeometry,
): VoxelRun[] {
  const { shape } = geometry.grid;
  const sliceSize = shape[0] * shape[1];
  const filledRuns = groupByPlane(contours.filter(({ isClosed }) => isClosed)).flatMap((plane) => {
    const pixelRuns = fillPolygons(plane, shape);
    return getFilledSlices(getSliceCoordinate(plane[0]), geometry).flatMap((slice) =>
      pixelRuns.map(([start, end]): VoxelRun => [
        slice * sliceSize + start,
        slice * sliceSize + end,
      ]),
    );
  });
  // A structure that is too small to contain a voxel centre is kept as its outline.
  const lines = filledRuns.length > 0 ? contours.filter(({ isClosed }) => !isClosed) : contours;
  return filledRuns.concat(lines.flatMap((line) => drawPolyline(line, shape)));
}
