// Locating the septum pellucidum. An array of rows holds one profile across the plane for each cell.
import { storeUpTo } from './common/blocks';
import { lerp } from './common/lanes';

/**
 * Writes the rows of the listed cells, after mixing in `neighbourWeight` of each of a cell's four
 * neighbours: to `dark` how far a value lies below `darkBelow`, and to `bright` above `brightAbove`,
 * in units of `contrast` and up to `maxLevel`. An item is one entry of `cells`.
 */
export function gatherContrastRows(
  from: i32,
  to: i32,
  cells: usize,
  slab: usize,
  columnCount: i32,
  cellCount: i32,
  layerCount: i32,
  neighbourWeight: f32,
  darkBelow: f32,
  brightAbove: f32,
  contrast: f32,
  maxLevel: f32,
  dark: usize,
  bright: usize,
): void {
  const rowBytes = columnCount << 2;
  for (let item = from; item < to; item++) {
    for (let layer = 0; layer < layerCount; layer++) {
      const centre = slab + ((layer * cellCount + load<i32>(cells + (item << 2))) << 2);
      const neighbours =
        load<f32>(centre - 4) +
        load<f32>(centre + 4) +
        load<f32>(centre - rowBytes) +
        load<f32>(centre + rowBytes);
      const value =
        (<f32>1 - neighbourWeight * 4) * load<f32>(centre) + neighbourWeight * neighbours;
      const offset = (item * layerCount + layer) << 2;
      store<f32>(dark + offset, max<f32>(0, min(maxLevel, (darkBelow - value) / contrast)));
      store<f32>(bright + offset, max<f32>(0, min(maxLevel, (value - brightAbove) / contrast)));
    }
  }
}

/**
 * Writes `weightA` × `a` + `weightB` × `b`, up to `maxValue`, for the central `outputLength` samples of
 * each row. An item is a row.
 */
export function mixRows(
  from: i32,
  to: i32,
  a: usize,
  weightA: f32,
  b: usize,
  weightB: f32,
  maxValue: f32,
  rowLength: i32,
  outputLength: i32,
  output: usize,
): void {
  for (let item = from; item < to; item++) {
    for (let index = 0; index < outputLength; index += 4) {
      const offset = (item * rowLength + (rowLength - outputLength) / 2 + index) << 2;
      const sum = f32x4.add(
        f32x4.mul(v128.load(a + offset), f32x4.splat(weightA)),
        f32x4.mul(v128.load(b + offset), f32x4.splat(weightB)),
      );
      const target = output + ((item * outputLength + index) << 2);
      storeUpTo(target, f32x4.pmin(sum, f32x4.splat(maxValue)), (outputLength - index) << 2);
    }
  }
}

/**
 * Subtracts from each row its morphological opening, which removes every positive region that is
 * wider than 2 × `radius`. Values are not negative. `buffer` is as large as `rows`. An item is a row.
 */
export function applyRowTopHat(
  from: i32,
  to: i32,
  rows: usize,
  rowLength: i32,
  radius: i32,
  buffer: usize,
): void {
  for (let item = from; item < to; item++) {
    const row = rows + ((<usize>item * rowLength) << 2);
    const opening = buffer + ((<usize>item * rowLength) << 2);
    memory.fill(opening, 0, rowLength << 2);
    for (let first = 0; first + 2 * radius < rowLength; first++) {
      const last = first + 2 * radius;
      let lowest: f32 = Infinity;
      for (let i = first; i <= last && lowest > 0; i++)
        lowest = min(lowest, load<f32>(row + (i << 2)));
      for (let i = first; i <= last && lowest > 0; i++) {
        store<f32>(opening + (i << 2), max(lowest, load<f32>(opening + (i << 2))));
      }
    }
    for (let i = 0; i < rowLength; i++) {
      store<f32>(row + (i << 2), load<f32>(row + (i << 2)) - load<f32>(opening + (i << 2)));
    }
  }
}

