import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { ProjectionPlane } from '@shared/results/cone-beam';
import { InputError } from '@shared/errors';
import { recentrePlane, createPlane, getPlaneAngleDeg, type Plane } from '@shared/geometry/plane';
import {
  addScaled,
  dot,
  createPerpendicularAxes,
  subtract,
  type Vec3,
} from '@shared/geometry/vector';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { withScratch } from '../../kernels/scratch';
import { selectBestDistinct } from '../optimise/best-distinct';
import { fitResiduals } from '../optimise/levenberg-marquardt';
import { sampleHemisphere } from '../plane/direction';
import { REDUCED_PIXELS, binProjectionsToSize, reduceProjections } from './binning';
import { measureScanInconsistency } from './consistency';
import { measureObjectExtent, type ObjectExtent } from './extent';
import { createMirrorAgreement, type MirrorAgreement } from './mirror-agreement';
import { assessProjectionPlane } from './quality';
import { perturbPlane } from './poses';
import { sampleIndicesEvenly, selectViews, type Projections } from './projections';
import { computeRadonTables, type RadonFilter } from './radon-tables';
import { fitTrajectory } from './trajectory';

interface SearchLevel extends RadonFilter {
  /** Along the detector's longer side. */
  readonly pixels: number;
  readonly views: number;
  readonly normals: number;
  readonly planesPerNormal: number;
}

/** The first level is blurred enough to converge from 8° away, and the last sets the accuracy. */
const SEARCH: SearchLevel = {
  pixels: 64,
  views: 64,
  sigmaPixels: 1,
  normals: 90,
  planesPerNormal: 16,
};
const SELECTION: SearchLevel = {
  pixels: 128,
  views: 128,
  sigmaPixels: 1,
  surround: 3,
  normals: 400,
  planesPerNormal: 32,
};
const REFINEMENT: SearchLevel = {
  pixels: REDUCED_PIXELS,
  views: 256,
  sigmaPixels: 1.2,
  surround: 3,
  normals: 2500,
  planesPerNormal: 48,
};

/** About 6° apart. */
const SEARCHED_NORMALS = 600;
/**
 * In object radii. The plane contains the centre of mass, unless truncation or a couch biases that.
 */
const SEARCHED_OFFSETS = [0, -0.06, 0.06, -0.14, 0.14];
const CANDIDATES = 6;
const DISTINCT_DEG = 12;
/** A residual of this fraction of a typical value is treated as asymmetry, and gets half weight. */
const OUTLIER_SCALE = 0.5;
/** Views coarser than a level's need fewer planes, down to this fraction. */
const MIN_DETAIL = 0.25;
const MIN_VIEWS = 8;

interface ScoredPlane {
  readonly plane: Plane;
  readonly score: number;
}

const selectCandidates = (scored: readonly ScoredPlane[]): ScoredPlane[] =>
  selectBestDistinct(
    scored,
    CANDIDATES,
    ({ score }) => score,
    (a, b) => getPlaneAngleDeg(a.plane, b.plane) <= DISTINCT_DEG,
  );

function refinePlane(
  computeResiduals: MirrorAgreement['computeResiduals'],
  start: Plane,
  tolerance: number,
): Plane {
  const { parameters } = fitResiduals(
    (change) => computeResiduals(perturbPlane(start, change)),
    [0, 0, 0],
    {
      steps: [10, 10, 10],
      tolerance: tolerance / 10,
      maxEvaluations: 25,
      outlierScale: OUTLIER_SCALE,
    },
  );
  return perturbPlane(start, parameters);
}

const refineCandidates = (
  agreement: MirrorAgreement,
  starts: readonly ScoredPlane[],
): ScoredPlane[] =>
  selectCandidates(
    starts
      .map(({ plane }) => refinePlane(agreement.computeResiduals, plane, 0.02))
      .map((plane) => ({ plane, score: agreement.computeScore(plane) })),
  );

