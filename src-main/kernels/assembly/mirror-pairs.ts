// Prepares the inputs of the mirror kernels: the band-pass image and the pair positions.
import { storeUpTo } from './common/blocks';
import { clampLanes } from './common/lanes';
import {
  ARRAY_BYTES,
  POINTS_PER_BLOCK,
  dotComponents,
  gatherVoxels,
  multiplyAdd,
  roundToIntegers,
} from './common/point-blocks';

/**
 * Copies a box of `nx` × `ny` floats for each slice, clamped to `low`..`high`. The rows and slices
 * of `source` lie `rowStep` and `sliceStep` voxels apart. An item is one row.
 */
export function cropAndClamp(
  from: i32,
  to: i32,
  source: usize,
  rowStep: usize,
  sliceStep: usize,
  nx: i32,
  ny: i32,
  low: f32,
  high: f32,
  output: usize,
): void {
  const bytes = nx << 2;
  for (let row = from; row < to; row++) {
    const input = source + ((rowStep * (row % ny) + sliceStep * (row / ny)) << 2);
    for (let offset = 0; offset < bytes; offset += 16) {
      const values = clampLanes(v128.load(input + offset), f32x4.splat(low), f32x4.splat(high));
      storeUpTo(output + <usize>row * bytes + offset, values, bytes - offset);
    }
  }
}

/**
 * Writes the float 1 for each valid voxel, and otherwise 0. A voxel is invalid if its byte in
 * `excluded` is set, unless that address is 0, or if any of `cutCount` equations of four floats is
 * positive at (x, y, z, 1). An item is one row.
 */
export function markValidVoxels(
  from: i32,
  to: i32,
  nx: i32,
  ny: i32,
  excluded: usize,
  cuts: usize,
  cutCount: i32,
  output: usize,
): void {
  const zero = f32x4.splat(0);
  for (let row = from; row < to; row++) {
    const y = f32x4.splat(<f32>(row % ny));
    const z = f32x4.splat(<f32>(row / ny));
    for (let x = 0; x < nx; x += 4) {
      const index = <usize>row * nx + x;
      const columns = f32x4.add(f32x4.splat(<f32>x), f32x4(0, 1, 2, 3));
      let isValid = f32x4.splat(1);
      if (excluded) {
        const flags = i32x4.extend_low_i16x8_u(v128.load8x8_u(excluded + index));
        isValid = v128.and(isValid, i32x4.eq(flags, zero));
      }
      for (let cut = cuts; cut < cuts + (cutCount << 4); cut += 16) {
        const distance = f32x4.add(dotComponents(cut, columns, y, z), v128.load32_splat(cut, 12));
        isValid = v128.and(isValid, f32x4.le(distance, zero));
      }
      storeUpTo(output + (index << 2), isValid, (nx - x) << 2);
    }
  }
}

/** Clamps values to `low`..`high` in place, and preserves NaN. An item is four values. */
export function holdValues(from: i32, to: i32, values: usize, low: f32, high: f32): void {
  for (
    let offset = values + ((<usize>from) << 4);
    offset < values + ((<usize>to) << 4);
    offset += 16
  ) {
    v128.store(
      offset,
      f32x4.pmin(f32x4.pmax(v128.load(offset), f32x4.splat(low)), f32x4.splat(high)),
    );
  }
}

/** Replaces a with a − b, soft-clipped to −1..1 above `knee`. An item is four values. */
export function saturateDifference(from: i32, to: i32, a: usize, b: usize, knee: f32): void {
  const kneeSquared = f32x4.splat(knee * knee);
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const edge = f32x4.sub(v128.load(a + offset), v128.load(b + offset));
    const magnitude = f32x4.sqrt(f32x4.add(f32x4.mul(edge, edge), kneeSquared));
    v128.store(a + offset, f32x4.div(edge, magnitude));
  }
}

/** Pseudo-random numbers in [0, 1) that depend only on `indices`: a hashed Weyl sequence. */
// @inline
function computeJitter(indices: v128): v128 {
  let bits = i32x4.add(i32x4.mul(indices, i32x4.splat(0x9e3779b9)), i32x4.splat(1));
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 16)), i32x4.splat(0x21f0aaad));
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 15)), i32x4.splat(0x735a2d97));
  return f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(bits, 8)), f32x4.splat(1.0 / 16777216));
}

