// Makes the Grangeat tables of a batch of views, which are stored one after another.
import { fillVectors, storeUpTo } from './common/blocks';
import { clampLanes } from './common/lanes';
import { dot3 } from './cone-beam/radon-lookup';

/** Zeros on each side of a gradient row, so that whole vectors can be read across its ends. */
const MARGIN = 8;

/** The length of the vectors that the 3×3 `matrix` gives for (x, y, z), squared. */
// @inline
function computeSquaredLength(matrix: usize, x: v128, y: v128, z: v128): v128 {
  const first = dot3(matrix, 4, x, y, z);
  const second = dot3(matrix + 12, 4, x, y, z);
  const third = dot3(matrix + 24, 4, x, y, z);
  return f32x4.add(
    f32x4.add(f32x4.mul(first, first), f32x4.mul(second, second)),
    f32x4.mul(third, third),
  );
}

/** Divides each pixel by the length of its ray. An item is a row; `rays` has a 3×3 map for each view. */
export function applyCosineWeights(
  from: i32,
  to: i32,
  views: usize,
  width: i32,
  height: i32,
  rays: usize,
): void {
  for (let item = from; item < to; item++) {
    const matrix = rays + (item / height) * 36;
    const v = f32x4.splat(<f32>(item % height));
    for (let x = 0; x < width; x += 4) {
      const u = f32x4.add(f32x4.splat(<f32>x), f32x4(0, 1, 2, 3));
      const length = f32x4.sqrt(computeSquaredLength(matrix, u, v, f32x4.splat(1)));
      const pixels = views + ((item * width + x) << 2);
      storeUpTo(pixels, f32x4.div(v128.load(pixels), length), (width - x) << 2);
    }
  }
}

/** A view's gradient has its rows padded by `MARGIN`, and a multiple of 4 of them. */
// @inline
function getGradientRow(gradients: usize, view: i32, y: i32, width: i32, height: i32): usize {
  return gradients + (((view * ((height + 3) & ~3) + y) * (width + 2 * MARGIN) + MARGIN) << 2);
}

/**
 * Fourth-order differences along x, whose pixels are `xStep` floats apart. An item is one row. The
 * padding of `gradients` is not written.
 */
export function differentiateRows(
  from: i32,
  to: i32,
  views: usize,
  width: i32,
  height: i32,
  xStep: i32,
  yStep: i32,
  gradients: usize,
): void {
  for (let item = from; item < to; item++) {
    const view = item / height;
    const y = item - view * height;
    const row = views + ((view * width * height + y * yStep) << 2);
    const output = getGradientRow(gradients, view, y, width, height);
    let current = load<f32>(row);
    let previous = current;
    let beforePrevious = current;
    let next = load<f32>(row + (xStep << 2));
    for (let x = 0; x < width; x++) {
      const afterNext = load<f32>(row + ((min(width - 1, x + 2) * xStep) << 2));
      store<f32>(output + (x << 2), (8 * (next - previous) - (afterNext - beforePrevious)) / 12);
      beforePrevious = previous;
      previous = current;
      current = next;
      next = afterNext;
    }
  }
}

/**
 * Adds up the gradient along the lines x = offset + slope·y, four rows at a time. `sums` gets each
 * line's left pixels, and `shifted` the same pixels times the line's fraction of a pixel. With linear
 * interpolation, line i then has the sum `sums[i]` − `shifted[i]` + `shifted[i + 1]`.
 */
function sumAlongLines(
  sums: usize,
  shifted: usize,
  offsets: i32,
  gradient: usize,
  width: i32,
  height: i32,
  slope: f32,
): void {
  fillVectors(sums, f32x4.splat(0), offsets << 2);
  fillVectors(shifted, f32x4.splat(0), (offsets + 4) << 2);
  const rowBytes = (width + 2 * MARGIN) << 2;
  for (let y = 0; y < height; y += 4) {
    const rows = f32x4.add(f32x4.splat(<f32>y - <f32>(height - 1) * 0.5), f32x4(0, 1, 2, 3));
    const centre = f32x4.splat(<f32>(width - offsets) * 0.5);
    const shifts = f32x4.add(f32x4.mul(f32x4.splat(slope), rows), centre);
    const fractions = f32x4.sub(shifts, f32x4.floor(shifts));
    const wholes = i32x4.trunc_sat_f32x4_s(f32x4.floor(shifts));
    const firstShift = i32x4.extract_lane(wholes, 0);
    const lastShift = i32x4.extract_lane(wholes, 3);
    const row0 = gradient + y * rowBytes + (firstShift << 2);
    const row1 = gradient + (y + 1) * rowBytes + (i32x4.extract_lane(wholes, 1) << 2);
    const row2 = gradient + (y + 2) * rowBytes + (i32x4.extract_lane(wholes, 2) << 2);
    const row3 = gradient + (y + 3) * rowBytes + (lastShift << 2);
    const fraction0 = f32x4.shuffle(fractions, fractions, 0, 0, 0, 0);
    const fraction1 = f32x4.shuffle(fractions, fractions, 1, 1, 1, 1);
    const fraction2 = f32x4.shuffle(fractions, fractions, 2, 2, 2, 2);
    const fraction3 = f32x4.shuffle(fractions, fractions, 3, 3, 3, 3);
    const start = (max(0, -max(firstShift, lastShift)) & ~3) << 2;
    const end = min(offsets, width - min(firstShift, lastShift)) << 2;
    for (let cursor = start; cursor < end; cursor += 16) {
      const a = v128.load(row0 + cursor);
      const b = v128.load(row1 + cursor);
      const c = v128.load(row2 + cursor);
      const d = v128.load(row3 + cursor);
      const sum = f32x4.add(f32x4.add(a, b), f32x4.add(c, d));
      const weighted = f32x4.add(
        f32x4.add(f32x4.mul(a, fraction0), f32x4.mul(b, fraction1)),
        f32x4.add(f32x4.mul(c, fraction2), f32x4.mul(d, fraction3)),
      );
      v128.store(sums + cursor, f32x4.add(v128.load(sums + cursor), sum));
      v128.store(shifted + cursor, f32x4.add(v128.load(shifted + cursor), weighted));
    }
  }
}

