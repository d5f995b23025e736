// A run is a segment of an output row, in groups of four voxels, one for each SIMD lane. Locating,
// gathering and finishing are separate loops, because one loop would spill registers.
import { clampLanes, interleaveHigh, interleaveLow, joinHigh, joinLow, lerp } from './lanes';
import { lookUpSlice } from './source-map';

export const RUN_GROUPS = 16;
export const GROUP_BYTES: usize = 704;

/** Byte offsets in a group. Weights are stored by tap, and lines by voxel. */
export const CELLS = 0;
export const INSIDE = 16;
export const WEIGHTS_X = 32;
export const WEIGHTS_Y = 96;
const WEIGHTS_Z = 160;
const LINES = 224;
export const SUM = 288;
export const X = 304;
export const Y = 320;
export const Z = 336;
export const GUIDED_STATE = 352;

/**
 * Byte offsets of the constants of all runs, each splatted to four lanes. The compiler would
 * otherwise rebuild a constant at each use.
 */
export const STEPS = 0;
export const LAST_EDGES = 48;
export const FIRST_EDGE = 96;
export const ONE = 112;
export const SIXTH = 128;
export const ROUNDER = 144;
export const ROW_BYTES = 160;
export const SLICE_BYTES = 176;
export const ORIGIN = 192;
export const LOW = 208;
export const HIGH = 224;
export const OUTSIDE = 240;
/** Sixteen bytes of output voxels with the outside value. */
export const OUTSIDE_VOXELS = 256;
export const FIXED_BYTES: usize = 320;

/** Adding this to an integer-valued float puts that integer in the low bits of the mantissa. */
export const ROUNDING_FLOAT: f32 = 12582912;

/** Stores the weights of four positions along one axis, and gives their cells. */
// @inline
function computeWeights(
  position: v128,
  weights: usize,
  isCubic: bool,
  one: v128,
  sixth: v128,
): v128 {
  const whole = f32x4.floor(position);
  // Passing through 1 rounds off fractions so small that their cubes would be denormal.
  const t = f32x4.sub(f32x4.add(f32x4.sub(position, whole), one), one);
  if (isCubic) {
    const u = f32x4.sub(one, t);
    const first = f32x4.mul(f32x4.mul(u, u), f32x4.mul(u, sixth));
    const last = f32x4.mul(f32x4.mul(t, t), f32x4.mul(t, sixth));
    // The four weights add up to 1, and their centre of mass is at t.
    v128.store(weights, first);
    v128.store(weights, f32x4.add(f32x4.sub(u, f32x4.add(first, first)), last), 16);
    v128.store(weights, f32x4.add(f32x4.sub(t, f32x4.add(last, last)), first), 32);
    v128.store(weights, last, 48);
  } else {
    v128.store(weights, t);
  }
  return whole;
}

/** Stores the clamped source coordinates of the groups from `first` to `end`, and which were inside. */
export function locateVoxels(
  first: usize,
  end: usize,
  start: v128,
  sliceTable: usize,
  fixed: usize,
): void {
  const four = f32x4.splat(4);
  const startI = v128.shuffle<f32>(start, start, 0, 0, 0, 0);
  const startJ = v128.shuffle<f32>(start, start, 1, 1, 1, 1);
  const startK = v128.shuffle<f32>(start, start, 2, 2, 2, 2);
  const firstEdge = v128.load(fixed, FIRST_EDGE);
  let x = f32x4(0, 1, 2, 3);
  for (let group = first; group < end; group += GROUP_BYTES, x = f32x4.add(x, four)) {
    const i = f32x4.add(startI, f32x4.mul(x, v128.load(fixed, STEPS)));
    const j = f32x4.add(startJ, f32x4.mul(x, v128.load(fixed, STEPS + 16)));
    const k = f32x4.add(startK, f32x4.mul(x, v128.load(fixed, STEPS + 32)));
    const clampedI = clampLanes(i, firstEdge, v128.load(fixed, LAST_EDGES));
    const clampedJ = clampLanes(j, firstEdge, v128.load(fixed, LAST_EDGES + 16));
    const clampedK = clampLanes(k, firstEdge, v128.load(fixed, LAST_EDGES + 32));
    const inPlane = v128.and(f32x4.eq(i, clampedI), f32x4.eq(j, clampedJ));
    v128.store(group, v128.and(inPlane, f32x4.eq(k, clampedK)), INSIDE);
    v128.store(group, clampedI, X);
    v128.store(group, clampedJ, Y);
    v128.store(group, clampedK, Z);
  }
  if (!sliceTable) return;
  for (let group = first; group < end; group += GROUP_BYTES) {
    for (let lane = group; lane < group + 16; lane += 4) {
      store<f32>(lane, <f32>lookUpSlice(sliceTable, load<f32>(lane, Z)), Z);
    }
  }
}

