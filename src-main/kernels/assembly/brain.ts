// The passes over whole images that segment the brain.
import { storeUpTo } from './common/blocks';
import { clampLanes } from './common/lanes';
import { loadMaskBits } from './common/mask-bits';
import { loadVoxels } from './common/voxel-type';

// @inline
function multiplyAdd(a: v128, b: v128, c: f32): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.splat(c));
}

/** e to the power of each lane, to a float's precision, as 2ⁿ × a Taylor series of the remainder. */
// @inline
function computeExponentials(values: v128): v128 {
  const x = clampLanes(values, f32x4.splat(-80), f32x4.splat(80));
  // Adding 1.5 × 2²³ rounds to a whole number, and leaves it in the float's low bits.
  const rounder: f32 = 12582912;
  const rounded = multiplyAdd(x, f32x4.splat(Mathf.LOG2E), rounder);
  const rest = f32x4.sub(
    x,
    f32x4.mul(f32x4.sub(rounded, f32x4.splat(rounder)), f32x4.splat(Mathf.LN2)),
  );
  let series = multiplyAdd(rest, f32x4.splat(1.0 / 720), 1.0 / 120);
  series = multiplyAdd(series, rest, 1.0 / 24);
  series = multiplyAdd(series, rest, 1.0 / 6);
  series = multiplyAdd(series, rest, 0.5);
  series = multiplyAdd(series, rest, 1);
  return i32x4.add(multiplyAdd(series, rest, 1), i32x4.shl(rounded, 23));
}

/**
 * Divides each voxel by `unit` × e to the power of a polynomial, whose coordinates run from −1 to 1
 * along each axis. A term is four floats: its powers of x, y and z, up to 3, and its coefficient. An
 * item is one row.
 */
export function divideByBiasField(
  from: i32,
  to: i32,
  values: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  terms: usize,
  termCount: i32,
  unit: f32,
): void {
  for (let row = from; row < to; row++) {
    const y = <f32>((row % ny) * 2 + 1 - ny) / <f32>ny;
    const z = <f32>((row / ny) * 2 + 1 - nz) / <f32>nz;
    // Lane n is the coefficient of xⁿ.
    let cubic = f32x4.splat(0);
    for (let term = terms; term < terms + (termCount << 4); term += 16) {
      let coefficient = load<f32>(term, 12);
      for (let power = load<f32>(term, 4); power > 0; power--) coefficient *= y;
      for (let power = load<f32>(term, 8); power > 0; power--) coefficient *= z;
      const lane = f32x4.eq(f32x4(0, 1, 2, 3), v128.load32_splat(term));
      cubic = f32x4.add(cubic, v128.and(f32x4.splat(coefficient), lane));
    }
    const a = v128.shuffle<f32>(cubic, cubic, 0, 0, 0, 0);
    const b = v128.shuffle<f32>(cubic, cubic, 1, 1, 1, 1);
    const c = v128.shuffle<f32>(cubic, cubic, 2, 2, 2, 2);
    const d = v128.shuffle<f32>(cubic, cubic, 3, 3, 3, 3);
    const inverseLength = f32x4.splat(1 / <f32>nx);
    let numerators = f32x4.sub(f32x4(1, 3, 5, 7), f32x4.splat(<f32>nx));
    for (let column = 0; column < nx; column += 4) {
      const x = f32x4.mul(numerators, inverseLength);
      const upper = f32x4.add(b, f32x4.mul(x, f32x4.add(c, f32x4.mul(x, d))));
      const gain = f32x4.mul(
        computeExponentials(f32x4.add(a, f32x4.mul(x, upper))),
        f32x4.splat(unit),
      );
      const address = values + ((<usize>row * nx + column) << 2);
      storeUpTo(address, f32x4.div(v128.load(address), gain), (nx - column) << 2);
      numerators = f32x4.add(numerators, f32x4.splat(8));
    }
  }
}

/** Replaces each value with its distance from `centre`. An item is four values. */
export function measureDeviations(from: i32, to: i32, values: usize, centre: f32): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16)
    v128.store(
      values + offset,
      f32x4.abs(f32x4.sub(v128.load(values + offset), f32x4.splat(centre))),
    );
}

/** The first index of the least value among `count` whose byte in `mask` is set, or −1. */
export function findMaskedMinimum(values: usize, mask: usize, count: i32): i32 {
  let best = -1;
  let minimum: f32 = Infinity;
  for (let first = 0; first < count; first += 16) {
    let bits = loadMaskBits(mask + first) & ((1 << min(16, count - first)) - 1);
    for (; bits; bits &= bits - 1) {
      const index = first + ctz(bits);
      if (!(load<f32>(values + (index << 2)) < minimum)) continue;
      minimum = load<f32>(values + (index << 2));
      best = index;
    }
  }
  return best;
}

/** Adds to each value `weight` × its entry in `terms`, if that is negative. An item is four values. */
export function addNegativeParts(
  from: i32,
  to: i32,
  values: usize,
  terms: usize,
  weight: f32,
): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const term = f32x4.mul(
      f32x4.pmin(v128.load(terms + offset), f32x4.splat(0)),
      f32x4.splat(weight),
    );
    v128.store(values + offset, f32x4.add(v128.load(values + offset), term));
  }
}

/**
 * Where `weight` × a value exceeds its entry in `maxima`, replaces that entry, and writes `label` to
 * `labels`. An item is four values.
 */
