// Turns voxels into a padded volume of floats, and those into cubic B-spline coefficients by the
// recursive filter of Unser, Aldroubi and Eden (1993), with mirrored ends.
import { interleaveHigh, interleaveLow, joinHigh, joinLow } from './common/lanes';
import { PAD, reflectIndex } from './common/padded';
import { getVoxelBytes, replaceNonFinite, loadVoxels } from './common/voxel-type';

const POLE: f32 = -0.26794919243112;
/** Terms of the starting sum; the pole to this power is below a float's precision. */
const HORIZON = 14;
/** Keeps the filter's decay over an empty background out of the slow denormal range. */
const FLOOR: f32 = 1e-18;

/** Filters `width` bytes of neighbouring lines at once. A line has `length` samples, `step` apart. */
function filterLines(start: usize, width: usize, step: usize, length: i32): void {
  if (length == 1) return;
  const pole = f32x4.splat(POLE);
  const gain = f32x4.splat(6);
  const end = start + width;
  for (let address = start; address < end; address += 16) {
    let sum = f32x4.splat(0);
    for (let k = HORIZON; k >= 0; k--) {
      const sample = v128.load(address + step * (k < length ? k : reflectIndex(k, length)));
      sum = f32x4.add(f32x4.mul(sum, pole), f32x4.mul(sample, gain));
    }
    v128.store(address, sum);
  }
  for (let k = 1; k < length; k++) {
    for (let address = start + step * k; address < end + step * k; address += 16) {
      const scaledSample = f32x4.add(f32x4.mul(v128.load(address), gain), f32x4.splat(FLOOR));
      v128.store(address, f32x4.add(scaledSample, f32x4.mul(v128.load(address - step), pole)));
    }
  }
  const last = step * (length - 1);
  for (let address = start + last; address < end + last; address += 16) {
    const sum = f32x4.add(v128.load(address), f32x4.mul(v128.load(address - step), pole));
    v128.store(address, f32x4.mul(sum, f32x4.splat(POLE / (POLE * POLE - 1))));
  }
  for (let k = length - 2; k >= 0; k--) {
    for (let address = start + step * k; address < end + step * k; address += 16) {
      v128.store(
        address,
        f32x4.mul(f32x4.sub(v128.load(address + step), v128.load(address)), pole),
      );
    }
  }
}

const ROWS_PER_BLOCK = 16;

/** Copies a 4×4 block of floats, transposed. */
// @inline
function transposeBlock(from: usize, fromStep: usize, to: usize, toStep: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + fromStep);
  const c = v128.load(from + 2 * fromStep);
  const d = v128.load(from + 3 * fromStep);
  const lowAb = interleaveLow(a, b);
  const lowCd = interleaveLow(c, d);
  const highAb = interleaveHigh(a, b);
  const highCd = interleaveHigh(c, d);
  v128.store(to, joinLow(lowAb, lowCd));
  v128.store(to + toStep, joinHigh(lowAb, lowCd));
  v128.store(to + 2 * toStep, joinLow(highAb, highCd));
  v128.store(to + 3 * toStep, joinHigh(highAb, highCd));
}

/**
 * Rows lie along the vector lanes, so blocks of rows are transposed into `workBuffer` to be
 * filtered.
 */
function filterRows(first: usize, rowBytes: usize, nx: i32, ny: i32, workBuffer: usize): void {
  const step: usize = ROWS_PER_BLOCK << 2;
  for (let y = 0; y < ny; y += ROWS_PER_BLOCK) {
    const rows = min(ROWS_PER_BLOCK, ny - y);
    const blocked = rows == ROWS_PER_BLOCK ? nx & ~3 : 0;
    for (let lane = 0; lane < ROWS_PER_BLOCK; lane++) {
      const row = first + rowBytes * (y + min(lane, rows - 1));
      const line = workBuffer + (lane << 2);
      for (let x = 0; x < blocked && (lane & 3) == 0; x += 4) {
        transposeBlock(row + (x << 2), rowBytes, line + step * x, step);
      }
      for (let x = blocked; x < nx; x++) store<f32>(line + step * x, load<f32>(row + (x << 2)));
    }
    filterLines(workBuffer, step, step, nx);
    for (let lane = 0; lane < rows; lane++) {
      const row = first + rowBytes * (y + lane);
      const line = workBuffer + (lane << 2);
      for (let x = 0; x < blocked && (lane & 3) == 0; x += 4) {
        transposeBlock(line + step * x, step, row + (x << 2), rowBytes);
      }
      for (let x = blocked; x < nx; x++) store<f32>(row + (x << 2), load<f32>(line + step * x));
    }
  }
}

/** Mirrors `bytes`, a multiple of 16, at both ends of a line of `length` items that are `step` apart. */
function padLines(first: usize, step: usize, length: i32, bytes: usize): void {
  for (let k = 1; k <= PAD; k++) {
    const past = length - 1 + k;
    const beforeSource = step * reflectIndex(k, length);
    const pastSource = step * reflectIndex(past, length);
    for (let address = first; address < first + bytes; address += 16) {
      v128.store(address - step * k, v128.load(address + beforeSource));
      v128.store(address + step * past, v128.load(address + pastSource));
    }
  }
}

