import { DIAGONAL_FIRST, LOWER_TRIANGLE, UPPER_TRIANGLE } from './vector-field';
import { getScaling, type Volume } from './volume';

const SAMPLE_COUNT = 20_000;
/** Fits outside the brain are often not positive definite, so this is well below 1. */
const MIN_DEFINITE_FRACTION = 0.3;
/** The best order must have this many times the positive definite tensors of the next. */
const MIN_ADVANTAGE = 2;

/** Sylvester's criterion. */
function isPositiveDefinite(values: readonly number[], order: readonly string[]): boolean {
  const [xx, xy, xz, yy, yz, zz] = UPPER_TRIANGLE.map((name) => values[order.indexOf(name)]);
  const determinant =
    xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
  return xx > 0 && xx * yy > xy * xy && determinant > 0;
}

/**
 * The order of the six frames of a diffusion tensor image, or undefined if its values do not show
 * it. Diffusion tensors are positive definite, and rarely remain so when read in a wrong order.
 */
export function inferTensorOrder(volume: Volume): readonly string[] | undefined {
  const { slope, intercept } = getScaling(volume);
  const voxelCount = volume.data.length / UPPER_TRIANGLE.length;
  const tensors: number[][] = [];
  // A fractional step does not align with the rows of the grid.
  const step = Math.max(1, voxelCount / SAMPLE_COUNT);
  for (let position = 0; position < voxelCount; position += step) {
    const values = UPPER_TRIANGLE.map(
      (_, frame) => volume.data[frame * voxelCount + Math.floor(position)] * slope + intercept,
    );
    if (values.some(Boolean)) tensors.push(values);
  }
  const [best, runnerUp] = [UPPER_TRIANGLE, LOWER_TRIANGLE, DIAGONAL_FIRST]
    .map((order) => ({
      order,
      count: tensors.filter((values) => isPositiveDefinite(values, order)).length,
    }))
    .sort((a, b) => b.count - a.count);
  const isClear =
    best.count > MIN_DEFINITE_FRACTION * tensors.length &&
    best.count > MIN_ADVANTAGE * runnerUp.count;
  return isClear ? best.order : undefined;
}
