import {
  composeAffines,
  createAffine,
  transformPoint,
  transformVector,
  type Affine,
} from '@shared/geometry/affine';
import type { Grid, Shape } from '@shared/geometry/grid';
import { dot, vec3 } from '@shared/geometry/vector';
import { getDetectorAxis, getPixelSizeAtPoint, projectToPixel, type Camera } from './camera';
import { sampleIndicesEvenly, type Projections } from './projections';
import { measureFanAngles, type FanAngles } from './redundancy';
import { fitTrajectory, type Trajectory } from './trajectory';

/** This many views outline the region that all views see to within 0.2% of its radius. */
const BOUNDARY_VIEW_COUNT = 48;
/** The default number of voxels along a grid's longest side. */
const DEFAULT_MAX_VOXELS_ACROSS = 256;

function transposeView(view: Float32Array, width: number, height: number): Float32Array {
  const transposed = new Float32Array(view.length);
  for (let v = 0; v < height; v++) {
    for (let u = 0; u < width; u++) transposed[u * height + v] = view[v * width + u];
  }
  return transposed;
}

/** The same views, with their rows along the trajectory, which is the way they are filtered. */
export function withRowsAlongTrajectory(
  projections: Projections,
  { axis }: Trajectory,
): Projections {
  const { width, height, cameras } = projections;
  const [across, down] = [0, 1].map((side) =>
    Math.abs(dot(getDetectorAxis(cameras[0], side), axis)),
  );
  if (across <= down) return projections;
  const swap: Affine = createAffine([0, 1, 0], [1, 0, 0], [0, 0, 1]);
  return {
    width: height,
    height: width,
    cameras: cameras.map((camera) => composeAffines(swap, camera)),
    view: (index) => transposeView(projections.view(index), width, height),
  };
}

/** The columns that an offset detector lacks before its first and after its last. */
export function countMissingColumns(
  { cameras, width }: Projections,
  { centre }: Trajectory,
  fan: FanAngles,
): [number, number] {
  if (!fan.isOffset) return [0, 0];
  const missingCount = Math.round(width - 1 - 2 * projectToPixel(cameras[0], centre)[0]);
  return [Math.max(0, missingCount), Math.max(0, -missingCount)];
}

/** For each row of voxels, the first that every view sees and the one after the last. */
export function computeVisibleSpans(
  pixelsFromVoxel: readonly Camera[],
  [width, height]: readonly number[],
  [nx, ny, nz]: Shape,
): Int32Array {
  const halfSpaces = sampleIndicesEvenly(pixelsFromVoxel.length, BOUNDARY_VIEW_COUNT).flatMap(
    (view) => {
      const [u, v, depth] = pixelsFromVoxel[view];
      const getBounds = (row: readonly number[], size: number): number[][] => [
        row.map((value, i) => value + depth[i] / 2),
        row.map((value, i) => (size - 0.5) * depth[i] - value),
      ];
      return [...getBounds(u, width), ...getBounds(v, height)];
    },
  );
  const spans = new Int32Array(2 * ny * nz);
  for (let row = 0; row < ny * nz; row++) {
    const y = row % ny;
    const z = Math.floor(row / ny);
    let low = 0;
    let high = nx - 1;
    for (const halfSpace of halfSpaces) {
      const height = halfSpace[1] * y + halfSpace[2] * z + halfSpace[3];
      if (halfSpace[0] > 0) low = Math.max(low, -height / halfSpace[0]);
      else if (halfSpace[0] < 0) high = Math.min(high, -height / halfSpace[0]);
      else if (height < 0) high = -1;
    }
    if (low <= high) spans.set([Math.ceil(low), Math.floor(high) + 1], 2 * row);
  }
  return spans;
}

export interface ReconstructionGridOptions {
  readonly voxelMm?: number;
  readonly shape?: Shape;
  /** If neither is given, the maximum number of voxels along the longest side. */
  readonly maxVoxelsAcross?: number;
}

/**
 * A grid along the output's axes that holds the field of view, centred on the isocentre or, with
 * `aboutPlane`, on the nearest point of x = 0.
 */
export function createReconstructionGrid(
  acquired: Projections,
  outputFromScanner: Affine,
  options: ReconstructionGridOptions & { aboutPlane?: boolean } = {},
): Grid {
  const trajectory = fitTrajectory(acquired.cameras);
  const projections = withRowsAlongTrajectory(acquired, trajectory);
  const fan = measureFanAngles(projections, trajectory);
  const [camera] = projections.cameras;
  const [du, dv] = getPixelSizeAtPoint(camera, trajectory.centre);
  const middle = projectToPixel(camera, trajectory.centre)[1];
  const halfLength = dv * Math.max(middle + 0.5, projections.height - 0.5 - middle);
  const radius = trajectory.radiusMm * Math.sin(Math.abs(fan.wide));
  const axis = transformVector(outputFromScanner, trajectory.axis);
  const centre = transformPoint(outputFromScanner, trajectory.centre);
  const offPlane = vec3((i) => (options.aboutPlane && i === 0 ? centre[0] : 0));
  const sides = vec3((i) => {
    const sine = Math.sqrt(Math.max(0, 1 - axis[i] ** 2));
    const halfExtent = radius * sine + halfLength * Math.abs(axis[i]);
    return 2 * (Math.min(halfExtent, Math.max(radius, halfLength)) + Math.abs(offPlane[i]));
  });
  const fittingMm = options.shape
    ? Math.max(...sides.map((side, i) => side / options.shape![i]))
    : Math.max(
        Math.min(du, dv),
        Math.max(...sides) / (options.maxVoxelsAcross ?? DEFAULT_MAX_VOXELS_ACROSS),
      );
  const mm = options.voxelMm ?? fittingMm;
  const shape = options.shape ?? vec3((i) => Math.ceil(sides[i] / mm - 1e-6));
  const origin = vec3((i) => centre[i] - offPlane[i] - (mm * (shape[i] - 1)) / 2);
  return { shape, affine: createAffine([mm, 0, 0], [0, mm, 0], [0, 0, mm], origin) };
}