/** Mirrors the ends of each row, and clears what remains of its `rowBytes`. */
function padRows(first: usize, rowBytes: usize, nx: i32, ny: i32): void {
  const end = first + rowBytes * ny;
  for (let x = -PAD; x < <i32>(rowBytes >> 2) - PAD; x = x == -1 ? nx : x + 1) {
    const source = reflectIndex(x, nx) << 2;
    for (let row = first; row < end; row += rowBytes) {
      store<f32>(row + (x << 2), x < nx + PAD ? load<f32>(row + source) : 0);
    }
  }
}

// @inline
function storeLaneRange(range: usize, low: v128, high: v128): void {
  low = f32x4.pmin(low, joinHigh(low, low));
  high = f32x4.pmax(high, joinHigh(high, high));
  store<f32>(range, min(f32x4.extract_lane(low, 0), f32x4.extract_lane(low, 1)));
  store<f32>(range, max(f32x4.extract_lane(high, 0), f32x4.extract_lane(high, 1)), 4);
}

/** A pixel's position along x, y and the two diagonals. */
// @inline
function projectPixel(x: i32, y: i32): v128 {
  return f32x4.convert_i32x4_s(i32x4(x, y, x + y, x - y));
}

/** Converts one slice to floats in the rows at `first`, and writes its `range` and its `extent`. */
function convertSlice(
  voxels: usize,
  type: i32,
  sourceWidth: i32,
  nx: i32,
  ny: i32,
  background: f32,
  first: usize,
  rowBytes: usize,
  range: usize,
  extent: usize,
): void {
  const backgrounds = f32x4.splat(background);
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  v128.store(extent, low);
  v128.store(extent, high, 16);
  for (let y = 0; y < ny; y++) {
    const row = first + rowBytes * y;
    let firstColumn = nx;
    let lastColumn = -1;
    for (let x = 0; x < nx; x += 4) {
      let values = loadVoxels(voxels, <usize>y * sourceWidth + x, type);
      if (type >= 6) values = replaceNonFinite(values, backgrounds);
      if (x + 4 > nx) {
        const inRow = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(nx - x));
        values = v128.bitselect(values, f32x4.splat(f32x4.extract_lane(values, 0)), inRow);
      }
      low = f32x4.pmin(low, values);
      high = f32x4.pmax(high, values);
      if (v128.any_true(f32x4.ne(values, backgrounds))) {
        firstColumn = min(firstColumn, x);
        lastColumn = x + 3;
      }
      v128.store(row + (x << 2), values);
    }
    if (lastColumn < 0) continue;
    v128.store(extent, f32x4.pmin(v128.load(extent), projectPixel(firstColumn, y)));
    v128.store(extent, f32x4.pmax(v128.load(extent, 16), projectPixel(lastColumn, y)), 16);
  }
  storeLaneRange(range, low, high);
}

/**
 * An item is one slice of `voxels`, whose rows are `sourceWidth` apart. It is written to its padded
 * slice in `slices`, filtered in its plane if `workBuffers` is not 0. `ranges` gets its lowest and
 * highest value, and `extents` the bounds of its pixels that are not `background`, which replaces NaN.
 */
export function padSlices(
  from: i32,
  to: i32,
  voxels: usize,
  type: i32,
  sourceWidth: i32,
  nx: i32,
  ny: i32,
  background: f32,
  slices: usize,
  rowBytes: usize,
  ranges: usize,
  extents: usize,
  workBuffers: usize,
): void {
  const workBuffer = workBuffers + ((<usize>from * nx * ROWS_PER_BLOCK) << 2);
  for (let z = from; z < to; z++) {
    const rows = slices + rowBytes * ((ny + 2 * PAD) * z + PAD);
    const first = rows + (PAD << 2);
    const range = ranges + (z << 3);
    const source = voxels + getVoxelBytes(type) * z * ny * sourceWidth;
    convertSlice(
      source,
      type,
      sourceWidth,
      nx,
      ny,
      background,
      first,
      rowBytes,
      range,
      extents + (z << 5),
    );
    // The filter leaves a constant unchanged.
    const isFiltered = workBuffers != 0 && load<f32>(range) < load<f32>(range, 4);
    if (isFiltered) filterRows(first, rowBytes, nx, ny, workBuffer);
    padRows(first, rowBytes, nx, ny);
    if (isFiltered) filterLines(rows, rowBytes, rowBytes, ny);
    padLines(rows, rowBytes, ny, rowBytes);
  }
}

/** An item is one padded row, followed through all slices: filtered if asked, then padded. */
export function padAcrossSlices(
  from: i32,
  to: i32,
  padded: usize,
  rowBytes: usize,
  sliceBytes: usize,
  nz: i32,
  filter: bool,
): void {
  for (let y = from; y < to; y++) {
    const first = padded + sliceBytes * PAD + rowBytes * y;
    if (filter) filterLines(first, rowBytes, sliceBytes, nz);
    padLines(first, sliceBytes, nz, rowBytes);
  }
}
