import type { PairKind } from '@shared/results/cone-beam';
import type { Plane } from '@shared/geometry/plane';
import { normalise, subtract, type Vec3 } from '@shared/geometry/vector';
import type { Scratch } from '../../kernels/scratch';
import type { SmoothCost } from '../optimise/quasi-newton';
import { perturbParameter, type Parameters } from '../optimise/search';
import { getSourcePosition, type Camera } from './camera';
import { POSE_SIZE, evaluatePose, type SplineSupport } from './motion-curve';
import {
  PLANE_SIZE,
  addPairHessian,
  addPairGradient,
  lineariseCamera,
  mirrorLinearCameras,
  type LinearCamera,
} from './motion-derivatives';
import {
  LOSS_INDEX,
  SQUARED_ERROR_INDEX,
  WEIGHT_INDEX,
  choosePairs,
  createPairComparer,
  sumOverPairs,
  withMirroredCameras,
} from './pairs';
import { ZERO_POSE, applyPosesToCameras, perturbPlane } from './poses';
import type { RadonTables } from './radon-tables';

/** The parameters are the curve's control poses, followed by three that perturb the plane. */
export interface MotionProblem {
  readonly tables: RadonTables;
  /** One for each of the tables' views. */
  readonly supports: readonly SplineSupport[];
  readonly centre: Vec3;
  readonly plane?: Plane;
  readonly kinds: readonly PairKind[];
}

export interface MotionCost extends SmoothCost {
  computeHessian(): Parameters[];
}

/**
 * The effective number of independent measurements of each kind of pair. Asymmetry of the object
 * biases many mirrored pairs in the same way, so theirs is lower.
 */
export const EFFECTIVE_PAIR_COUNT: Record<PairKind, number> = { acquired: 30_000, mirrored: 2000 };
/** Priors that keep unconstrained motion small and smooth, in millimetres and degrees. */
const MOTION_PRIOR_SD = 3;
const CURVATURE_PRIOR_SD = 1.5;
const GAUGE_PRIOR_SD = 0.002;

/** A weighted sum of parameters that is penalised for differing from 0. */
type PenaltyTerm = readonly (readonly [place: number, weight: number])[];

/**
 * The pairs are invariant to a rigid transform and a scaling of the whole scan, so those seven
 * degrees of freedom are fixed.
 */
function createGaugePenalties(
  { tables, supports, centre }: MotionProblem,
  size: number,
): PenaltyTerm[] {
  const meanAlong = (direction: (view: number) => readonly number[]): PenaltyTerm => {
    const sums = new Array<number>(size).fill(0);
    supports.forEach(({ first, weights }, view) =>
      direction(view).forEach((part, i) =>
        weights.forEach((weight, k) => (sums[(first + k) * POSE_SIZE + i] += weight * part)),
      ),
    );
    return sums.map((sum, index) => [index, sum / (supports.length * GAUGE_PRIOR_SD)]);
  };
  return [
    ...ZERO_POSE.map((_, i) => meanAlong(() => perturbParameter(ZERO_POSE, i, 1))),
    meanAlong((view) => normalise(subtract(getSourcePosition(tables.cameras[view]), centre))),
  ];
}

function createPenalties(problem: MotionProblem, size: number): PenaltyTerm[] {
  const magnitudePenalties = Array.from({ length: size }, (_, i): PenaltyTerm => [
    [i, 1 / MOTION_PRIOR_SD],
  ]);
  const curvaturePenalties = Array.from(
    { length: size - PLANE_SIZE - 2 * POSE_SIZE },
    (_, i): PenaltyTerm =>
      [1, -2, 1].map((weight, k) => [i + k * POSE_SIZE, weight / CURVATURE_PRIOR_SD]),
  );
  return [...magnitudePenalties, ...curvaturePenalties, ...createGaugePenalties(problem, size)];
}

export const getPlaneAt = (plane: Plane | undefined, parameters: Parameters): Plane | undefined =>
  plane && perturbPlane(plane, parameters.slice(-PLANE_SIZE));

export function getCamerasAt(problem: MotionProblem, parameters: Parameters): readonly Camera[] {
  const poses = problem.supports.map((support) => evaluatePose(parameters, support));
  const moved = applyPosesToCameras(problem.tables.cameras, poses, problem.centre);
  return withMirroredCameras(moved, getPlaneAt(problem.plane, parameters));
}

function lineariseCameras(
  { tables, supports, centre, plane }: MotionProblem,
  parameters: Parameters,
): LinearCamera[] {
  const acquired = supports.map((support, view) =>
    lineariseCamera(tables.cameras[view], support, evaluatePose(parameters, support), centre),
  );
  if (!plane) return acquired;
  return [...acquired, ...mirrorLinearCameras(acquired, plane, parameters.slice(-PLANE_SIZE))];
}

/**
 * Each kind's loss is normalised by its value at `start`, so mirrored pairs dominate for a
 * symmetric object, and count little for an asymmetric one.
 */
export function createMotionCost(
  scratch: Scratch,
  problem: MotionProblem,
  start: Parameters,
  maxPairs: number,
): (parameters: Parameters) => MotionCost {
  const { tables, kinds } = problem;
  const first = getCamerasAt(problem, start);
  const penalties = createPenalties(problem, start.length);
  const sets = kinds.map((kind) => {
    const pairs = choosePairs(first, tables.cameras.length, kind, maxPairs);
    const compare = createPairComparer(scratch, tables, first, pairs);
    const sums = compare(first);
    const outlierScale = Math.sqrt(
      sumOverPairs(sums, SQUARED_ERROR_INDEX) / sumOverPairs(sums, WEIGHT_INDEX),
    );
    return {
      pairs,
      compare,
      outlierScale,
      weight: EFFECTIVE_PAIR_COUNT[kind] / sumOverPairs(sums, SQUARED_ERROR_INDEX),
    };
  });
  return (parameters) => {
    const cameras = getCamerasAt(problem, parameters);
    const compared = sets.map(({ pairs, compare, outlierScale, weight }) => {
      const sums = compare(cameras, { outlierScale });
      return { pairs, sums, weight, cost: weight * sumOverPairs(sums, LOSS_INDEX) };
    });
    const penaltyResiduals = penalties.map((terms) =>
      terms.reduce((sum, [i, w]) => sum + w * parameters[i], 0),
    );
    const costs = [
      ...compared.map(({ cost }) => cost),
      ...penaltyResiduals.map((residual) => residual ** 2),
    ];
    return {
      cost: costs.reduce((a, b) => a + b) / 2,
      computeGradient() {
        const gradient = start.map(() => 0);
        const linearCameras = lineariseCameras(problem, parameters);
        for (const set of compared) addPairGradient(gradient, linearCameras, set);
        penalties.forEach((terms, r) =>
          terms.forEach(([i, w]) => (gradient[i] += w * penaltyResiduals[r])),
        );
        return gradient;
      },
      computeHessian() {
        const hessian = start.map(() => start.map(() => 0));
        const linearCameras = lineariseCameras(problem, parameters);
        for (const { pairs, compare, outlierScale, weight } of sets) {
          const sums = compare(cameras, { outlierScale, hasHessian: true });
          addPairHessian(hessian, linearCameras, { pairs, sums, weight });
        }
        for (const terms of penalties) {
          for (const [i, a] of terms) for (const [j, b] of terms) hessian[i][j] += a * b;
        }
        return hessian;
      },
    };
  };
}
