// Weighted least squares with many rows and few terms, for fits that are reweighted many times.
import { runKernel } from '../kernels/parallel';
import { getKernelRuntime } from '../kernels/runtime';
import { withScratch, type Scratch } from '../kernels/scratch';
import { solveLeastSquares } from './least-squares';

/** A quadratic penalty on the distance of a term's coefficient from `mean`. */
export interface TermPrior {
  readonly mean: number;
  readonly weight: number;
}

export interface LinearModel {
  /** Each term's value in each row, for the caller to fill. */
  readonly terms: readonly Float64Array[];
  /** The coefficients of the first `priors.length` terms. */
  fit(
    values: ArrayLike<number>,
    weights: ArrayLike<number>,
    priors: readonly TermPrior[],
  ): number[];
  /** `values` minus the model's, from the term `firstTerm` onwards. */
  computeResiduals(
    values: ArrayLike<number>,
    coefficients: readonly number[],
    firstTerm?: number,
  ): Float64Array;
}

export function createLinearModel(
  scratch: Scratch,
  rowCount: number,
  termCount: number,
): LinearModel {
  const matrix = scratch.allocate(Float64Array, rowCount * termCount);
  const terms = Array.from({ length: termCount }, (_, term) =>
    matrix.subarray(term * rowCount, (term + 1) * rowCount),
  );
  return {
    terms,
    fit: (values, weights, priors) =>
      withScratch(({ allocate, copy }) => {
        const size = priors.length;
        const equations = allocate(Float64Array, size * (size + 1));
        const model = [matrix.byteOffset, rowCount, size] as const;
        const samples = [
          copy(Float64Array, values).byteOffset,
          copy(Float64Array, weights).byteOffset,
        ] as const;
        runKernel('sumNormalEquations', size, ...model, ...samples, equations.byteOffset);
        const getEntry = (row: number, column: number): number =>
          equations[row * (size + 1) + column];
        return solveLeastSquares(
          priors.map(({ weight }, j) =>
            priors.map((_, k) => getEntry(Math.max(j, k), Math.min(j, k)) + (j === k ? weight : 0)),
          ),
          priors.map(({ mean, weight }, j) => getEntry(j, size) + weight * mean),
        );
      }),
    computeResiduals: (values, coefficients, firstTerm = 0) =>
      withScratch(({ copy }) => {
        const residuals = copy(Float64Array, values);
        const { kernels } = getKernelRuntime();
        for (let term = firstTerm; term < coefficients.length; term++) {
          const column = terms[term].byteOffset;
          kernels.subtractTerm(residuals.byteOffset, column, rowCount, coefficients[term]);
        }
        return residuals.slice();
      }),
  };
}
