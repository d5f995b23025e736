// Tracing the midline. A slab is a stack of layers parallel to the plane, each of `cellCount` values,
// and `cellCount` is a multiple of eight.
import { storeUpTo } from './common/blocks';

/** Replaces each NaN with the value one layer nearer `centreLayer`, or there with 0. An item is four cells. */
export function padLayersOutwards(
  from: i32,
  to: i32,
  slab: usize,
  cellCount: i32,
  centreLayer: i32,
): void {
  const layerBytes = cellCount << 2;
  for (let item = from; item < to; item++) {
    const centre = slab + centreLayer * layerBytes + (item << 4);
    for (let side = -1; side <= 1; side += 2) {
      let previous = f32x4.splat(0);
      for (let distance = 0; distance <= centreLayer; distance++) {
        const address = centre + side * distance * layerBytes;
        const values = v128.load(address);
        previous = v128.bitselect(values, previous, f32x4.eq(values, values));
        v128.store(address, previous);
      }
    }
  }
}

/**
 * For each cell, the products and the mean squares of the values that mirror about each of
 * `layerCount` layers from `firstLayer`, summed with `weights` by their distance from it. An item is
 * eight cells.
 */
export function mirrorLayers(
  from: i32,
  to: i32,
  slab: usize,
  cellCount: i32,
  firstLayer: i32,
  layerCount: i32,
  weights: usize,
  tapCount: i32,
  products: usize,
  energies: usize,
): void {
  const layerBytes = (<usize>cellCount) << 2;
  const quarter = f32x4.splat(0.25);
  for (let item = from; item < to; item++) {
    for (let layer = 0; layer < layerCount; layer++) {
      const offset = layer * layerBytes + (item << 5);
      let left = slab + firstLayer * layerBytes + offset;
      let right = left;
      // Both results follow from the squares of the pairs' sums and of their differences.
      let sumsA = f32x4.splat(0);
      let sumsB = sumsA;
      let gapsA = sumsA;
      let gapsB = sumsA;
      for (let tap = weights; tap < weights + (tapCount << 2); tap += 4) {
        const weight = v128.load32_splat(tap);
        const leftA = v128.load(left);
        const leftB = v128.load(left, 16);
        const rightA = v128.load(right);
        const rightB = v128.load(right, 16);
        sumsA = addWeightedSquare(sumsA, weight, f32x4.add(leftA, rightA));
        gapsA = addWeightedSquare(gapsA, weight, f32x4.sub(leftA, rightA));
        sumsB = addWeightedSquare(sumsB, weight, f32x4.add(leftB, rightB));
        gapsB = addWeightedSquare(gapsB, weight, f32x4.sub(leftB, rightB));
        left -= layerBytes;
        right += layerBytes;
      }
      v128.store(products + offset, f32x4.mul(f32x4.sub(sumsA, gapsA), quarter));
      v128.store(products + offset, f32x4.mul(f32x4.sub(sumsB, gapsB), quarter), 16);
      v128.store(energies + offset, f32x4.mul(f32x4.add(sumsA, gapsA), quarter));
      v128.store(energies + offset, f32x4.mul(f32x4.add(sumsB, gapsB), quarter), 16);
    }
  }
}

// @inline
function addWeightedSquare(sum: v128, weight: v128, value: v128): v128 {
  return f32x4.add(sum, f32x4.mul(weight, f32x4.mul(value, value)));
}

/** Adds `weight` × product ÷ (energy + `floor`) to `scores`, whose layers run fastest. An item is four cells. */
export function addMirrorScores(
  from: i32,
  to: i32,
  products: usize,
  energies: usize,
  cellCount: i32,
  layerCount: i32,
  floor: f32,
  weight: f32,
  scores: usize,
): void {
  const rowBytes = (<usize>layerCount) << 2;
  for (let item = from; item < to; item++) {
    for (let layer = 0; layer < layerCount; layer++) {
      const offset = ((<usize>layer * cellCount) << 2) + (item << 4);
      const energy = f32x4.add(v128.load(energies + offset), f32x4.splat(floor));
      const score = f32x4.mul(f32x4.div(v128.load(products + offset), energy), f32x4.splat(weight));
      const target = scores + 4 * item * rowBytes + (layer << 2);
      addToFloat(target, f32x4.extract_lane(score, 0));
      addToFloat(target + rowBytes, f32x4.extract_lane(score, 1));
      addToFloat(target + 2 * rowBytes, f32x4.extract_lane(score, 2));
      addToFloat(target + 3 * rowBytes, f32x4.extract_lane(score, 3));
    }
  }
}

// @inline
function addToFloat(address: usize, value: f32): void {
  store<f32>(address, load<f32>(address) + value);
}

/** A path moves by at most this many layers from one cell to the next. */
const MAX_STEP = 4;

/** The better of the path scores `step` layers to either side, less `cost`. */
// @inline
function scoreStep(address: usize, step: i32, cost: v128): v128 {
  return f32x4.sub(
    f32x4.pmax(v128.load(address - (step << 2)), v128.load(address + (step << 2))),
    cost,
  );
}

/**
 * One direction of semi-global matching. An item is a line of cells, given in `lines` as its first
 * cell and its length. For each cell and layer, it adds to `totals` the score of the best path
 * that arrives there, less the cell's own. A step of n layers costs `penalty` × n². `rowBuffers` holds
 * two rows of `layerCount` + 12 floats for each line.
 */
