import type { NormalEquationTerms } from '../optimise/levenberg-marquardt';
import type { PatchMatcher } from './matcher';

/** Gauss-Newton overestimates the curvature by including detail that only one scan has. */
const CURVATURE_FACTOR = 0.6;

const getTriangularIndex = (a: number, b: number): number =>
  a >= b ? (a * (a + 1)) / 2 + b : getTriangularIndex(b, a);

/** For each pair of the 12 matrix entries, the index of its curvature in the kernel's sums. */
const CURVATURE_INDICES = Array.from({ length: 144 }, (_, entry) => {
  const a = Math.floor(entry / 12);
  const b = entry % 12;
  return 12 + 6 * getTriangularIndex(a & 3, b & 3) + getTriangularIndex(a >> 2, b >> 2);
});

function dotEntries(a: readonly number[], b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < 12; i++) sum += a[i] * b[i];
  return sum;
}

/**
 * The gradient and Hessian of the negated mean gain, at the matcher's last match.
 * `entryDerivatives[p]` holds the derivatives of the 12 matrix entries with respect to parameter p.
 */
export function buildNormalEquations(
  matcher: PatchMatcher,
  entryDerivatives: readonly (readonly number[])[],
): NormalEquationTerms {
  const sums = matcher.sumDerivatives();
  const patchCount = Math.max(1, matcher.patches.centres.length);
  const product = new Float64Array(12);
  return {
    gradient: entryDerivatives.map((derivative) => -dotEntries(derivative, sums) / patchCount),
    hessian: entryDerivatives.map((derivative) => {
      for (let a = 0; a < 12; a++) {
        let sum = 0;
        for (let b = 0; b < 12; b++) sum += derivative[b] * sums[CURVATURE_INDICES[12 * a + b]];
        product[a] = (CURVATURE_FACTOR * sum) / patchCount;
      }
      return entryDerivatives.map((other) => dotEntries(other, product));
    }),
  };
}
