export type Parameters = readonly number[];

export interface SearchOptions {
  /** The scale of each parameter: changes of about equal effect, such as 1 mm and 0.5°. */
  readonly steps: Parameters;
  /** The search converges when an update is smaller than this fraction of `steps`. */
  readonly tolerance?: number;
  readonly maxEvaluations?: number;
}

export interface Minimum {
  readonly parameters: Parameters;
  readonly cost: number;
  readonly evaluations: number;
  /** False if `maxEvaluations` was reached, or the cost at the start was not finite. */
  readonly converged: boolean;
}

export const DEFAULT_TOLERANCE = 1e-3;

/** The maximum norm of `delta`, in units of `steps`. */
export const getMaxNormInSteps = (delta: Parameters, steps: Parameters): number =>
  Math.max(...delta.map((amount, i) => Math.abs(amount / steps[i])));

/** A copy of `parameters` with `amount` added at `index`. */
export const perturbParameter = (
  parameters: Parameters,
  index: number,
  amount: number,
): Parameters => parameters.map((value, i) => (i === index ? value + amount : value));