function searchGlobally(
  agreement: MirrorAgreement,
  { centre, radiusMm }: ObjectExtent,
): ScoredPlane[] {
  const scored = sampleHemisphere(SEARCHED_NORMALS)
    .flatMap((normal) =>
      SEARCHED_OFFSETS.map((fraction) =>
        createPlane(addScaled(centre, normal, fraction * radiusMm), normal),
      ),
    )
    .map((plane) => ({ plane, score: agreement.computeScore(plane) }));
  return refineCandidates(agreement, selectCandidates(scored));
}

/** Half the angle between the planes that opposite sides of the object give, at worst. */
function estimateUncertaintyDeg(
  { computeResiduals, listFootPoints }: MirrorAgreement,
  plane: Plane,
): number {
  const footPoints = listFootPoints();
  const fitSide = (towards: Vec3, side: number): Plane => {
    const isIncluded = footPoints.map((foot) =>
      Number(side * dot(subtract(foot, plane.point), towards) > 0),
    );
    const computeSideResiduals = (candidate: Plane): Float32Array => {
      const residuals = computeResiduals(candidate);
      for (let i = 0; i < residuals.length; i++) residuals[i] *= isIncluded[i];
      return residuals;
    };
    return refinePlane(computeSideResiduals, plane, 0.02);
  };
  const measureDisagreementDeg = (towards: Vec3): number =>
    getPlaneAngleDeg(fitSide(towards, 1), fitSide(towards, -1));
  return Math.max(...createPerpendicularAxes(plane.normal).map(measureDisagreementDeg)) / 2;
}

export function checkViewCount({ cameras }: Projections): void {
  if (cameras.length >= MIN_VIEWS) return;
  throw new InputError(
    createDiagnostic('cone-beam.too-few-views', {
      viewCount: cameras.length,
      minViewCount: MIN_VIEWS,
    }),
  );
}

/** The plane under which the mirrored views agree best with the acquired ones. */
export function searchProjectionPlane(
  projections: Projections,
  progress: Progress = ignoreProgress,
): ProjectionPlane {
  checkViewCount(projections);
  const trajectory = fitTrajectory(projections.cameras);
  const subsampleViews = (from: Projections, maxCount: number): Projections =>
    selectViews(from, sampleIndicesEvenly(from.cameras.length, maxCount));
  const inOrder = selectViews(projections, trajectory.order);
  const fine = reduceProjections(subsampleViews(inOrder, REFINEMENT.views));
  const extent = measureObjectExtent(fine);
  const runLevel = <T>(
    level: SearchLevel,
    from: number,
    to: number,
    action: (a: MirrorAgreement) => T,
  ): T =>
    withScratch((scratch) => {
      const views = binProjectionsToSize(subsampleViews(fine, level.views), level.pixels);
      const tables = computeRadonTables(
        scratch,
        views,
        extent,
        level,
        scaleProgress(progress, from, to),
      );
      progress('Comparing mirrored views', to);
      const detail = Math.max(views.width, views.height) / level.pixels;
      const normals = Math.round(level.normals * Math.max(MIN_DETAIL, detail));
      return action(createMirrorAgreement(scratch, tables, normals, level.planesPerNormal));
    });

  const starts = runLevel(SEARCH, 0, 0.1, (agreement) => searchGlobally(agreement, extent));
  const {
    best,
    rival: runnerUp,
    uncertaintyDeg,
  } = runLevel(SELECTION, 0.2, 0.3, (agreement) => {
    const [best, runnerUp] = refineCandidates(agreement, starts);
    return { best, rival: runnerUp, uncertaintyDeg: estimateUncertaintyDeg(agreement, best.plane) };
  });
  const plane = runLevel(REFINEMENT, 0.4, 0.9, ({ computeResiduals }) =>
    refinePlane(computeResiduals, best.plane, 5e-4),
  );
  return assessProjectionPlane({
    plane: recentrePlane(plane, extent.centre),
    symmetry: best.score,
    margin: best.score - Math.max(0, runnerUp?.score ?? 0),
    uncertaintyDeg,
    inconsistency: measureScanInconsistency(binProjectionsToSize(fine, SELECTION.pixels)),
    extent,
    trajectory,
  });
}