/** The magnitudes of the pixels nearest to four points, which are clamped to the image. */
// @inline
function sampleMagnitudes(
  image: usize,
  x: v128,
  y: v128,
  width: i32,
  height: i32,
  xStep: i32,
  yStep: i32,
): v128 {
  const zero = f32x4.splat(0);
  const half = f32x4.splat(0.5);
  const column = clampLanes(f32x4.floor(f32x4.add(x, half)), zero, f32x4.splat(<f32>(width - 1)));
  const row = clampLanes(f32x4.floor(f32x4.add(y, half)), zero, f32x4.splat(<f32>(height - 1)));
  const index = f32x4.add(
    f32x4.mul(column, f32x4.splat(<f32>xStep)),
    f32x4.mul(row, f32x4.splat(<f32>yStep)),
  );
  const bytes = i32x4.shl(i32x4.trunc_sat_f32x4_s(index), 2);
  let pixels = v128.load32_zero(image + i32x4.extract_lane(bytes, 0));
  pixels = v128.load32_lane(image + i32x4.extract_lane(bytes, 1), pixels, 1);
  pixels = v128.load32_lane(image + i32x4.extract_lane(bytes, 2), pixels, 2);
  return f32x4.abs(v128.load32_lane(image + i32x4.extract_lane(bytes, 3), pixels, 3));
}

/**
 * One family of each view's table: lines x = offset + slope·y, in pixels from the centre, with
 * slopes from -1 to 1. An item is one slope of one view. The other family follows it in the table,
 * and is the same call with x and y swapped. `normals` has each view's 3×3 map from a line to its
 * plane's normal, scaled to give Grangeat's factor. The low byte of each float holds the line's
 * confidence: 0 off the detector, and low where it leaves the detector inside the object, which
 * truncates its integral. `workspace` has `offsets` + 4 floats for each item.
 */
export function radonRows(
  from: i32,
  to: i32,
  tables: usize,
  slopes: i32,
  offsets: i32,
  gradients: usize,
  images: usize,
  width: i32,
  height: i32,
  xStep: i32,
  yStep: i32,
  normals: usize,
  tolerableEdge: f32,
  workspace: usize,
): void {
  const shifted = workspace + ((<usize>from * (offsets + 4)) << 2);
  const halfWidth = f32x4.splat(<f32>(width - 1) * 0.5);
  const halfHeight = f32x4.splat(<f32>(height - 1) * 0.5);
  const one = f32x4.splat(1);
  for (let item = from; item < to; item++) {
    const view = item / slopes;
    const row = tables + (((item + view * slopes) * offsets) << 2);
    const image = images + ((view * width * height) << 2);
    const slope = <f32>((item - view * slopes) << 1) / <f32>(slopes - 1) - 1;
    const gradient = getGradientRow(gradients, view, 0, width, height);
    sumAlongLines(row, shifted, offsets, gradient, width, height, slope);
    const run = f32x4.splat(slope);
    const rise = f32x4.splat(<f32>1 / (abs(slope) < 1e-6 ? <f32>1e-6 : slope));
    let offset = f32x4.add(f32x4.splat(<f32>(offsets - 1) * -0.5 - 4), f32x4(0, 1, 2, 3));
    for (let cursor = 0; cursor < offsets << 2; cursor += 16) {
      offset = f32x4.add(offset, f32x4.splat(4));
      const x = f32x4.add(offset, halfWidth);
      const atLeft = f32x4.mul(f32x4.neg(x), rise);
      const atRight = f32x4.mul(f32x4.sub(halfWidth, offset), rise);
      const first = f32x4.pmax(f32x4.pmin(atLeft, atRight), f32x4.neg(halfHeight));
      const last = f32x4.pmin(f32x4.pmax(atLeft, atRight), halfHeight);
      const isOnDetector = f32x4.le(first, last);
      if (!v128.any_true(isOnDetector)) {
        v128.store(row + cursor, isOnDetector);
        continue;
      }
      const firstX = f32x4.add(x, f32x4.mul(run, first));
      const lastX = f32x4.add(x, f32x4.mul(run, last));
      const edges = f32x4.add(
        sampleMagnitudes(image, firstX, f32x4.add(first, halfHeight), width, height, xStep, yStep),
        sampleMagnitudes(image, lastX, f32x4.add(last, halfHeight), width, height, xStep, yStep),
      );
      const edge = f32x4.div(edges, f32x4.splat(tolerableEdge));
      const level = f32x4.div(f32x4.splat(254.5), f32x4.add(one, f32x4.mul(edge, edge)));
      const confidence = i32x4.trunc_sat_f32x4_s(f32x4.add(f32x4.floor(level), one));
      const factor = computeSquaredLength(
        normals + view * 36,
        one,
        f32x4.neg(run),
        f32x4.neg(offset),
      );
      const change = f32x4.sub(v128.load(shifted + cursor, 4), v128.load(shifted + cursor));
      const value = f32x4.mul(f32x4.add(v128.load(row + cursor), change), factor);
      const entries = v128.or(v128.and(value, i32x4.splat(~255)), confidence);
      v128.store(row + cursor, v128.and(entries, isOnDetector));
    }
  }
}
