import { loadVoxels } from './common/voxel-type';

// @inline
function scaleLowLanes(values: v128, slopes: v128, intercepts: v128): v128 {
  const products = f64x2.mul(f64x2.promote_low_f32x4(values), slopes);
  return f32x4.demote_f64x2_zero(f64x2.add(products, intercepts));
}

/** Converts `count` voxels, in whole vectors, to scaled floats. NaN and infinities become 0. */
export function scaleVoxels(
  voxels: usize,
  type: i32,
  count: i32,
  slope: f64,
  intercept: f64,
  floats: usize,
): void {
  const slopes = f64x2.splat(slope);
  const intercepts = f64x2.splat(intercept);
  for (let index = 0; index < count; index += 4) {
    const stored = loadVoxels(voxels, index, type);
    const low = scaleLowLanes(stored, slopes, intercepts);
    const high = scaleLowLanes(f32x4.shuffle(stored, stored, 2, 3, 2, 3), slopes, intercepts);
    const isNumber = f32x4.eq(f32x4.sub(stored, stored), f32x4.splat(0));
    v128.store(floats + (index << 2), v128.and(f32x4.shuffle(low, high, 0, 1, 4, 5), isNumber));
  }
}

export function areAllFinite(floats: usize, count: i32): bool {
  // Only a finite value gives 0 when it is subtracted from itself.
  let differences = f32x4.splat(0);
  let index = 0;
  for (; index + 4 <= count; index += 4) {
    const values = v128.load(floats + (index << 2));
    differences = v128.or(differences, f32x4.sub(values, values));
  }
  for (; index < count; index++) if (!isFinite(load<f32>(floats + (index << 2)))) return false;
  return !v128.any_true(differences);
}
