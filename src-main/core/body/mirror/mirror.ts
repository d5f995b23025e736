import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { DistanceSummary, MirrorMeasurements } from '@shared/results/body-result';
import { transformPoint, invertAffine } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { distance, norm, type Vec3 } from '@shared/geometry/vector';
import type { Mesh } from '@shared/geometry/mesh';
import { ignoreProgress, type Progress } from '@shared/progress';
import { createQuality } from '@shared/diagnostics/quality';
import { withScratch } from '../../../kernels/scratch';
import { getVertex } from '../../mesh/measure';
import { transformMesh, transformPositions } from '../../mesh/transform';
import { createSeededRandom } from '../../random';
import { mean, percentileOfSorted, withSortedValues } from '../../statistics';
import type { OrientedOrgan } from '../oriented-organ';
import { fitToSurface, type SurfaceTransform } from './fit-surface';
import { createMirrorStarts } from './starts';
import { createSurfaceIndex, type SurfaceIndex } from './surface-index';

export interface SurfaceMirrorFit {
  /** The healthy side, reflected and lying on the other, in the other's world. */
  readonly surface: Mesh;
  /** From each of its vertices to the other side's surface: positive outside that. */
  readonly distancesMm: Float32Array;
  readonly measurements: MirrorMeasurements;
}

/** Every start is fitted with few points, and the best few again with more. */
const SEARCH_STAGES = [
  { points: 150, maxIterations: 10, keptCount: 6 },
  { points: 600, maxIterations: 25, keptCount: 6 },
];
const VERTICES_PER_POINT = 10;
const FINAL_STAGE = { points: 5000, maxIterations: 30 };
/**
 * In radii of gyration: the limit of the median distance, and the distance at which two fits count
 * as different.
 */
const MAX_MEDIAN_DISTANCE_RADII = 0.035;
const MIN_POSE_DIFFERENCE_RADII = 0.25;
/**
 * A different fit whose residual is within this factor of the best one's makes the result
 * ambiguous.
 */
const AMBIGUOUS_RESIDUAL_RATIO = 1.15;

function sampleVertices(mesh: Mesh, count: number): Vec3[] {
  const random = createSeededRandom(1);
  const vertexCount = mesh.positions.length / 3;
  return Array.from({ length: count }, (_, k) =>
    getVertex(mesh, Math.floor(((k + random.uniform()) * vertexCount) / count)),
  );
}

const sampleVertexPositions = (mesh: Mesh, count: number): Float32Array =>
  new Float32Array(sampleVertices(mesh, count).flat());

/**
 * The power mean with exponent 1/2, in which an injured part weighs less than in the arithmetic
 * mean.
 */
const computeRobustDistanceMm = (distancesMm: Float32Array): number =>
  mean(distancesMm.map((distanceMm) => Math.sqrt(Math.abs(distanceMm)))) ** 2;

function summariseDistances(distancesMm: Float32Array): DistanceSummary {
  const magnitudes = new Float64Array(distancesMm.length);
  let squareSum = 0;
  for (let i = 0; i < magnitudes.length; i++) {
    magnitudes[i] = Math.abs(distancesMm[i]);
    squareSum += magnitudes[i] ** 2;
  }
  return withSortedValues(magnitudes, (sorted) => ({
    meanMm: mean(magnitudes),
    medianMm: percentileOfSorted(sorted, 0.5),
    rmsMm: Math.sqrt(squareSum / sorted.length),
    percentile95Mm: percentileOfSorted(sorted, 0.95),
    maxMm: percentileOfSorted(sorted, 1),
  }));
}

/** The reflections of the other side onto the healthy one that fit best, best first. */
function searchMirrorFits(
  healthy: OrientedOrgan,
  other: OrientedOrgan,
  surfaceIndex: SurfaceIndex,
  progress: Progress,
): { transform: SurfaceTransform; residualMm: number }[] {
  let fits = createMirrorStarts(healthy, other).map((transform) => ({
    transform,
    residualMm: Infinity,
  }));
  SEARCH_STAGES.forEach(({ points: count, maxIterations, keptCount }, stageIndex) => {
    const points = sampleVertexPositions(other.surface, count);
    const planes = surfaceIndex.createTangentPlaneFinder(VERTICES_PER_POINT * count);
    fits = fits
      .map((fit, i, all) => {
        progress(
          'Fitting the mirror image',
          (stageIndex + i / all.length) / (SEARCH_STAGES.length + 1),
        );
        const transform = fitToSurface(points, planes, fit.transform, maxIterations);
        const distancesMm = surfaceIndex.computeSignedDistancesMm(
          transformPositions(points, transform),
        );
        return { transform, residualMm: computeRobustDistanceMm(distancesMm) };
      })
      .sort((a, b) => a.residualMm - b.residualMm)
      .slice(0, keptCount);
  });
  return fits;
}

function checkMirrorFit(
  other: OrientedOrgan,
  [best, ...rest]: ReturnType<typeof searchMirrorFits>,
  medianMm: number,
): Diagnostic[] {
  const radiusMm = norm(other.frame.spreadMm);
  if (
    medianMm >
    Math.max(MAX_MEDIAN_DISTANCE_RADII * radiusMm, Math.max(...getSpacingMm(other.mask)) / 2)
  ) {
    return [createDiagnostic('body.mirror-fit-poor', { medianMm })];
  }
  const points = sampleVertices(other.surface, 50);
  const computePoseDifferenceMm = ({ transform }: { transform: SurfaceTransform }): number =>
    mean(
      points.map((point) =>
        distance(transformPoint(transform, point), transformPoint(best.transform, point)),
      ),
    );
  const isAmbiguous = rest.some(
    (fit) =>
      fit.residualMm < AMBIGUOUS_RESIDUAL_RATIO * best.residualMm &&
      computePoseDifferenceMm(fit) > MIN_POSE_DIFFERENCE_RADII * radiusMm,
  );
  return isAmbiguous ? [createDiagnostic('body.mirror-fit-ambiguous')] : [];
}

/**
 * Reflects the healthy side and fits it rigidly to the other. Distances are measured from the other
 * side to the healthy one, so that a missing part does not bias the fit.
 */
export function fitMirrorImage(
  healthy: OrientedOrgan,
  other: OrientedOrgan,
  progress: Progress = ignoreProgress,
): SurfaceMirrorFit {
  return withScratch((scratch) => {
    const surfaceIndex = createSurfaceIndex(scratch, healthy.surface);
    const fits = searchMirrorFits(healthy, other, surfaceIndex, progress);
    const healthyFromOther = fitToSurface(
      sampleVertexPositions(other.surface, FINAL_STAGE.points),
      surfaceIndex.createTangentPlaneFinder(),
      fits[0].transform,
      FINAL_STAGE.maxIterations,
    );
    progress('Measuring the distances', 0.8);
    const transform = invertAffine(healthyFromOther);
    const surface = transformMesh(healthy.surface, transform);
    const otherIndex =
      other === healthy ? surfaceIndex : createSurfaceIndex(scratch, other.surface);
    const distancesMm = otherIndex.computeSignedDistancesMm(surface.positions);
    const otherToMirrored = summariseDistances(
      surfaceIndex.computeSignedDistancesMm(
        transformPositions(other.surface.positions, healthyFromOther),
      ),
    );
    const quality = createQuality(checkMirrorFit(other, fits, otherToMirrored.medianMm), [
      createDiagnostic('body.mirror-fit-unique'),
    ]);
    return {
      surface,
      distancesMm,
      measurements: {
        transform,
        mirroredToOther: summariseDistances(distancesMm),
        otherToMirrored,
        quality,
      },
    };
  });
}
