import type { MotionEstimate, PairChoice, PairKind, ViewPose } from '@shared/results/cone-beam';
import { composeAffines, invertAffine, castAffine } from '@shared/geometry/affine';
import { transformPlane, type Plane } from '@shared/geometry/plane';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import { withScratch } from '../../kernels/scratch';
import { minimiseBfgs } from '../optimise/quasi-newton';
import type { Parameters } from '../optimise/search';
import { REDUCED_PIXELS, binProjectionsToSize, reduceProjections } from './binning';
import { measureObjectExtent } from './extent';
import { checkViewCount } from './find-plane';
import { getCamerasAt, createMotionCost, getPlaneAt, type MotionProblem } from './motion-cost';
import { POSE_SIZE, createMotionCurve, evaluatePose, getSplineSupport } from './motion-curve';
import { PLANE_SIZE } from './motion-derivatives';
import { choosePairs, comparePairs, computeInconsistency } from './pairs';
import {
  ZERO_POSE,
  applyPosesToCameras,
  computeMeanPose,
  createViewTransform,
  getViewPose,
  computeReprojectionErrorMm,
} from './poses';
import { sampleIndicesEvenly, selectViews, type Projections } from './projections';
import { computeRadonTables, type RadonFilter } from './radon-tables';
import { fitTrajectory } from './trajectory';
import { hasMoved, assessMotion, checkScanCoverage } from './quality';

export interface MotionEstimationOptions {
  /**
   * Evenly spaced from the first view to the last. More knots follow faster motion, but also more
   * noise.
   */
  readonly knots?: number;
  /** With a plane, mirrored pairs are used. It is refined along with the motion. */
  readonly plane?: Plane;
  readonly withoutAcquiredPairs?: boolean;
}

const DEFAULT_KNOTS = 14;
const MIN_VIEWS_PER_KNOT = 3;

interface MotionLevel extends RadonFilter {
  /** Along the detector's longer side. */
  readonly pixels: number;
  /** The number of pairs of each kind. */
  readonly pairs: number;
  /** Each round recomputes the pairs' weights, and evaluates the cost up to this many times. */
  readonly rounds: readonly number[];
}

/** The coarse level captures motion of up to a centimetre, and the fine level sets the accuracy. */
const COARSE: MotionLevel = { pixels: 80, sigmaPixels: 1.2, pairs: 1500, rounds: [3, 6, 20] };
const FINE: MotionLevel = {
  pixels: REDUCED_PIXELS,
  sigmaPixels: 1.2,
  pairs: 3000,
  rounds: [6, 35],
};
const MAX_VIEWS = 256;
const MEASURED_PAIRS = 3000;
/** In millimetres and degrees. */
const TOLERANCE = 0.002;

function fitLevel(
  problem: MotionProblem,
  start: Parameters,
  level: MotionLevel,
  progress: Progress,
): Parameters {
  const trials = level.rounds.reduce((a, b) => a + b);
  let trialCount = 0;
  const runRound = (from: Parameters, maxEvaluations: number): Parameters =>
    withScratch((scratch) => {
      const cost = createMotionCost(scratch, problem, from, level.pairs);
      const initial = cost(from);
      const costWithProgress: typeof cost = (parameters) => {
        progress('Estimating the motion', trialCount++ / trials);
        return parameters === from ? initial : cost(parameters);
      };
      const options = { steps: from.map(() => 1), tolerance: TOLERANCE, maxEvaluations };
      return minimiseBfgs(costWithProgress, from, initial.computeHessian(), options).parameters;
    });
  return level.rounds.reduce(runRound, start);
}

