// Arithmetic on whole arrays of floats. An item is four values.
import { clampLanes } from './common/lanes';
import { loadVoxels, storeVoxel } from './common/voxel-type';

/** Replaces a with a − b. */
export function subtractValues(from: i32, to: i32, a: usize, b: usize): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    v128.store(a + offset, f32x4.sub(v128.load(a + offset), v128.load(b + offset)));
  }
}

/** Replaces a with a × b. */
export function multiplyValues(from: i32, to: i32, a: usize, b: usize): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    v128.store(a + offset, f32x4.mul(v128.load(a + offset), v128.load(b + offset)));
  }
}

/** Divides `sums` by `weights`. The result is NaN where `mask` is 0 or the weight is below `minWeight`. */
export function normaliseSums(
  from: i32,
  to: i32,
  sums: usize,
  weights: usize,
  mask: usize,
  minWeight: f32,
): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const weight = v128.load(weights + offset);
    const isValid = v128.and(
      f32x4.ne(v128.load(mask + offset), f32x4.splat(0)),
      f32x4.ge(weight, f32x4.splat(minWeight)),
    );
    const quotient = f32x4.div(v128.load(sums + offset), weight);
    v128.store(sums + offset, v128.bitselect(quotient, f32x4.splat(NaN), isValid));
  }
}

/** Clamps `values` to `low`..`high` and replaces NaN with 0. `mask` is 0 where they were NaN, and otherwise 1. */
export function separateMissingValues(
  from: i32,
  to: i32,
  values: usize,
  low: f32,
  high: f32,
  mask: usize,
): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const value = v128.load(values + offset);
    const isNumber = f32x4.eq(value, value);
    const clamped = clampLanes(value, f32x4.splat(low), f32x4.splat(high));
    v128.store(values + offset, v128.and(clamped, isNumber));
    v128.store(mask + offset, v128.and(f32x4.splat(1), isNumber));
  }
}

/** Writes `count` scaled floats as stored voxels of `type`. */
export function storeValues(
  from: i32,
  to: i32,
  values: usize,
  count: usize,
  slope: f32,
  intercept: f32,
  type: i32,
  output: usize,
): void {
  for (let index = (<usize>from) << 2; index < min(count, (<usize>to) << 2); index++)
    storeVoxel(output, index, type, (load<f32>(values + (index << 2)) - intercept) / slope);
}

/** Sets each value to `replacement` whose byte in `mask` is 0. An item is four values. */
export function replaceUnmaskedValues(
  from: i32,
  to: i32,
  values: usize,
  mask: usize,
  replacement: f32,
): void {
  for (let index = (<usize>from) << 2; index < (<usize>to) << 2; index += 4) {
    const isClear = f32x4.eq(loadVoxels(mask, index, 0), f32x4.splat(0));
    const address = values + (index << 2);
    v128.store(address, v128.bitselect(f32x4.splat(replacement), v128.load(address), isClear));
  }
}
