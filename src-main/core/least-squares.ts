import { Matrix, solve } from 'ml-matrix';

/**
 * The minimum-norm x that minimises |rows · x − values|, by SVD, so a singular system gives no NaN.
 */
export const solveLeastSquares = (rows: number[][], values: readonly number[]): number[] =>
  solve(new Matrix(rows), Matrix.columnVector([...values]), true).getColumn(0);