function measureInconsistencyChange(
  problem: MotionProblem,
  fitted: Parameters,
): MotionEstimate['inconsistency'] {
  const { tables } = problem;
  const measureInconsistency = (kind: PairKind, parameters: Parameters): number => {
    const cameras = getCamerasAt(problem, parameters);
    const pairs = choosePairs(cameras, tables.cameras.length, kind, MEASURED_PAIRS);
    return computeInconsistency(comparePairs(tables, cameras, pairs));
  };
  const zeroMotion = fitted.map(() => 0);
  const acquired = {
    before: measureInconsistency('acquired', zeroMotion),
    after: measureInconsistency('acquired', fitted),
  };
  if (!problem.plane) return { acquired };
  // An improvement that comes from refining the plane alone is not evidence of motion.
  const planeAlone = fitted.map((value, i) => (i < fitted.length - PLANE_SIZE ? 0 : value));
  const before = Math.min(
    measureInconsistency('mirrored', zeroMotion),
    measureInconsistency('mirrored', planeAlone),
  );
  return { acquired, mirrored: { before, after: measureInconsistency('mirrored', fitted) } };
}

/** The smooth rigid motion under which the views agree best with each other. */
export function estimateMotion(
  projections: Projections,
  { knots = DEFAULT_KNOTS, plane, withoutAcquiredPairs }: MotionEstimationOptions = {},
  progress: Progress = ignoreProgress,
): MotionEstimate {
  checkViewCount(projections);
  const { cameras } = projections;
  const trajectory = fitTrajectory(cameras);
  const { centre } = trajectory;
  const usedViews = sampleIndicesEvenly(cameras.length, MAX_VIEWS);
  const curve = createMotionCurve(
    cameras.length,
    Math.min(knots, Math.floor(usedViews.length / MIN_VIEWS_PER_KNOT)),
  );
  const supports = usedViews.map((view) => getSplineSupport(curve, view));
  const fine = reduceProjections(selectViews(projections, usedViews));
  const extent = measureObjectExtent(fine);
  const pairs: PairChoice = !plane ? 'acquired' : withoutAcquiredPairs ? 'mirrored' : 'both';
  const kinds: PairKind[] = pairs === 'both' ? ['acquired', 'mirrored'] : [pairs];

  const withMotionProblem = <T>(
    level: MotionLevel,
    levelProgress: Progress,
    action: (problem: MotionProblem, remainingProgress: Progress) => T,
  ): T =>
    withScratch((scratch) => {
      const tables = computeRadonTables(
        scratch,
        binProjectionsToSize(fine, level.pixels),
        extent,
        level,
        scaleProgress(levelProgress, 0, 0.3),
      );
      return action(
        { tables, supports, centre, plane, kinds },
        scaleProgress(levelProgress, 0.3, 1),
      );
    });

  const zeroMotion = new Array<number>(curve.controls * POSE_SIZE + PLANE_SIZE).fill(0);
  const coarseFit = withMotionProblem(
    COARSE,
    scaleProgress(progress, 0, 0.25),
    (problem, remainingProgress) => fitLevel(problem, zeroMotion, COARSE, remainingProgress),
  );
  const { fitted, inconsistency } = withMotionProblem(
    FINE,
    scaleProgress(progress, 0.25, 1),
    (problem, remainingProgress) => {
      const fitted = fitLevel(problem, coarseFit, FINE, remainingProgress);
      return { fitted, inconsistency: measureInconsistencyChange(problem, fitted) };
    },
  );

  const moved = hasMoved(inconsistency);
  const raw = cameras.map((_, view) => evaluatePose(fitted, getSplineSupport(curve, view)));
  // Moving the whole scan changes no pair, so the object is left at its mean position.
  const mean = createViewTransform(computeMeanPose(raw), centre);
  const poses = raw.map((pose): ViewPose =>
    moved
      ? getViewPose(composeAffines(createViewTransform(pose, centre), invertAffine(mean)), centre)
      : ZERO_POSE,
  );
  return {
    poses,
    moved,
    pairs,
    plane:
      plane && moved
        ? transformPlane(castAffine<'world', 'world'>(mean), getPlaneAt(plane, fitted)!)
        : plane,
    inconsistency,
    meanShiftMm: computeReprojectionErrorMm(
      cameras,
      applyPosesToCameras(cameras, poses, centre),
      centre,
    ),
    quality: assessMotion(inconsistency, checkScanCoverage(extent, trajectory)),
  };
}