export function sweepLines(
  from: i32,
  to: i32,
  lines: usize,
  cellStep: i32,
  scores: usize,
  layerCount: i32,
  penalty: f32,
  rowBuffers: usize,
  totals: usize,
): void {
  const byteCount = layerCount << 2;
  const rowBytes = <usize>byteCount + 12 * MAX_STEP;
  const buffers = rowBuffers + 2 * from * rowBytes;
  const lowest = f32x4.splat(-Infinity);
  const cost1 = f32x4.splat(penalty);
  const cost2 = f32x4.splat(4 * penalty);
  const cost3 = f32x4.splat(9 * penalty);
  const cost4 = f32x4.splat(16 * penalty);
  for (let offset: usize = 0; offset < 2 * rowBytes; offset += 4)
    store<f32>(buffers + offset, -Infinity);
  for (let line = from; line < to; line++) {
    let previous = buffers + (MAX_STEP << 2);
    let current = previous + rowBytes;
    for (let offset = 0; offset < byteCount; offset += 4) store<f32>(previous + offset, 0);
    let maxScore = f32x4.splat(0);
    let cell = load<i32>(lines + (line << 3));
    for (let remaining = load<i32>(lines + (line << 3), 4); remaining > 0; remaining--) {
      const cellOffset = <usize>cell * byteCount;
      let maxima = lowest;
      for (let offset = 0; offset < byteCount; offset += 16) {
        const source = previous + offset;
        const near = f32x4.pmax(scoreStep(source, 1, cost1), scoreStep(source, 2, cost2));
        const far = f32x4.pmax(scoreStep(source, 3, cost3), scoreStep(source, 4, cost4));
        const best = f32x4.pmax(v128.load(source), f32x4.pmax(near, far));
        const carried = f32x4.sub(best, maxScore);
        const total = totals + cellOffset + offset;
        storeUpTo(total, f32x4.add(v128.load(total), carried), byteCount - offset);
        let score = f32x4.add(carried, v128.load(scores + cellOffset + offset));
        if (byteCount - offset < 16) {
          const isInRow = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(byteCount - offset));
          score = v128.bitselect(score, lowest, isInRow);
        }
        v128.store(current + offset, score);
        maxima = f32x4.pmax(maxima, score);
      }
      maxima = f32x4.pmax(maxima, v128.shuffle<f32>(maxima, maxima, 2, 3, 0, 1));
      maxScore = f32x4.pmax(maxima, v128.shuffle<f32>(maxima, maxima, 1, 0, 3, 2));
      const written = current;
      current = previous;
      previous = written;
      cell += cellStep;
    }
  }
}

/**
 * For each listed cell, writes two floats: the layer of its best path score, without the two at
 * either end, and the variance of the layer with those scores as log probabilities. Layers more than
 * `maxGap` below the best are ignored. An item is one entry of `cells`.
 */
export function summarisePathScores(
  from: i32,
  to: i32,
  cells: usize,
  pathScores: usize,
  layerCount: i32,
  maxGap: f32,
  results: usize,
): void {
  for (let item = from; item < to; item++) {
    const row = pathScores + ((load<i32>(cells + (item << 2)) * layerCount) << 2);
    let bestLayer = 2;
    let bestScore = load<f32>(row, 8);
    for (let layer = 3; layer < layerCount - 2; layer++) {
      const score = load<f32>(row + (layer << 2));
      bestLayer = select(layer, bestLayer, score > bestScore);
      bestScore = select(score, bestScore, score > bestScore);
    }
    let total: f64 = 0;
    let sum: f64 = 0;
    let squaredSum: f64 = 0;
    for (let layer = 0; layer < layerCount; layer++) {
      const gap = bestScore - load<f32>(row + (layer << 2));
      if (gap > maxGap) continue;
      const probability = <f64>Mathf.exp(-gap);
      total += probability;
      sum += probability * layer;
      squaredSum += probability * (layer * layer);
    }
    store<f32>(results + (item << 3), <f32>bestLayer);
    store<f32>(results + (item << 3), <f32>(squaredSum / total - (sum / total) * (sum / total)), 4);
  }
}

/**
 * Sums the absolute second differences across layers at a lag of `lag` layers, over the listed cells
 * of the layer at `middle`.
 */
export function sumSecondDifferences(
  middle: usize,
  cellCount: i32,
  cells: usize,
  listedCount: i32,
  lag: i32,
): f64 {
  const lagBytes = (lag * cellCount) << 2;
  let sum: f64 = 0;
  for (let index = 0; index < listedCount; index++) {
    const centre = middle + (load<i32>(cells + (index << 2)) << 2);
    const outer = <f64>load<f32>(centre - lagBytes) + load<f32>(centre + lagBytes);
    sum += abs(outer - 2 * <f64>load<f32>(centre));
  }
  return sum;
}

/**
 * Writes 1 for the cells whose values change, over `stepCount` steps of `layerStep` layers centred on
 * the layer at `middle`, by more than `minFraction` of the value there. An item is four cells.
 */
export function markVaryingCells(
  from: i32,
  to: i32,
  middle: usize,
  cellCount: i32,
  layerStep: i32,
  stepCount: i32,
  minFraction: f32,
  mask: usize,
): void {
  const stepBytes = (layerStep * cellCount) << 2;
  for (let item = from; item < to; item++) {
    let address = middle + (item << 4) - (stepCount >> 1) * stepBytes;
    let change = f32x4.splat(0);
    for (let step = 0; step < stepCount; step++, address += stepBytes)
      change = f32x4.add(
        change,
        f32x4.abs(f32x4.sub(v128.load(address + stepBytes), v128.load(address))),
      );
    const minChange = f32x4.mul(
      f32x4.abs(v128.load(middle + (item << 4))),
      f32x4.splat(minFraction),
    );
    const bits = i32x4.bitmask(f32x4.gt(change, minChange));
    for (let lane = 0; lane < 4; lane++) store<u8>(mask + (item << 2) + lane, (bits >> lane) & 1);
  }
}