/** Each index is an integer plus `ROUNDING_FLOAT`, for which `ORIGIN` compensates. */
// @inline
export function getCellAddresses(column: v128, row: v128, slice: v128, fixed: usize): v128 {
  return i32x4.add(
    i32x4.add(v128.load(fixed, ORIGIN), i32x4.shl(column, 2)),
    i32x4.add(
      i32x4.mul(row, v128.load(fixed, ROW_BYTES)),
      i32x4.mul(slice, v128.load(fixed, SLICE_BYTES)),
    ),
  );
}

/** Finds the cells and weights of the located groups from `first` to `end`. */
// @inline
export function computeCells(first: usize, end: usize, isCubic: bool, fixed: usize): void {
  const one = v128.load(fixed, ONE);
  const sixth = v128.load(fixed, SIXTH);
  const rounder = v128.load(fixed, ROUNDER);
  for (let group = first; group < end; group += GROUP_BYTES) {
    const column = computeWeights(v128.load(group, X), group + WEIGHTS_X, isCubic, one, sixth);
    const row = computeWeights(v128.load(group, Y), group + WEIGHTS_Y, isCubic, one, sixth);
    const slice = computeWeights(v128.load(group, Z), group + WEIGHTS_Z, isCubic, one, sixth);
    const cells = getCellAddresses(
      f32x4.add(column, rounder),
      f32x4.add(row, rounder),
      f32x4.add(slice, rounder),
      fixed,
    );
    v128.store(group, cells, CELLS);
  }
}

// @inline
export function combineFourRows(
  address: usize,
  row: usize,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
): v128 {
  const third = address + (row << 1);
  return f32x4.add(
    f32x4.add(f32x4.mul(v128.load(address), a), f32x4.mul(v128.load(address + row), b)),
    f32x4.add(f32x4.mul(v128.load(third), c), f32x4.mul(v128.load(third + row), d)),
  );
}

/** One voxel, interpolated along y and z. The lanes of its line are its four taps along x. */
// @inline
function gatherCubicLine(lane: usize, line: usize, row: usize, slice: usize): void {
  const address = load<usize>(lane, CELLS);
  const third = address + (slice << 1);
  const a = v128.load32_splat(lane, WEIGHTS_Y);
  const b = v128.load32_splat(lane, WEIGHTS_Y + 16);
  const c = v128.load32_splat(lane, WEIGHTS_Y + 32);
  const d = v128.load32_splat(lane, WEIGHTS_Y + 48);
  const near = f32x4.add(
    f32x4.mul(combineFourRows(address, row, a, b, c, d), v128.load32_splat(lane, WEIGHTS_Z)),
    f32x4.mul(
      combineFourRows(address + slice, row, a, b, c, d),
      v128.load32_splat(lane, WEIGHTS_Z + 16),
    ),
  );
  // Without this store, the compiler would load all sixteen rows before it adds any.
  v128.store(line, near, LINES);
  const far = f32x4.add(
    f32x4.mul(combineFourRows(third, row, a, b, c, d), v128.load32_splat(lane, WEIGHTS_Z + 32)),
    f32x4.mul(
      combineFourRows(third + slice, row, a, b, c, d),
      v128.load32_splat(lane, WEIGHTS_Z + 48),
    ),
  );
  v128.store(line, f32x4.add(near, far), LINES);
}

