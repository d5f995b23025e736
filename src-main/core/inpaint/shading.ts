// The smooth difference in intensity between the two sides, such as a coil's bias field.
import type { Point } from '@shared/geometry/affine';
import { add, dot, scale, subtract, type Vec3 } from '@shared/geometry/vector';
import { withScratch } from '../../kernels/scratch';
import { createLinearModel } from '../linear-model';
import { median } from '../statistics';
import type { InpaintTissueModel } from './tissue-model';

/** A healthy voxel near the lesion, and the value at its corresponding point on the other side. */
export interface ShadingSample {
  readonly point: Point<'world'>;
  readonly value: number;
  readonly sourceValue: number;
}

export type ShadingCorrection = (sourceValue: number, x: number, y: number, z: number) => number;

const MIN_SAMPLE_COUNT = 100;
const ITERATION_COUNT = 8;
/** The scale of the Geman-McClure weight, in median residuals. Unmatched sulci get little weight. */
const OUTLIER_SCALE_MEDIANS = 2;

/** The constant and the three slopes of a robust fit. */
const fitLinearFunction = (positions: readonly Vec3[], targets: readonly number[]): number[] =>
  withScratch((scratch) => {
    let coefficients = [median(targets), 0, 0, 0];
    const priors = coefficients.map(() => ({ mean: 0, weight: 0 }));
    const model = createLinearModel(scratch, positions.length, coefficients.length);
    const [constant, ...coordinates] = model.terms;
    constant.fill(1);
    coordinates.forEach((term, axis) => term.set(positions.map((position) => position[axis])));
    for (let iteration = 0; iteration < ITERATION_COUNT; iteration++) {
      const residuals = model.computeResiduals(targets, coefficients).map(Math.abs);
      const outlierScale = OUTLIER_SCALE_MEDIANS * median(residuals);
      if (outlierScale === 0) break;
      const weights = residuals.map((residual) => 1 / (1 + (residual / outlierScale) ** 2) ** 2);
      coefficients = model.fit(targets, weights, priors);
    }
    return coefficients;
  });

/** Fits a linear function of position to the differences, or to the logarithms of the ratios. */
export function fitShading(
  allSamples: readonly ShadingSample[],
  { isTissue, shading }: InpaintTissueModel,
): ShadingCorrection {
  const samples = allSamples.filter(
    ({ value, sourceValue }) => isTissue(value) && isTissue(sourceValue),
  );
  if (samples.length < MIN_SAMPLE_COUNT) return (sourceValue) => sourceValue;
  const centroid = scale(samples.map(({ point }) => point).reduce(add), 1 / samples.length);
  const targets = samples.map(({ value, sourceValue }) =>
    shading === 'additive' ? value - sourceValue : Math.log(value / sourceValue),
  );
  const [atCentroid, perX, perY, perZ] = fitLinearFunction(
    samples.map(({ point }) => subtract(point, centroid)),
    targets,
  );
  const atOrigin = atCentroid - dot([perX, perY, perZ], centroid);
  return (sourceValue, x, y, z) => {
    const difference = atOrigin + perX * x + perY * y + perZ * z;
    if (shading === 'multiplicative') return sourceValue * Math.exp(difference);
    return isTissue(sourceValue) ? sourceValue + difference : sourceValue;
  };
}