export function labelMaxima(
  from: i32,
  to: i32,
  values: usize,
  weight: f32,
  maxima: usize,
  label: f32,
  labels: usize,
): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const value = f32x4.mul(v128.load(values + offset), f32x4.splat(weight));
    const maximum = v128.load(maxima + offset);
    const isGreater = f32x4.gt(value, maximum);
    v128.store(maxima + offset, f32x4.pmax(maximum, value));
    v128.store(
      labels + offset,
      v128.bitselect(f32x4.splat(label), v128.load(labels + offset), isGreater),
    );
  }
}

/** Writes each byte of `mask` × `gain` as a float. An item is four voxels. */
export function convertMaskToFloats(
  from: i32,
  to: i32,
  mask: usize,
  gain: f32,
  values: usize,
): void {
  for (let index = (<usize>from) << 2; index < (<usize>to) << 2; index += 4)
    v128.store(values + (index << 2), f32x4.mul(loadVoxels(mask, index, 0), f32x4.splat(gain)));
}

/** Rounds floats from 0 to 255 to bytes. An item is four values. */
export function roundToBytes(from: i32, to: i32, values: usize, bytes: usize): void {
  for (let index = (<usize>from) << 2; index < (<usize>to) << 2; index += 4) {
    const whole = i32x4.trunc_sat_f32x4_s(
      f32x4.add(v128.load(values + (index << 2)), f32x4.splat(0.5)),
    );
    const words = i16x8.narrow_i32x4_s(whole, whole);
    v128.store32_lane(bytes + index, i8x16.narrow_i16x8_u(words, words), 0);
  }
}

/** Replaces each byte with its highest bit. An item is 16 bytes. */
export function keepHighestBits(from: i32, to: i32, bytes: usize): void {
  for (let index = (<usize>from) << 4; index < (<usize>to) << 4; index += 16)
    v128.store(bytes + index, i8x16.shr_u(v128.load(bytes + index), 7));
}

/**
 * Continues a breadth-first growth through the entries `from` to `to` of a queue of `size` voxel
 * indices, and returns its new size. Each voxel that is appended is cleared in `allowed`.
 */
export function growQueue(
  from: i32,
  to: i32,
  queue: usize,
  size: i32,
  values: usize,
  allowed: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  maxDecrease: f64,
  maxIncrease: f64,
): i32 {
  for (let next = from; next < min(to, size); next++) {
    const index = load<i32>(queue + ((<usize>next) << 2));
    const value = <f64>load<f32>(values + ((<usize>index) << 2));
    const row = <i32>(<u32>index / <u32>nx);
    const z = <i32>(<u32>row / <u32>ny);
    const x = index - row * nx;
    const y = row - z * ny;
    // One bit for each neighbour that is in the grid: the lower and the upper along x, y and z.
    const sides = findSides(x, nx) | (findSides(y, ny) << 2) | (findSides(z, nz) << 4);
    for (let side = 0; side < 6; side++) {
      const stride = side < 2 ? 1 : side < 4 ? nx : nx * ny;
      const neighbour = side & 1 ? index + stride : index - stride;
      if (!((sides >> side) & 1) || !load<u8>(allowed + neighbour)) continue;
      const step = <f64>load<f32>(values + ((<usize>neighbour) << 2)) - value;
      if (step > maxIncrease || -step > maxDecrease) continue;
      store<u8>(allowed + neighbour, 0);
      store<i32>(queue + ((<usize>size) << 2), neighbour);
      size++;
    }
  }
  return size;
}

// @inline
function findSides(position: i32, length: i32): i32 {
  return (position > 0 ? 1 : 0) | (position < length - 1 ? 2 : 0);
}

/**
 * Clears each byte of `zones` that equals `zone`, unless its voxel is between `low` and `high`, and
 * the voxels at each of three `steps` before and after it are at least `minNeighbour`. The limits
 * apply to `slope` × the stored value. `voxels` is padded by the largest step. An item is 16 voxels.
 */
export function clearZoneByDensity(
  from: i32,
  to: i32,
  zones: usize,
  zone: i32,
  voxels: usize,
  type: i32,
  slope: f32,
  low: f32,
  high: f32,
  steps: usize,
  minNeighbour: f32,
): void {
  const slopes = f32x4.splat(slope);
  for (let first = from << 4; first < to << 4; first += 16) {
    const inZone = i8x16.bitmask(i8x16.eq(v128.load(zones + first), i8x16.splat(<i8>zone)));
    for (let lane = 0; inZone >> lane; lane += 4) {
      if (!((inZone >> lane) & 15)) continue;
      const index = <usize>(first + lane);
      const value = f32x4.mul(loadVoxels(voxels, index, type), slopes);
      let isKept = v128.and(f32x4.gt(value, f32x4.splat(low)), f32x4.lt(value, f32x4.splat(high)));
      for (let side = 0; side < 6; side++) {
        const step = load<i32>(steps + ((side >> 1) << 2));
        const neighbour = f32x4.mul(
          loadVoxels(voxels, side & 1 ? index + step : index - step, type),
          slopes,
        );
        isKept = v128.andnot(isKept, f32x4.lt(neighbour, f32x4.splat(minNeighbour)));
      }
      for (let bits = (inZone >> lane) & 15 & ~i32x4.bitmask(isKept); bits; bits &= bits - 1)
        store<u8>(zones + index + ctz(bits), 0);
    }
  }
}