/**
 * Reads the corners of each group's first cell, `row` and `slice` bytes apart. WebAssembly cannot
 * prefetch, but in so short a loop the waits for memory overlap.
 */
export function warmCache(first: usize, end: usize, row: usize, slice: usize): void {
  let seen = 0;
  for (let group = first; group < end; group += GROUP_BYTES) {
    const address = load<usize>(group, CELLS);
    seen |=
      load<i32>(address) |
      load<i32>(address + row) |
      load<i32>(address + slice) |
      load<i32>(address + slice + row);
  }
  store<i32>(first, seen, LINES);
}

export function gatherCubic(first: usize, end: usize, row: usize, slice: usize): void {
  for (let group = first; group < end; group += GROUP_BYTES) {
    for (let lane: usize = 0; lane < 16; lane += 4) {
      gatherCubicLine(group + lane, group + (lane << 2), row, slice);
    }
  }
}

/** Only the first two lanes of these lines count. */
export function gatherLinear(first: usize, end: usize, row: usize, slice: usize): void {
  for (let group = first; group < end; group += GROUP_BYTES) {
    for (let lane: usize = 0; lane < 16; lane += 4) {
      const address = load<usize>(group + lane, CELLS);
      const y = v128.load32_splat(group + lane, WEIGHTS_Y);
      const near = lerp(v128.load(address), v128.load(address + row), y);
      const far = lerp(v128.load(address + slice), v128.load(address + slice + row), y);
      const line = lerp(near, far, v128.load32_splat(group + lane, WEIGHTS_Z));
      v128.store(group + (lane << 2), line, LINES);
    }
  }
}

// @inline
function interpolateAlongX(group: usize, isCubic: bool): v128 {
  const a = v128.load(group, LINES);
  const b = v128.load(group, LINES + 16);
  const c = v128.load(group, LINES + 32);
  const d = v128.load(group, LINES + 48);
  const lowAb = interleaveLow(a, b);
  const lowCd = interleaveLow(c, d);
  const first = joinLow(lowAb, lowCd);
  const second = joinHigh(lowAb, lowCd);
  if (!isCubic) return lerp(first, second, v128.load(group, WEIGHTS_X));
  const highAb = interleaveHigh(a, b);
  const highCd = interleaveHigh(c, d);
  return f32x4.add(
    f32x4.add(
      f32x4.mul(first, v128.load(group, WEIGHTS_X)),
      f32x4.mul(second, v128.load(group, WEIGHTS_X + 16)),
    ),
    f32x4.add(
      f32x4.mul(joinLow(highAb, highCd), v128.load(group, WEIGHTS_X + 32)),
      f32x4.mul(joinHigh(highAb, highCd), v128.load(group, WEIGHTS_X + 48)),
    ),
  );
}

/** Adds `values` to a group's sums, or the outside value where a voxel is not inside. */
// @inline
export function addSamples(group: usize, values: v128, fixed: usize): void {
  const inRange = clampLanes(values, v128.load(fixed, LOW), v128.load(fixed, HIGH));
  const samples = v128.bitselect(inRange, v128.load(fixed, OUTSIDE), v128.load(group, INSIDE));
  v128.store(group, f32x4.add(v128.load(group, SUM), samples), SUM);
}

/** Interpolates the lines along x, and adds the values to the groups' sums. */
// @inline
export function finishGroups(first: usize, end: usize, isCubic: bool, fixed: usize): void {
  for (let group = first; group < end; group += GROUP_BYTES) {
    addSamples(group, interpolateAlongX(group, isCubic), fixed);
  }
}
