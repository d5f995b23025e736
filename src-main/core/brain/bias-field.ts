import type { Grid } from '@shared/geometry/grid';
import type { Vec3 } from '@shared/geometry/vector';
import { runKernel } from '../../kernels/parallel';
import { modifyInScratch, withScratch } from '../../kernels/scratch';
import { createLinearModel } from '../linear-model';
import { median } from '../statistics';
import type { Image } from '../volume/volume';

/** A polynomial's terms, as the powers of x, y and z. No power is above 3. */
export type PolynomialTerms = readonly Vec3[];

/** '100 012' denotes the terms x and y·z². */
export const parsePolynomialTerms = (powers: string): PolynomialTerms =>
  powers.split(' ').map(([x, y, z]): Vec3 => [+x, +y, +z]);

/** The logarithm of a smooth gain, with coordinates from −1 to 1 along each axis of the grid. */
export interface BiasField {
  readonly terms: PolynomialTerms;
  readonly coefficients: readonly number[];
}

/** Keeps undetermined coefficients near zero, as in a thin slab. */
const RIDGE = 2e-4;

const toUnitCoordinate = (index: number, length: number): number =>
  (2 * index + 1 - length) / length;

/** The powers 0 to 3 of the unit coordinate of each voxel along an axis. */
const tabulatePowers = (length: number): Float64Array[] =>
  [0, 1, 2, 3].map((power) =>
    new Float64Array(length).map((_, index) => toUnitCoordinate(index, length) ** power),
  );

/** Writes each term's values at the voxels `indices` to its array in `columns`. */
function evaluateTerms(
  { shape }: Grid,
  indices: ArrayLike<number>,
  terms: PolynomialTerms,
  columns: readonly Float64Array[],
): void {
  const [nx, ny] = shape;
  const powers = shape.map(tabulatePowers);
  terms.forEach((term, termIndex) => {
    const [xs, ys, zs] = term.map((power, axis) => powers[axis][power]);
    const column = columns[termIndex];
    for (let n = 0; n < indices.length; n++) {
      const row = (indices[n] / nx) | 0;
      const z = (row / ny) | 0;
      column[n] = xs[indices[n] - row * nx] * ys[row - z * ny] * zs[z];
    }
  });
}

/** Maps the samples' residuals to their weights in one iteration of the fit. */
export type ResidualWeighting = (residuals: Float64Array) => Float64Array;

/** Iterations that give a low weight to large residuals, such as those of a lesion. */
export const ROBUST_WEIGHTING_ROUNDS = Array.from(
  { length: 6 },
  (): ResidualWeighting => (residuals) => {
    const width = 1.5 * median(residuals.map(Math.abs)) + 1e-6;
    return residuals.map((residual) => 1 / (1 + (residual / width) ** 2) ** 2);
  },
);

/** Fits `logGains`, measured at the voxels `indices`, by reweighted least squares. */
export function fitBiasField(
  grid: Grid,
  samples: { readonly indices: readonly number[]; readonly logGains: readonly number[] },
  terms: PolynomialTerms,
  rounds: readonly ResidualWeighting[],
): BiasField {
  const { indices } = samples;
  const logGains = new Float64Array(samples.logGains);
  const priors = terms.map(() => ({ mean: 0, weight: RIDGE * indices.length }));
  return withScratch((scratch) => {
    const model = createLinearModel(scratch, indices.length, terms.length);
    evaluateTerms(grid, indices, terms, model.terms);
    let coefficients = terms.map(() => 0);
    for (const computeWeights of rounds) {
      const weights = computeWeights(model.computeResiduals(logGains, coefficients));
      coefficients = model.fit(logGains, weights, priors);
    }
    return { terms, coefficients };
  });
}

/** Divides the image by the field and by `unit`, in place. */
export function removeBiasField({ data, shape }: Image, field: BiasField, unit = 1): void {
  const table = field.terms.flatMap((powers, term) => [...powers, field.coefficients[term]]);
  modifyInScratch(data, (address, scratch) => {
    const terms = [scratch.copy(Float32Array, table).byteOffset, field.terms.length] as const;
    runKernel('divideByBiasField', shape[1] * shape[2], address, ...shape, ...terms, unit);
  });
}
