// A row of a filtered view is transformed beside seven others: four lanes, real and imaginary.
import { fillVectors } from './common/blocks';

/** Replaces each pair of adjacent samples with their sum and difference. */
function transformPairs(data: usize, size: i32): void {
  for (let p = data; p < data + (size << 5); p += 64) {
    const re = v128.load(p);
    const im = v128.load(p, 16);
    const nextRe = v128.load(p, 32);
    const nextIm = v128.load(p, 48);
    v128.store(p, f32x4.add(re, nextRe));
    v128.store(p, f32x4.add(im, nextIm), 16);
    v128.store(p, f32x4.sub(re, nextRe), 32);
    v128.store(p, f32x4.sub(im, nextIm), 48);
  }
}

/** Stores a complex sample, multiplied by the conjugate of `twiddle`. */
// @inline
function storeRotated(sample: usize, re: v128, im: v128, twiddle: usize): void {
  const cos = v128.load32_splat(twiddle);
  const sin = v128.load32_splat(twiddle, 4);
  v128.store(sample, f32x4.add(f32x4.mul(re, cos), f32x4.mul(im, sin)));
  v128.store(sample, f32x4.sub(f32x4.mul(im, cos), f32x4.mul(re, sin)), 16);
}

/** The real part of a sample multiplied by `twiddle`. */
// @inline
function loadRotatedRe(sample: usize, twiddle: usize): v128 {
  const first = f32x4.mul(v128.load(sample), v128.load32_splat(twiddle));
  return f32x4.sub(first, f32x4.mul(v128.load(sample, 16), v128.load32_splat(twiddle, 4)));
}

// @inline
function loadRotatedIm(sample: usize, twiddle: usize): v128 {
  const first = f32x4.mul(v128.load(sample, 16), v128.load32_splat(twiddle));
  return f32x4.add(first, f32x4.mul(v128.load(sample), v128.load32_splat(twiddle, 4)));
}

/** Radix-4 decimation in frequency. The spectrum is left in bit-reversed order. */
function transformForward(data: usize, size: i32, twiddles: usize): void {
  for (let quarter = size << 3, step = 8; quarter >= 32; quarter >>= 2, step <<= 2) {
    for (let block = data; block < data + (size << 5); block += quarter << 2) {
      for (let a = block, angle = 0; a < block + quarter; a += 32, angle += step) {
        const b = a + quarter;
        const c = b + quarter;
        const d = c + quarter;
        const evenRe = f32x4.add(v128.load(a), v128.load(c));
        const evenIm = f32x4.add(v128.load(a, 16), v128.load(c, 16));
        const oddRe = f32x4.add(v128.load(b), v128.load(d));
        const oddIm = f32x4.add(v128.load(b, 16), v128.load(d, 16));
        const acRe = f32x4.sub(v128.load(a), v128.load(c));
        const acIm = f32x4.sub(v128.load(a, 16), v128.load(c, 16));
        const bdRe = f32x4.sub(v128.load(b), v128.load(d));
        const bdIm = f32x4.sub(v128.load(b, 16), v128.load(d, 16));
        v128.store(a, f32x4.add(evenRe, oddRe));
        v128.store(a, f32x4.add(evenIm, oddIm), 16);
        storeRotated(b, f32x4.sub(evenRe, oddRe), f32x4.sub(evenIm, oddIm), twiddles + 2 * angle);
        storeRotated(c, f32x4.add(acRe, bdIm), f32x4.sub(acIm, bdRe), twiddles + angle);
        storeRotated(d, f32x4.sub(acRe, bdIm), f32x4.add(acIm, bdRe), twiddles + 3 * angle);
      }
    }
  }
  if (ctz(size) & 1) transformPairs(data, size);
}

/** Undoes `transformForward`, except for a factor of `size`. */
function transformInverse(data: usize, size: i32, twiddles: usize): void {
  if (ctz(size) & 1) transformPairs(data, size);
  for (let quarter = 32 << (ctz(size) & 1); quarter <= size << 3; quarter <<= 2) {
    const step = (size << 6) / quarter;
    for (let block = data; block < data + (size << 5); block += quarter << 2) {
      for (let a = block, angle = 0; a < block + quarter; a += 32, angle += step) {
        const b = a + quarter;
        const c = b + quarter;
        const d = c + quarter;
        const cRe = loadRotatedRe(c, twiddles + angle);
        const cIm = loadRotatedIm(c, twiddles + angle);
        const dRe = loadRotatedRe(d, twiddles + 3 * angle);
        const dIm = loadRotatedIm(d, twiddles + 3 * angle);
        const bRe = loadRotatedRe(b, twiddles + 2 * angle);
        const bIm = loadRotatedIm(b, twiddles + 2 * angle);
        const evenRe = f32x4.add(v128.load(a), bRe);
        const evenIm = f32x4.add(v128.load(a, 16), bIm);
        const oddRe = f32x4.sub(v128.load(a), bRe);
        const oddIm = f32x4.sub(v128.load(a, 16), bIm);
        v128.store(a, f32x4.add(evenRe, f32x4.add(cRe, dRe)));
        v128.store(a, f32x4.add(evenIm, f32x4.add(cIm, dIm)), 16);
        v128.store(c, f32x4.sub(evenRe, f32x4.add(cRe, dRe)));
        v128.store(c, f32x4.sub(evenIm, f32x4.add(cIm, dIm)), 16);
        v128.store(b, f32x4.sub(oddRe, f32x4.sub(cIm, dIm)));
        v128.store(b, f32x4.add(oddIm, f32x4.sub(cRe, dRe)), 16);
        v128.store(d, f32x4.add(oddRe, f32x4.sub(cIm, dIm)));
        v128.store(d, f32x4.sub(oddIm, f32x4.sub(cRe, dRe)), 16);
      }
    }
  }
}

