// Blocks of 64 points. A block starts with three arrays of floats: x, y and z.
import { lerp } from './lanes';

export const POINTS_PER_BLOCK = 64;
export const ARRAY_BYTES: usize = 64 * 4;
/** `sampleBlock` writes five arrays. */
export const SAMPLE_BYTES: usize = 5 * ARRAY_BYTES;

// @inline
export function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

// @inline
export function addLanes(values: v128): f32 {
  const pairs = f32x4.add(values, v128.shuffle<f32>(values, values, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The product of the three floats at `vector` with four vectors whose components are arrays. */
// @inline
export function dotComponents(vector: usize, x: v128, y: v128, z: v128): v128 {
  const xy = multiplyAdd(f32x4.mul(v128.load32_splat(vector), x), v128.load32_splat(vector, 4), y);
  return multiplyAdd(xy, v128.load32_splat(vector, 8), z);
}

/** Applies one row of a 3×4 matrix to four points of a block. */
// @inline
export function transformCoordinate(row: usize, points: usize): v128 {
  const x = multiplyAdd(v128.load32_splat(row, 12), v128.load32_splat(row), v128.load(points));
  const xy = multiplyAdd(x, v128.load32_splat(row, 4), v128.load(points, ARRAY_BYTES));
  return multiplyAdd(xy, v128.load32_splat(row, 8), v128.load(points, 2 * ARRAY_BYTES));
}

/** Rounds floats of magnitude below 2²² to integers: after adding 1.5 × 2²³, they are the low bits. */
// @inline
export function roundToIntegers(values: v128): v128 {
  const offset = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(values, offset), offset);
}

/**
 * Locates a block's points along one axis of `length` voxels. Adds `strideBytes` times the cell's
 * index to the addresses in `output`, and writes the position within the cell to `fractions`.
 */
// @inline
function locateCells(
  points: usize,
  row: usize,
  length: i32,
  margin: f32,
  strideBytes: i32,
  fractions: usize,
  output: usize,
): void {
  const low = f32x4.splat(margin);
  const high = f32x4.splat(<f32>(length - 1) - margin);
  const lastCell = f32x4.splat(<f32>(length - 2));
  const strides = i32x4.splat(strideBytes);
  for (let offset: usize = 0; offset < ARRAY_BYTES; offset += 16) {
    const position = transformCoordinate(row, points + offset);
    // With `position` as the second operand, NaN becomes `low`.
    const clamped = f32x4.pmin(f32x4.pmax(low, position), high);
    const cell = f32x4.pmin(f32x4.floor(clamped), lastCell);
    const address = output + offset;
    v128.store(address, i32x4.add(v128.load(address), i32x4.mul(roundToIntegers(cell), strides)));
    v128.store(fractions + offset, f32x4.sub(clamped, cell));
    const isInside = v128.and(v128.load(address, 4 * ARRAY_BYTES), f32x4.eq(clamped, position));
    v128.store(address, isInside, 4 * ARRAY_BYTES);
  }
}

// @inline
function loadTwoPairs(a: usize, b: usize): v128 {
  return v128.load64_lane(b, v128.load64_zero(a), 1);
}

/**
 * Samples an image of at least 2 voxels along each axis, at a block's points transformed by the 3×4
 * matrix `map`. Writes five arrays: the trilinear value, its derivative along each voxel axis, and
 * a lane mask of the points that are at least `margins` inside the outer voxels. The other points
 * are clamped.
 */
export function sampleBlock(
  points: usize,
  map: usize,
  image: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  margins: v128,
  output: usize,
): void {
  const row = nx << 2;
  const slice = row * ny;
  // All addresses are computed before any voxel is read, so that the reads can overlap.
  for (let address = output; address < output + ARRAY_BYTES; address += 16) {
    v128.store(address, i32x4.splat(<i32>image));
    v128.store(address, i32x4.splat(-1), 4 * ARRAY_BYTES);
  }
  const fractions = output + ARRAY_BYTES;
  const marginY = f32x4.extract_lane(margins, 1);
  const marginZ = f32x4.extract_lane(margins, 2);
  locateCells(points, map, nx, f32x4.extract_lane(margins, 0), 4, fractions, output);
  locateCells(points, map + 16, ny, marginY, row, fractions + ARRAY_BYTES, output);
  locateCells(points, map + 32, nz, marginZ, slice, fractions + 2 * ARRAY_BYTES, output);
  for (let address = output; address < output + ARRAY_BYTES; address += 16) {
    const tz = v128.load(address, 3 * ARRAY_BYTES);
    const tzFirst = v128.shuffle<f32>(tz, tz, 0, 0, 1, 1);
    const tzSecond = v128.shuffle<f32>(tz, tz, 2, 2, 3, 3);
    // Each of these vectors holds the left and the right value of two points.
    const a = load<usize>(address);
    const b = load<usize>(address, 4);
    const frontAB = loadTwoPairs(a, b);
    const backAB = loadTwoPairs(a + row, b + row);
    const riseFrontAB = f32x4.sub(loadTwoPairs(a + slice, b + slice), frontAB);
    const riseBackAB = f32x4.sub(loadTwoPairs(a + slice + row, b + slice + row), backAB);
    const ty = v128.load(address, 2 * ARRAY_BYTES);
    const tyFirst = v128.shuffle<f32>(ty, ty, 0, 0, 1, 1);
    const edgeAB = multiplyAdd(frontAB, riseFrontAB, tzFirst);
    const slopeYAB = f32x4.sub(multiplyAdd(backAB, riseBackAB, tzFirst), edgeAB);
    const valueAB = multiplyAdd(edgeAB, slopeYAB, tyFirst);
    const slopeZAB = lerp(riseFrontAB, riseBackAB, tyFirst);

    const c = load<usize>(address, 8);
    const d = load<usize>(address, 12);
    const frontCD = loadTwoPairs(c, d);
    const backCD = loadTwoPairs(c + row, d + row);
    const riseFrontCD = f32x4.sub(loadTwoPairs(c + slice, d + slice), frontCD);
    const riseBackCD = f32x4.sub(loadTwoPairs(c + slice + row, d + slice + row), backCD);
    const tySecond = v128.shuffle<f32>(ty, ty, 2, 2, 3, 3);
    const edgeCD = multiplyAdd(frontCD, riseFrontCD, tzSecond);
    const slopeYCD = f32x4.sub(multiplyAdd(backCD, riseBackCD, tzSecond), edgeCD);
    const valueCD = multiplyAdd(edgeCD, slopeYCD, tySecond);
    const slopeZCD = lerp(riseFrontCD, riseBackCD, tySecond);

    const tx = v128.load(address, ARRAY_BYTES);
    const left = selectLeft(valueAB, valueCD);
    const slopeX = f32x4.sub(selectRight(valueAB, valueCD), left);
    const slopeY = lerp(selectLeft(slopeYAB, slopeYCD), selectRight(slopeYAB, slopeYCD), tx);
    const slopeZ = lerp(selectLeft(slopeZAB, slopeZCD), selectRight(slopeZAB, slopeZCD), tx);
    v128.store(address, multiplyAdd(left, slopeX, tx));
    v128.store(address, slopeX, ARRAY_BYTES);
    v128.store(address, slopeY, 2 * ARRAY_BYTES);
    v128.store(address, slopeZ, 3 * ARRAY_BYTES);
  }
}

// @inline
function selectLeft(first: v128, second: v128): v128 {
  return v128.shuffle<f32>(first, second, 0, 2, 4, 6);
}

// @inline
function selectRight(first: v128, second: v128): v128 {
  return v128.shuffle<f32>(first, second, 1, 3, 5, 7);
}

/** The floats at four voxel indices, by nearest neighbour. It is NaN outside the image. */
// @inline
export function gatherVoxels(
  image: usize,
  x: v128,
  y: v128,
  z: v128,
  nx: v128,
  ny: v128,
  nz: v128,
): v128 {
  // An index is in range if it is not negative, and its difference from the length is negative.
  const belowLength = v128.and(v128.and(i32x4.sub(x, nx), i32x4.sub(y, ny)), i32x4.sub(z, nz));
  const isInside = i32x4.shr_s(v128.andnot(belowLength, v128.or(v128.or(x, y), z)), 31);
  const voxels = i32x4.add(i32x4.mul(i32x4.add(i32x4.mul(z, ny), y), nx), x);
  const offsets = i32x4.shl(v128.and(voxels, isInside), 2);
  const firstTwo = i64x2.extract_lane(offsets, 0);
  const lastTwo = i64x2.extract_lane(offsets, 1);
  let values = v128.load32_zero(image + <usize>firstTwo);
  values = v128.load32_lane(image + <usize>(firstTwo >>> 32), values, 1);
  values = v128.load32_lane(image + <usize>lastTwo, values, 2);
  values = v128.load32_lane(image + <usize>(lastTwo >>> 32), values, 3);
  return v128.or(values, v128.not(isInside));
}