/**
 * Scores the central `scoreCount` samples of each row as a minimum between two higher regions. Each
 * side's rise is the largest within `reach` samples, times `decay` for each sample of distance. The
 * score is `weight` × lower rise ^ ¾ × higher rise ^ ¼, and replaces a lower one in `scores`.
 */
export function scoreRowRidges(
  from: i32,
  to: i32,
  rows: usize,
  rowLength: i32,
  scoreCount: i32,
  reach: i32,
  decay: f32,
  weight: f32,
  scores: usize,
): void {
  for (let item = from; item < to; item++) {
    for (let index = 0; index < scoreCount; index += 4) {
      const sample = rows + ((<usize>item * rowLength + (rowLength - scoreCount) / 2 + index) << 2);
      const centre = v128.load(sample);
      let left = f32x4.splat(0);
      let right = left;
      let gain = f32x4.splat(1);
      for (let step = 1; step <= reach; step++) {
        gain = f32x4.mul(gain, f32x4.splat(decay));
        left = f32x4.pmax(
          left,
          f32x4.mul(gain, f32x4.sub(v128.load(sample - (step << 2)), centre)),
        );
        right = f32x4.pmax(
          right,
          f32x4.mul(gain, f32x4.sub(v128.load(sample + (step << 2)), centre)),
        );
      }
      const square = f32x4.mul(f32x4.pmin(left, right), f32x4.sqrt(f32x4.mul(left, right)));
      const score = f32x4.mul(f32x4.splat(weight), f32x4.sqrt(square));
      const target = scores + ((<usize>item * scoreCount + index) << 2);
      storeUpTo(target, f32x4.pmax(score, v128.load(target)), (scoreCount - index) << 2);
    }
  }
}

/**
 * Copies `ridges` to `output`, raised in clear fluid that lies midway between two ridges, from
 * `minStep` to `maxStep` samples away, to `weight` × the lower of them. An item is a row.
 */
export function addCavumScores(
  from: i32,
  to: i32,
  ridges: usize,
  fluid: usize,
  blood: usize,
  rowLength: i32,
  minStep: i32,
  maxStep: i32,
  weight: f32,
  output: usize,
): void {
  for (let item = from; item < to; item++) {
    for (let index = 0; index < rowLength; index++) {
      const offset = (item * rowLength + index) << 2;
      const gain =
        weight * min<f32>(1, 2 * (load<f32>(fluid + offset) - load<f32>(blood + offset)));
      const lastStep = gain > 0 ? min(maxStep, min(index, rowLength - 1 - index)) : 0;
      const centre = ridges + offset;
      let score = load<f32>(centre);
      for (let step = minStep; step <= lastStep; step++)
        score = max(
          score,
          gain * min(load<f32>(centre - (step << 2)), load<f32>(centre + (step << 2))),
        );
      store<f32>(output + offset, score);
    }
  }
}

/**
 * Writes each listed cell's row of `mirrorScores` times its first weight, and negative scores times
 * `asymmetryWeight` too. The first `evidenceRowCount` rows add the cell's second weight × (weighted
 * ridge + wall − blood − fluid × positive score). A wall is the rise in fluid `wallStep` samples
 * away. An item is one entry of `cells`.
 */
