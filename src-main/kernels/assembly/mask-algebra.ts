// Arithmetic on whole masks. An item is 16 voxels.
import { loadMaskBits } from './common/mask-bits';

/** Writes 1 where a float is greater than `low` and at most `high`, and 0 elsewhere. */
export function markRange(
  from: i32,
  to: i32,
  values: usize,
  low: f32,
  high: f32,
  mask: usize,
): void {
  const lows = f32x4.splat(low);
  const highs = f32x4.splat(high);
  for (let index = (<usize>from) << 4; index < (<usize>to) << 4; index += 16) {
    const address = values + (index << 2);
    const lanes = i8x16.narrow_i16x8_s(
      i16x8.narrow_i32x4_s(testRange(address, lows, highs), testRange(address + 16, lows, highs)),
      i16x8.narrow_i32x4_s(
        testRange(address + 32, lows, highs),
        testRange(address + 48, lows, highs),
      ),
    );
    v128.store(mask + index, i8x16.neg(lanes));
  }
}

// @inline
function testRange(address: usize, lows: v128, highs: v128): v128 {
  const values = v128.load(address);
  return v128.and(f32x4.gt(values, lows), f32x4.le(values, highs));
}

/** Replaces each byte of `a` with a & b for `operator` 0, a | b for 1, and a & ~b for 2. */
export function combineMasks(from: i32, to: i32, a: usize, b: usize, operator: i32): void {
  for (let index = (<usize>from) << 4; index < (<usize>to) << 4; index += 16) {
    const left = v128.load(a + index);
    const right = v128.load(b + index);
    if (operator == 0) v128.store(a + index, v128.and(left, right));
    else if (operator == 1) v128.store(a + index, v128.or(left, right));
    else v128.store(a + index, v128.andnot(left, right));
  }
}

/** The number of voxels that are not 0, among `count`. */
export function countVoxelsSet(mask: usize, count: i32): i32 {
  let total = 0;
  for (let index = 0; index < count; index += 16)
    total += popcnt(loadMaskBits(mask + index) & ((1 << min(16, count - index)) - 1));
  return total;
}

/** Writes the indices of the voxels that are not 0, among `count`, and returns how many there are. */
export function listVoxels(mask: usize, count: i32, indices: usize): i32 {
  let listedCount: usize = 0;
  for (let index = 0; index < count; index += 16) {
    let bits = loadMaskBits(mask + index) & ((1 << min(16, count - index)) - 1);
    for (; bits; bits &= bits - 1) store<i32>(indices + 4 * listedCount++, index + ctz(bits));
  }
  return <i32>listedCount;
}

/** Writes the first and last x of each row's voxels that are not 0, or `nx` and −1. An item is one row. */
export function findRowExtents(from: i32, to: i32, mask: usize, nx: i32, extents: usize): void {
  for (let row = from; row < to; row++) {
    let first = nx;
    let last = -1;
    for (let x = 0; x < nx; x += 16) {
      const bits = loadMaskBits(mask + <usize>row * nx + x) & ((1 << min(16, nx - x)) - 1);
      if (!bits) continue;
      first = min(first, x + ctz(bits));
      last = x + 31 - clz(bits);
    }
    store<i32>(extents + (row << 3), first);
    store<i32>(extents + (row << 3), last, 4);
  }
}
