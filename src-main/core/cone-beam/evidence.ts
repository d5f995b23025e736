// The data for the window: the curves of one pair, and the inconsistency of every pair.
import type { ConsistencyGrid, PairEvidence } from '@shared/results/cone-beam';
import type { Plane } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE, addScaled, scale } from '@shared/geometry/vector';
import { ignoreProgress, type Progress } from '@shared/progress';
import { getDetectorLine, getSourcePosition } from './camera';
import { withRadonTables } from './consistency';
import type { ObjectExtent } from './extent';
import {
  SUMS_PER_PAIR,
  comparePairs,
  computeInconsistency,
  hasUsableBaseline,
  computePairCurves,
  getEpipolarPencil,
  withMirroredCameras,
  type ViewPair,
} from './pairs';
import { sampleIndicesEvenly, selectViews, type Projections } from './projections';

const GRID_VIEWS = 62;
const GRID_PIXELS = 160;
const PAIR_PIXELS = 320;
/** The angles of the drawn planes, as fractions of the pencil's half angle. */
const DRAWN_FRACTIONS = [-0.7, -0.35, 0, 0.35, 0.7];

/** Row by row: acquired pairs below the diagonal, and mirrored pairs on and above it. */
export function computeConsistencyGrid(
  projections: Projections,
  plane: Plane,
  progress: Progress = ignoreProgress,
): ConsistencyGrid {
  const views = sampleIndicesEvenly(projections.cameras.length, GRID_VIEWS);
  const size = views.length;
  const sources = withMirroredCameras(selectViews(projections, views).cameras, plane).map(
    getSourcePosition,
  );
  const pairs = views
    .flatMap((_, row) =>
      views.map((_, column): ViewPair => [row, column < row ? column : size + column]),
    )
    .filter((pair) => hasUsableBaseline(sources, pair));
  const sums = withRadonTables(
    selectViews(projections, views),
    GRID_PIXELS,
    (tables) => comparePairs(tables, withMirroredCameras(tables.cameras, plane), pairs),
    progress,
  );
  const values = new Float32Array(size * size).fill(NaN);
  pairs.forEach(([row, column], i) => {
    values[row * size + (column % size)] = computeInconsistency(
      sums.subarray(i * SUMS_PER_PAIR, (i + 1) * SUMS_PER_PAIR),
    );
  });
  return { size, values };
}

/** Compares two views, the second as its mirror image if `plane` is given. */
export function computePairEvidence(
  projections: Projections,
  views: readonly [number, number],
  extent: ObjectExtent,
  plane?: Plane,
): PairEvidence | undefined {
  const pairViews = selectViews(projections, views);
  const pair: ViewPair = [0, plane ? 3 : 1];
  const cameras = withMirroredCameras(pairViews.cameras, plane);
  const sources = cameras.map(getSourcePosition);
  if (!hasUsableBaseline(sources, pair)) return undefined;
  const { middle, across, halfAngle } = getEpipolarPencil(sources[0], sources[pair[1]], extent);
  const planes = DRAWN_FRACTIONS.map((fraction) => {
    const normal = addScaled(
      scale(middle, Math.cos(fraction * halfAngle)),
      across,
      Math.sin(fraction * halfAngle),
    );
    const lines = pair.map((index) => getDetectorLine(cameras[index], normal));
    return { angleDeg: (fraction * halfAngle) / RADIANS_PER_DEGREE, lines };
  });
  return withRadonTables(pairViews, PAIR_PIXELS, (pairTables) => {
    const tables = { ...pairTables, extent };
    const centred = withMirroredCameras(tables.cameras, plane);
    const { angles, first, second } = computePairCurves(tables, centred, pair);
    return {
      planes,
      anglesDeg: angles.map((angle) => angle / RADIANS_PER_DEGREE),
      curves: [first, second],
      inconsistency: computeInconsistency(comparePairs(tables, centred, [pair])),
    };
  });
}