export function combineSeptumScores(
  from: i32,
  to: i32,
  cells: usize,
  cellWeights: usize,
  mirrorScores: usize,
  rowLength: i32,
  asymmetryWeight: f32,
  evidenceRowCount: i32,
  ridges: usize,
  ridgeWeight: f32,
  blood: usize,
  bloodWeight: f32,
  fluid: usize,
  fluidWeight: f32,
  wallStep: i32,
  wallWeight: f32,
  output: usize,
): void {
  for (let item = from; item < to; item++) {
    const mirrorRow = mirrorScores + ((load<i32>(cells + (item << 2)) * rowLength) << 2);
    for (let index = 0; index < rowLength; index++) {
      const offset = (item * rowLength + index) << 2;
      const mirror = load<f32>(cellWeights + (item << 3)) * load<f32>(mirrorRow + (index << 2));
      let score = mirror > 0 ? mirror : asymmetryWeight * mirror;
      if (item < evidenceRowCount) {
        const stepBytes = min(wallStep, min(index, rowLength - 1 - index)) << 2;
        const ownFluid = load<f32>(fluid + offset);
        const nearFluid = max(
          load<f32>(fluid + offset - stepBytes),
          load<f32>(fluid + offset + stepBytes),
        );
        const gain =
          ridgeWeight * load<f32>(ridges + offset) + wallWeight * max<f32>(0, nearFluid - ownFluid);
        const cost =
          bloodWeight * load<f32>(blood + offset) + fluidWeight * ownFluid * max<f32>(0, mirror);
        score += load<f32>(cellWeights + (item << 3), 4) * (gain - cost);
      }
      store<f32>(output + offset, score);
    }
  }
}

/** Matches `OFFSETS_PER_SHAPE` in core/midline/septum-sheet.ts. */
const SHEET_SUM_BYTES = 28 * 4;

// @inline
function addSamples(sums: v128, address: usize, fraction: v128): v128 {
  return f32x4.add(sums, lerp(v128.load(address), v128.load(address, 4), fraction));
}

// @inline
function storeSheetScores(address: usize, sums: v128, scale: v128, cost: v128): void {
  v128.store(address, f32x4.sub(f32x4.sub(f32x4.mul(sums, scale), cost), v128.load(address)));
}

/**
 * Sums the cells' scores along a sheet, at 28 consecutive offsets. An item is a shape of five floats:
 * three coefficients of each cell's three `terms`, the index in a row of its first offset, and its
 * cost. `scores` holds each offset's cost, and gets `scale` × sum − both costs. Rows are interpolated
 * linearly, and must be padded to cover every shape.
 */
export function sumSheetScores(
  from: i32,
  to: i32,
  shapes: usize,
  terms: usize,
  cellCount: i32,
  rows: usize,
  rowLength: i32,
  scale: f32,
  scores: usize,
): void {
  for (let item = from; item < to; item++) {
    const shape = shapes + 20 * item;
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    let g = a;
    let row = rows;
    for (let term = terms; term < terms + 12 * cellCount; term += 12, row += rowLength << 2) {
      const position =
        load<f32>(shape) * load<f32>(term) +
        load<f32>(shape, 4) * load<f32>(term, 4) +
        load<f32>(shape, 8) * load<f32>(term, 8) +
        load<f32>(shape, 12);
      const whole = floor(position);
      const fraction = f32x4.splat(position - whole);
      // Adding 2²³ to a whole number leaves that number in the float's low bits.
      const source = row + ((reinterpret<i32>(whole + 8388608) & 0xffff) << 2);
      a = addSamples(a, source, fraction);
      b = addSamples(b, source + 16, fraction);
      c = addSamples(c, source + 32, fraction);
      d = addSamples(d, source + 48, fraction);
      e = addSamples(e, source + 64, fraction);
      f = addSamples(f, source + 80, fraction);
      g = addSamples(g, source + 96, fraction);
    }
    const target = scores + item * SHEET_SUM_BYTES;
    const scales = f32x4.splat(scale);
    const cost = v128.load32_splat(shape, 16);
    storeSheetScores(target, a, scales, cost);
    storeSheetScores(target + 16, b, scales, cost);
    storeSheetScores(target + 32, c, scales, cost);
    storeSheetScores(target + 48, d, scales, cost);
    storeSheetScores(target + 64, e, scales, cost);
    storeSheetScores(target + 80, f, scales, cost);
    storeSheetScores(target + 96, g, scales, cost);
  }
}

/** Raises each of `count` floats of `maxima`, a multiple of four, to the one in `values`. */
export function raiseMaxima(maxima: usize, values: usize, count: i32): void {
  for (let offset = 0; offset < count << 2; offset += 16)
    v128.store(maxima + offset, f32x4.pmax(v128.load(maxima + offset), v128.load(values + offset)));
}
