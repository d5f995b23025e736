import { loadVoxels, replaceNonFinite } from './common/voxel-type';

// @inline
function storeSum(address: usize, terms: v128): void {
  store<f64>(address, f64x2.extract_lane(terms, 0) + f64x2.extract_lane(terms, 1));
}

/**
 * Writes four doubles for each row: Σw, Σw·x, Σw·x² and Σw·x³. A voxel's weight is its
 * scaled value less `zeroLevel`, and at least `minWeight`; a non-finite value counts as 0. The
 * rows and slices of `values` are `rowStep` and `sliceStep` voxels apart. If `mask` is not 0, only
 * its voxels count.
 */
export function sumRowMoments(
  from: i32,
  to: i32,
  mask: usize,
  nx: i32,
  ny: i32,
  values: usize,
  type: i32,
  rowStep: i32,
  sliceStep: i32,
  slope: f32,
  intercept: f32,
  zeroLevel: f32,
  minWeight: f32,
  moments: usize,
): void {
  const zero = f32x4.splat(0);
  for (let row = from; row < to; row++) {
    const first = (row / ny) * sliceStep + (row % ny) * rowStep;
    let mass = zero;
    let firstMoment = zero;
    let secondMoment = zero;
    let thirdMoment = zero;
    for (let x = 0; x < nx; x += 4) {
      const inRow: u32 = u32.MAX_VALUE >> (max(0, x + 4 - nx) << 3);
      const flags = mask ? load<u32>(mask + row * nx + x) & inRow : inRow;
      if (flags == 0) continue;
      const stored = loadVoxels(values, first + x, type);
      const scaled = f32x4.add(f32x4.mul(stored, f32x4.splat(slope)), f32x4.splat(intercept));
      const level = f32x4.sub(replaceNonFinite(scaled, zero), f32x4.splat(zeroLevel));
      const isSet = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(flags)));
      const weights = v128.andnot(f32x4.pmax(level, f32x4.splat(minWeight)), i32x4.eq(isSet, zero));
      const lowX = f64x2.add(f64x2.splat(<f64>x), f64x2(0, 1));
      const highX = f64x2.add(lowX, f64x2.splat(2));
      let low = f64x2.promote_low_f32x4(weights);
      let high = f64x2.promote_low_f32x4(f32x4.shuffle(weights, weights, 2, 3, 2, 3));
      mass = f64x2.add(mass, f64x2.add(low, high));
      low = f64x2.mul(low, lowX);
      high = f64x2.mul(high, highX);
      firstMoment = f64x2.add(firstMoment, f64x2.add(low, high));
      low = f64x2.mul(low, lowX);
      high = f64x2.mul(high, highX);
      secondMoment = f64x2.add(secondMoment, f64x2.add(low, high));
      thirdMoment = f64x2.add(thirdMoment, f64x2.add(f64x2.mul(low, lowX), f64x2.mul(high, highX)));
    }
    storeSum(moments + (row << 5), mass);
    storeSum(moments + (row << 5) + 8, firstMoment);
    storeSum(moments + (row << 5) + 16, secondMoment);
    storeSum(moments + (row << 5) + 24, thirdMoment);
  }
}
