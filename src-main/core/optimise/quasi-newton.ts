import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import {
  DEFAULT_TOLERANCE,
  getMaxNormInSteps,
  type Minimum,
  type Parameters,
  type SearchOptions,
} from './search';

export interface SmoothCost {
  readonly cost: number;
  /** Called only at points that the search accepts. */
  computeGradient(): Parameters;
}

interface Secant {
  readonly update: Parameters;
  readonly gradientChange: Parameters;
  readonly curvature: number;
}

const MAX_EVALUATIONS = 100;
/** An update that increases the cost is scaled by this factor, at most this many times. */
const BACKTRACK_FACTOR = 0.3;
const MAX_BACKTRACK_COUNT = 3;

const dot = (a: Parameters, b: Parameters): number => a.reduce((sum, x, i) => sum + x * b[i], 0);
const addMultiple = (a: Parameters, factor: number, b: Parameters): Parameters =>
  a.map((x, i) => x + factor * b[i]);

/** The product of the BFGS inverse Hessian and `vector`, by the two-loop recursion. */
function applyInverseHessian(
  vector: Parameters,
  secants: readonly Secant[],
  initialHessian: CholeskyDecomposition,
): Parameters {
  const last = secants.at(-1);
  if (!last) return initialHessian.solve(Matrix.columnVector([...vector])).to1DArray();
  const coefficient = dot(last.update, vector) / last.curvature;
  const inner = applyInverseHessian(
    addMultiple(vector, -coefficient, last.gradientChange),
    secants.slice(0, -1),
    initialHessian,
  );
  return addMultiple(
    inner,
    coefficient - dot(last.gradientChange, inner) / last.curvature,
    last.update,
  );
}

/**
 * BFGS from an initial `hessian`, which must be positive definite. With noisy data, JᵀJ
 * overestimates the curvature where the cost is flat, so Gauss-Newton converges slowly; BFGS
 * estimates the true curvature.
 */
export function minimiseBfgs(
  model: (parameters: Parameters) => SmoothCost,
  start: Parameters,
  hessian: readonly Parameters[],
  { steps, tolerance = DEFAULT_TOLERANCE, maxEvaluations = MAX_EVALUATIONS }: SearchOptions,
): Minimum {
  const initialHessian = new CholeskyDecomposition(
    hessian.map((_, i) => hessian.map((_, j) => hessian[Math.max(i, j)][Math.min(i, j)])),
  );
  const initial = model(start);
  let best = { parameters: start, cost: initial.cost };
  if (!Number.isFinite(best.cost) || !initialHessian.isPositiveDefinite()) {
    return { ...best, evaluations: 1, converged: false };
  }
  let gradient = initial.computeGradient();
  const secants: Secant[] = [];
  for (let evaluations = 2, backtrackCount = 0; evaluations <= maxEvaluations; evaluations++) {
    const update = applyInverseHessian(gradient, secants, initialHessian).map(
      (x) => -x * BACKTRACK_FACTOR ** backtrackCount,
    );
    const parameters = addMultiple(best.parameters, 1, update);
    const trial = model(parameters);
    backtrackCount = trial.cost < best.cost ? 0 : backtrackCount + 1;
    if (backtrackCount === 0) best = { parameters, cost: trial.cost };
    if (backtrackCount > MAX_BACKTRACK_COUNT || getMaxNormInSteps(update, steps) <= tolerance) {
      return { ...best, evaluations, converged: true };
    }
    if (backtrackCount > 0) continue;
    const next = trial.computeGradient();
    const gradientChange = addMultiple(next, -1, gradient);
    if (dot(update, gradientChange) > 0)
      secants.push({ update, gradientChange, curvature: dot(update, gradientChange) });
    gradient = next;
  }
  return { ...best, evaluations: maxEvaluations, converged: false };
}
