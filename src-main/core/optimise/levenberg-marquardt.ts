import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import {
  DEFAULT_TOLERANCE,
  perturbParameter,
  getMaxNormInSteps,
  type Minimum,
  type Parameters,
  type SearchOptions,
} from './search';

/**
 * The local quadratic model: an update d changes the cost by about gradient · d + ½ dᵀ hessian d.
 */
export interface NormalEquationTerms {
  readonly gradient: Parameters;
  /** Positive semi-definite, as JᵀJ is. Only the lower triangle is read. */
  readonly hessian: readonly Parameters[];
}

export interface LocalModel {
  readonly cost: number;
  /** Called only at points that the search accepts, before the next evaluation. */
  computeDerivatives(): NormalEquationTerms;
}

const MAX_EVALUATIONS = 100;
const INITIAL_DAMPING = 1e-4;
/** The factors applied to the damping after an accepted and after a rejected update. */
const DAMPING_DECREASE = 0.2;
const DAMPING_INCREASE = 10;
/** With less damping, the next update would nearly repeat the rejected one. */
const MIN_DAMPING_AFTER_REJECTION = 1e-2;
/** The finite-difference interval as a fraction of `steps`. It exceeds float32 rounding noise. */
const FINITE_DIFFERENCE_FRACTION = 1e-3;

/** Damping is in units of `steps`, so a parameter with no effect on the cost is not updated. */
function computeDampedUpdate(
  { gradient, hessian }: NormalEquationTerms,
  steps: Parameters,
  damping: number,
): Parameters {
  const scaled = new Matrix(
    steps.map((a, i) => steps.map((b, j) => a * b * hessian[Math.max(i, j)][Math.min(i, j)])),
  );
  const ridge = (damping * scaled.trace()) / steps.length;
  if (!(ridge > 0 && ridge < Infinity)) return steps.map(() => 0);
  const factors = new CholeskyDecomposition(scaled.add(Matrix.eye(steps.length).mul(ridge)));
  if (!factors.isPositiveDefinite())
    return computeDampedUpdate({ gradient, hessian }, steps, damping * 100);
  const negativeGradient = Matrix.columnVector(
    gradient.map((derivative, i) => -derivative * steps[i]),
  );
  return factors
    .solve(negativeGradient)
    .to1DArray()
    .map((amount, i) => amount * steps[i]);
}

/** Levenberg-Marquardt on a cost that supplies its normal equations. */
export function minimiseLevenbergMarquardt(
  model: (parameters: Parameters) => LocalModel,
  start: Parameters,
  { steps, tolerance = DEFAULT_TOLERANCE, maxEvaluations = MAX_EVALUATIONS }: SearchOptions,
): Minimum {
  const initial = model(start);
  let best = { parameters: start, cost: initial.cost };
  if (!Number.isFinite(best.cost)) return { ...best, evaluations: 1, converged: false };
  let derivatives = initial.computeDerivatives();
  let damping = INITIAL_DAMPING;
  for (let evaluations = 2; evaluations <= maxEvaluations; evaluations++) {
    const update = computeDampedUpdate(derivatives, steps, damping);
    const parameters = best.parameters.map((value, i) => value + update[i]);
    const trial = model(parameters);
    const isAccepted = trial.cost < best.cost;
    if (isAccepted) best = { parameters, cost: trial.cost };
    if (getMaxNormInSteps(update, steps) <= tolerance)
      return { ...best, evaluations, converged: true };
    if (isAccepted) derivatives = trial.computeDerivatives();
    damping = isAccepted
      ? damping * DAMPING_DECREASE
      : Math.max(damping * DAMPING_INCREASE, MIN_DAMPING_AFTER_REJECTION);
  }
  return { ...best, evaluations: maxEvaluations, converged: false };
}

export interface FitOptions extends SearchOptions {
  /** Selects the Cauchy loss with this scale, which down-weights larger residuals. */
  readonly outlierScale?: number;
}

function sumLosses(residuals: Float64Array, outlierScale?: number): number {
  let sum = 0;
  for (let i = 0; i < residuals.length; i++) {
    const r = residuals[i];
    sum += outlierScale ? outlierScale ** 2 * Math.log1p((r / outlierScale) ** 2) : r * r;
  }
  return sum;
}

function computeWeights(residuals: Float64Array, outlierScale?: number): Float64Array {
  const weights = new Float64Array(residuals.length);
  for (let i = 0; i < weights.length; i++)
    weights[i] = outlierScale ? 1 / (1 + (residuals[i] / outlierScale) ** 2) : 1;
  return weights;
}

function computeDifferenceQuotients(
  base: Float64Array,
  perturbed: ArrayLike<number>,
  interval: number,
): Float64Array {
  const quotients = new Float64Array(base.length);
  for (let i = 0; i < base.length; i++) quotients[i] = (perturbed[i] - base[i]) / interval;
  return quotients;
}

/**
 * Nonlinear least squares; the cost is half the sum of squares. `residuals` must return a new array
 * of the same length on each call. The Jacobian is computed by finite differences, with one call
 * for each parameter; those calls do not count as evaluations.
 */
export function fitResiduals(
  residuals: (parameters: Parameters) => ArrayLike<number>,
  start: Parameters,
  options: FitOptions,
): Minimum {
  const { steps, outlierScale } = options;
  const model = (parameters: Parameters): LocalModel => {
    const baseResiduals = new Float64Array(residuals(parameters));
    const computeDerivatives = (): NormalEquationTerms => {
      const weights = computeWeights(baseResiduals, outlierScale);
      const columns = steps.map((step, index) => {
        const interval = step * FINITE_DIFFERENCE_FRACTION;
        const perturbed = residuals(perturbParameter(parameters, index, interval));
        return computeDifferenceQuotients(baseResiduals, perturbed, interval);
      });
      const computeWeightedDot = (a: Float64Array, b: Float64Array): number => {
        let sum = 0;
        for (let i = 0; i < a.length; i++) sum += weights[i] * a[i] * b[i];
        return sum;
      };
      return {
        gradient: columns.map((a) => computeWeightedDot(a, baseResiduals)),
        hessian: columns.map((a, row) =>
          columns.slice(0, row + 1).map((b) => computeWeightedDot(a, b)),
        ),
      };
    };
    return {
      cost: sumLosses(baseResiduals, outlierScale) / 2,
      computeDerivatives,
    };
  };
  return minimiseLevenbergMarquardt(model, start, options);
}