/** Turns an even impulse response, 8 floats to a sample, into the `response` of `filterRows`. */
export function filterResponse(data: usize, size: i32, twiddles: usize): void {
  transformForward(data, size, twiddles);
}

/** Writes four weighted rows, from `firstRow`, to one vector of each sample. */
function loadWeightedRows(
  data: usize,
  view: usize,
  width: i32,
  height: i32,
  firstRow: i32,
  columns: usize,
  rowTerms: usize,
): void {
  const row0 = view + ((min(firstRow, height - 1) * width) << 2);
  const row1 = view + ((min(firstRow + 1, height - 1) * width) << 2);
  const row2 = view + ((min(firstRow + 2, height - 1) * width) << 2);
  const row3 = view + ((min(firstRow + 3, height - 1) * width) << 2);
  const rows = f32x4.add(f32x4.splat(<f32>firstRow), f32x4(0, 1, 2, 3));
  const terms = v128.load(rowTerms + (firstRow << 2));
  for (let x = 0; x < width << 2; x += 4) {
    const column = columns + 3 * x;
    let pixels = v128.load32_lane(row1 + x, v128.load32_zero(row0 + x), 1);
    pixels = v128.load32_lane(row3 + x, v128.load32_lane(row2 + x, pixels, 2), 3);
    const cross = f32x4.mul(v128.load32_splat(column, 8), rows);
    const length = f32x4.sqrt(f32x4.add(f32x4.add(v128.load32_splat(column, 4), terms), cross));
    v128.store(data + (x << 3), f32x4.div(f32x4.mul(pixels, v128.load32_splat(column)), length));
  }
}

/**
 * Weights and filters a view; an item is 8 rows. A pixel's weight is its column's times the cosine
 * 1/√(columnTerm + rowTerm + columnCross·row); `columns` holds three floats for each column and
 * `rowTerms` one for each row of each item. Past each end, a row's last value fades out over `fade`
 * samples, which avoids a bright rim on a truncated object.
 *
 * The output has `before` more columns on the left, `pitch` in all, and `height` + 1 rows. Its row r
 * interleaves the filtered rows r − 1 and r, clamped to the view, so that one vector holds the four
 * pixels around a point.
 */
export function filterRows(
  from: i32,
  to: i32,
  view: usize,
  width: i32,
  height: i32,
  columns: usize,
  rowTerms: usize,
  fade: i32,
  size: i32,
  twiddles: usize,
  response: usize,
  workspace: usize,
  filtered: usize,
  before: i32,
  pitch: i32,
): void {
  const data = workspace + ((<usize>from * size) << 5);
  for (let item = from; item < to; item++) {
    const rows = min(8, height - (item << 3));
    loadWeightedRows(data, view, width, height, item << 3, columns, rowTerms);
    loadWeightedRows(data + 16, view, width, height, (item << 3) + 4, columns, rowTerms);
    fillVectors(data + (width << 5), f32x4.splat(0), (size - width) << 5);
    for (let past = 1; past < fade; past++) {
      const left = <f32>1 - <f32>past / <f32>fade;
      const fraction = f32x4.splat(left * left * (<f32>3 - left - left));
      for (let entryAddress = data; entryAddress < data + 32; entryAddress += 16) {
        const last = entryAddress + ((width - 1) << 5);
        v128.store(
          entryAddress + ((size - past) << 5),
          f32x4.mul(v128.load(entryAddress), fraction),
        );
        v128.store(last + (past << 5), f32x4.mul(v128.load(last), fraction));
      }
    }
    transformForward(data, size, twiddles);
    for (let entryAddress = 0; entryAddress < size << 5; entryAddress += 16) {
      const gain = v128.load32_splat(response + (entryAddress & ~31));
      v128.store(data + entryAddress, f32x4.mul(v128.load(data + entryAddress), gain));
    }
    transformInverse(data, size, twiddles);
    for (let lane = 0; lane < rows; lane++) {
      const row = (item << 3) + lane;
      const output = filtered + ((row * pitch) << 3);
      for (let x = 0; x < pitch; x++) {
        const pixel = load<f32>(data + (((x - before) & (size - 1)) << 5) + (lane << 2));
        store<f32>(output + (x << 3), pixel, 4);
        store<f32>(output + ((pitch + x) << 3), pixel);
        if (row == 0) store<f32>(output + (x << 3), pixel);
        if (row == height - 1) store<f32>(output + ((pitch + x) << 3), pixel, 4);
      }
    }
  }
}