/** One coordinate of four pairs. `axis` points to the lattice's first corner along that axis. */
// @inline
function placeInCells(axis: usize, cellCoordinates: v128, jitterIndices: v128): v128 {
  const position = f32x4.add(cellCoordinates, computeJitter(jitterIndices));
  return multiplyAdd(v128.load32_splat(axis), position, v128.load32_splat(axis, 16));
}

/** The integer quotient of integral floats. */
// @inline
function divideIntegers(dividends: v128, divisor: i32): v128 {
  return f32x4.floor(f32x4.div(f32x4.add(dividends, f32x4.splat(0.5)), f32x4.splat(<f32>divisor)));
}

/** The depths at four points, given the 3×4 matrix `map`. They are 0 outside the image. */
// @inline
function sampleDepths(
  depths: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  map: usize,
  u: v128,
  v: v128,
  d: v128,
): v128 {
  const sampled = gatherVoxels(
    depths,
    roundToIntegers(f32x4.add(dotComponents(map, u, v, d), v128.load32_splat(map, 12))),
    roundToIntegers(f32x4.add(dotComponents(map + 16, u, v, d), v128.load32_splat(map, 28))),
    roundToIntegers(f32x4.add(dotComponents(map + 32, u, v, d), v128.load32_splat(map, 44))),
    i32x4.splat(nx),
    i32x4.splat(ny),
    i32x4.splat(nz),
  );
  return f32x4.pmax(f32x4.splat(0), sampled);
}

// @inline
function storePair(pairs: usize, index: i32, u: f32, v: f32, d: f32): void {
  const address = pairs + (index >> 6) * 3 * ARRAY_BYTES + ((index & 63) << 2);
  store<f32>(address, u);
  store<f32>(address, v, ARRAY_BYTES);
  store<f32>(address, d, 2 * ARRAY_BYTES);
}

// @inline
function storeLane(pairs: usize, index: i32, u: v128, v: v128, d: v128): void {
  const firstU = f32x4.extract_lane(u, 0);
  storePair(pairs, index, firstU, f32x4.extract_lane(v, 0), f32x4.extract_lane(d, 0));
}

// @inline
function rotateLanes(values: v128): v128 {
  return v128.shuffle<f32>(values, values, 1, 2, 3, 0);
}

/**
 * Samples one pair (u, v, d) at a random position in each cell of a lattice. Writes the pairs whose
 * points are both deeper than `depthMm` (at 0, either point) as blocks of points, padded with NaN,
 * and returns their count. `lattice` holds the 3×4 matrices of the right and the left point, then
 * the first corner and the cell size.
 */
export function placeMirrorPairs(
  depths: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  lattice: usize,
  nu: i32,
  nv: i32,
  nd: i32,
  depthMm: f32,
  pairs: usize,
): i32 {
  const cellCount = nu * nv * nd;
  let count = 0;
  for (let first = 0; first < cellCount; first += 4) {
    const cells = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
    const cellIndices = f32x4.convert_i32x4_s(cells);
    const lines = divideIntegers(cellIndices, nd);
    const layers = divideIntegers(lines, nu);
    const seeds = i32x4.mul(cells, i32x4.splat(3));
    const cellU = multiplyAdd(lines, layers, f32x4.splat(<f32>-nu));
    const cellD = multiplyAdd(cellIndices, lines, f32x4.splat(<f32>-nd));
    let u = placeInCells(lattice + 96, cellU, i32x4.add(seeds, i32x4.splat(2)));
    let v = placeInCells(lattice + 100, layers, i32x4.add(seeds, i32x4.splat(3)));
    let d = placeInCells(lattice + 104, cellD, i32x4.add(seeds, i32x4.splat(1)));
    const right = sampleDepths(depths, nx, ny, nz, lattice, u, v, d);
    const left = sampleDepths(depths, nx, ny, nz, lattice + 48, u, v, d);
    const depth = depthMm > 0 ? f32x4.pmin(right, left) : f32x4.pmax(right, left);
    const isDeep = f32x4.gt(depth, f32x4.splat(depthMm));
    let laneBits = i32x4.bitmask(v128.and(isDeep, i32x4.lt_s(cells, i32x4.splat(cellCount))));
    for (; laneBits; laneBits >>= 1) {
      storeLane(pairs, count, u, v, d);
      count += laneBits & 1;
      u = rotateLanes(u);
      v = rotateLanes(v);
      d = rotateLanes(d);
    }
  }
  for (let index = count; index % POINTS_PER_BLOCK; index++) storePair(pairs, index, NaN, NaN, NaN);
  return count;
}
