// Reads lines from the tables that `radonRows` makes.
import { lerp } from '../common/lanes';

/** A camera is 16 floats: the 3×3 map from a plane's normal to its line, the source, the table. */
export const CAMERA_BYTES: usize = 64;
export const SOURCE_OFFSET: usize = 36;
export const TABLE_OFFSET: usize = 48;

/** A lookup is a record of vectors for four lines a·x + b·y + c = 0, in pixels from the centre. */
export const LOOKUP_BYTES: usize = 192;
/** The caller sets the address of each line's table, and its coefficients. */
export const LINE_TABLE: usize = 0;
export const LINE_A: usize = 16;
export const LINE_B: usize = 32;
export const LINE_C: usize = 48;
/** The results replace the other fields: the value, and its derivatives by the coefficients. */
export const VALUE: usize = 0;
export const BY_A: usize = 16;
export const BY_B: usize = 32;
export const BY_C: usize = 48;
export const CONFIDENCE: usize = 64;

const ADDRESS: usize = 0;
const SLOPE: usize = 16;
const OFFSET: usize = 32;
const INVERSE: usize = 48;
const IS_STEEP: usize = 64;
const COLUMN_FRACTION: usize = 80;
const ROW_FRACTION: usize = 96;
const NEAR_ENTRIES: usize = 112;
const FAR_ENTRIES: usize = 144;

// @inline
export function dot3(row: usize, stride: usize, x: v128, y: v128, z: v128): v128 {
  const first = f32x4.mul(v128.load32_splat(row), x);
  const second = f32x4.mul(v128.load32_splat(row + stride), y);
  return f32x4.add(f32x4.add(first, second), f32x4.mul(v128.load32_splat(row + 2 * stride), z));
}

function locateLines(lookups: usize, end: usize, slopes: i32, offsets: i32): void {
  const rowsPerSlope = f32x4.splat(<f32>(slopes - 1) * 0.5);
  const lastRow = f32x4.splat(<f32>slopes - 1.001);
  const lastColumn = f32x4.splat(<f32>offsets - 1.001);
  const middleColumn = f32x4.splat(<f32>(offsets - 1) * 0.5);
  const familyRows = f32x4.splat(<f32>slopes);
  const rowLength = f32x4.splat(<f32>offsets);
  const zero = f32x4.splat(0);
  const minusOne = f32x4.splat(-1);
  for (let lookup = lookups; lookup < end; lookup += LOOKUP_BYTES) {
    const a = v128.load(lookup, LINE_A);
    const b = v128.load(lookup, LINE_B);
    const isSteep = f32x4.ge(f32x4.abs(a), f32x4.abs(b));
    const inverse = f32x4.div(minusOne, v128.bitselect(a, b, isSteep));
    const slope = f32x4.mul(v128.bitselect(b, a, isSteep), inverse);
    const offset = f32x4.mul(v128.load(lookup, LINE_C), inverse);
    // A pseudo-maximum keeps its first operand against NaN, so no line can read outside the table.
    const freeRow = f32x4.add(f32x4.mul(slope, rowsPerSlope), rowsPerSlope);
    const row = f32x4.pmin(lastRow, f32x4.pmax(zero, freeRow));
    const column = f32x4.pmin(lastColumn, f32x4.pmax(zero, f32x4.add(offset, middleColumn)));
    const wholeRow = f32x4.floor(row);
    const wholeColumn = f32x4.floor(column);
    const tableRow = f32x4.add(wholeRow, v128.andnot(familyRows, isSteep));
    const index = i32x4.trunc_sat_f32x4_s(f32x4.add(f32x4.mul(tableRow, rowLength), wholeColumn));
    v128.store(lookup, i32x4.add(v128.load(lookup, LINE_TABLE), i32x4.shl(index, 2)), ADDRESS);
    v128.store(lookup, slope, SLOPE);
    v128.store(lookup, offset, OFFSET);
    v128.store(lookup, inverse, INVERSE);
    v128.store(lookup, isSteep, IS_STEEP);
    v128.store(lookup, f32x4.sub(column, wholeColumn), COLUMN_FRACTION);
    v128.store(lookup, f32x4.sub(row, wholeRow), ROW_FRACTION);
  }
}

/** Copies two adjacent entries for each line, from its row and from the next. */
function fetchEntries(lookups: usize, end: usize, rowBytes: usize): void {
  for (let lookup = lookups; lookup < end; lookup += LOOKUP_BYTES) {
    fetchLine(lookup, 0, rowBytes);
    fetchLine(lookup, 1, rowBytes);
    fetchLine(lookup, 2, rowBytes);
    fetchLine(lookup, 3, rowBytes);
  }
}

// @inline
function fetchLine(lookup: usize, lane: usize, rowBytes: usize): void {
  const entry = load<usize>(lookup + 4 * lane, ADDRESS);
  store<u64>(lookup + 8 * lane, load<u64>(entry), NEAR_ENTRIES);
  store<u64>(lookup + 8 * lane, load<u64>(entry + rowBytes), FAR_ENTRIES);
}

// @inline
function loadLeftEntries(entries: usize): v128 {
  return f32x4.shuffle(v128.load(entries), v128.load(entries, 16), 0, 2, 4, 6);
}

// @inline
function loadRightEntries(entries: usize): v128 {
  return f32x4.shuffle(v128.load(entries), v128.load(entries, 16), 1, 3, 5, 7);
}

function interpolateEntries(lookups: usize, end: usize, slopes: i32, hasGradient: bool): void {
  const rowsPerSlope = f32x4.splat(<f32>(slopes - 1) * 0.5);
  const signBit = i32x4.splat(1 << 31);
  const lowByte = i32x4.splat(255);
  const confidenceUnit = f32x4.splat(1.0 / 255);
  for (let lookup = lookups; lookup < end; lookup += LOOKUP_BYTES) {
    const nearLeft = loadLeftEntries(lookup + NEAR_ENTRIES);
    const nearRight = loadRightEntries(lookup + NEAR_ENTRIES);
    const farLeft = loadLeftEntries(lookup + FAR_ENTRIES);
    const farRight = loadRightEntries(lookup + FAR_ENTRIES);
    const across = v128.load(lookup, COLUMN_FRACTION);
    const along = v128.load(lookup, ROW_FRACTION);
    const inverse = v128.load(lookup, INVERSE);
    const isSteep = v128.load(lookup, IS_STEEP);
    const near = lerp(nearLeft, nearRight, across);
    const far = lerp(farLeft, farRight, across);
    // A line's coefficients and their negatives are one line, seen from its two sides.
    v128.store(lookup, v128.xor(lerp(near, far, along), v128.andnot(signBit, inverse)), VALUE);
    const leftConfidence = f32x4.convert_i32x4_s(v128.and(nearLeft, lowByte));
    const rightConfidence = f32x4.convert_i32x4_s(v128.and(nearRight, lowByte));
    const confidence = f32x4.mul(lerp(leftConfidence, rightConfidence, across), confidenceUnit);
    v128.store(lookup, confidence, CONFIDENCE);
    if (!hasGradient) continue;

    const shrink = v128.or(inverse, signBit);
    const bySlope = f32x4.mul(f32x4.mul(f32x4.sub(far, near), rowsPerSlope), shrink);
    const byOffset = lerp(f32x4.sub(nearRight, nearLeft), f32x4.sub(farRight, farLeft), along);
    const byC = f32x4.mul(byOffset, shrink);
    const byMajor = f32x4.add(
      f32x4.mul(v128.load(lookup, SLOPE), bySlope),
      f32x4.mul(v128.load(lookup, OFFSET), byC),
    );
    v128.store(lookup, v128.bitselect(byMajor, bySlope, isSteep), BY_A);
    v128.store(lookup, v128.bitselect(bySlope, byMajor, isSteep), BY_B);
    v128.store(lookup, byC, BY_C);
  }
}

/**
 * Finds the plane-integral derivatives for the lookups up to `end`. The tables exceed the cache, so
 * the entries are fetched in a loop of their own, in which the cache misses overlap.
 */
export function lookUpLines(
  lookups: usize,
  end: usize,
  slopes: i32,
  offsets: i32,
  hasGradient: bool,
): void {
  locateLines(lookups, end, slopes, offsets);
  fetchEntries(lookups, end, offsets << 2);
  interpolateEntries(lookups, end, slopes, hasGradient);
}

// @inline
export function sumLanes(v: v128): f32 {
  return (
    f32x4.extract_lane(v, 0) +
    f32x4.extract_lane(v, 1) +
    f32x4.extract_lane(v, 2) +
    f32x4.extract_lane(v, 3)
  );
}
