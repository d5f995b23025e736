// Interpolates between thick slices along the displacement from each slice to the next. Each step
// is a loop over the groups of a run, which passes its results on in the groups' records.
import {
  clampLanes,
  gatherLanes,
  interleaveHigh,
  interleaveLow,
  joinHigh,
  joinLow,
  lerp,
} from './lanes';
import {
  CELLS,
  GROUP_BYTES,
  GUIDED_STATE,
  INSIDE,
  ONE,
  ROUNDER,
  ROW_BYTES,
  WEIGHTS_X,
  WEIGHTS_Y,
  X,
  Y,
  Z,
  addSamples,
  combineFourRows,
  getCellAddresses,
} from './run';

/** Byte offsets in `settings`, as `core/resample/guided-layout.ts` writes it. */
const LAST_NODE_X = 0;
const LAST_NODE_Y = 4;
const NODE_PIXELS = 8;
const LAST_COLUMN = 12;
const LAST_ROW = 16;
const LAST_PAIR = 20;
const KNEE = 24;
const KNEE_SCALE = 28;
const AIR = 32;
const FIELDS = 36;
const FIELD_ROW_BYTES = 40;
const FIELD_BYTES = 44;
const PAIR_GAPS = 48;
const IS_CT = 52;

/**
 * Byte offsets in a group. A sample is at fraction `T` of the way from slice `PAIR` to the next.
 * Positions and gaps across slices are in units of that pair's gap.
 */
const T = GUIDED_STATE;
const PAIR = T + 16;
const IS_FINISHED = PAIR + 16;
const IS_AIR = IS_FINISHED + 16;
const AIR_VALUES = IS_AIR + 16;
/** Each of these three has an x and a y vector, in source pixels. */
const DISPLACEMENT = AIR_VALUES + 16;
const PREVIOUS_DISPLACEMENT = DISPLACEMENT + 32;
const NEXT_DISPLACEMENT = PREVIOUS_DISPLACEMENT + 32;
/** The gaps of the two pairs before and the two pairs after. */
const GAPS = NEXT_DISPLACEMENT + 32;
/** For slices `PAIR` − 2 to `PAIR` + 3: first their positions, and then their samples. */
const SLICES = GAPS + 64;

/** The tangent's weight within a slice. 0.5 is Catmull-Rom; more is sharper, and CT is clamped anyway. */
const CT_TANGENT_WEIGHT: f32 = 0.75;
const MR_TANGENT_WEIGHT: f32 = 0.65;
/** The first two terms of a cubic B-spline's tangent. Their difference is 0.5, which keeps ramps straight. */
const INNER_TANGENT_WEIGHT: f32 = 0.65;
const OUTER_TANGENT_WEIGHT: f32 = 0.15;
/** The weight of each neighbouring pair's displacement. Anatomy moves consistently, and noise does not. */
const NEIGHBOUR_WEIGHT: f32 = 0.2;
/** An estimate that is too large does more harm than one that is too small. */
const SHRINKAGE: f32 = 0.9;

// @inline
function clampToSetting(values: v128, settings: usize, last: usize): v128 {
  return clampLanes(values, f32x4.splat(0), v128.load32_splat(settings + last));
}

// @inline
function clampBetween(values: v128, a: v128, b: v128): v128 {
  return clampLanes(values, f32x4.pmin(a, b), f32x4.pmax(a, b));
}

// @inline
function roundToIntegers(values: v128, fixed: usize): v128 {
  const rounder = v128.load(fixed, ROUNDER);
  return i32x4.sub(f32x4.add(values, rounder), rounder);
}

/** The x or y, by the byte offset `axis`, that lies `steps` displacements from each sample. */
// @inline
function followDisplacement(group: usize, axis: usize, steps: v128): v128 {
  const displacement = v128.load(group + axis, DISPLACEMENT);
  return f32x4.add(v128.load(group + axis, X), f32x4.mul(steps, displacement));
}

function locatePairs(first: usize, end: usize, settings: usize, fixed: usize): void {
  for (let group = first; group < end; group += GROUP_BYTES) {
    const position = v128.load(group, Z);
    const pair = clampToSetting(f32x4.floor(position), settings, LAST_PAIR);
    const fraction = f32x4.sub(position, pair);
    v128.store(group, clampLanes(fraction, f32x4.splat(0), v128.load(fixed, ONE)), T);
    v128.store(group, pair, PAIR);
    store<i32>(group, 0, IS_FINISHED);
  }
}

/** The x and y displacements of two adjacent nodes, interpolated between two rows. */
// @inline
function sampleNodePair(address: usize, rowBytes: usize, fraction: v128): v128 {
  return lerp(v128.load(address), v128.load(address + rowBytes), fraction);
}

/** Samples the displacement of pair `PAIR` + `side`, where the trajectory crosses its middle. */
function sampleFields(
  first: usize,
  end: usize,
  side: f32,
  target: usize,
  settings: usize,
  fixed: usize,
): void {
  const nodePixels = load<f32>(settings, NODE_PIXELS);
  const nodesPerPixel = f32x4.splat(1 / nodePixels);
  const firstNode = f32x4.splat(<f32>0.5 / nodePixels - 0.5);
  const unitPixels = f32x4.splat(nodePixels / 2);
  const rowBytes = load<usize>(settings, FIELD_ROW_BYTES);
  for (let group = first; group < end; group += GROUP_BYTES) {
    if (load<i32>(group, IS_FINISHED)) continue;
    let x = v128.load(group, X);
    let y = v128.load(group, Y);
    let pair = v128.load(group, PAIR);
    if (side != 0) {
      const steps = f32x4.sub(f32x4.splat(side + 0.5), v128.load(group, T));
      x = followDisplacement(group, 0, steps);
      y = followDisplacement(group, 16, steps);
      pair = clampToSetting(f32x4.add(pair, f32x4.splat(side)), settings, LAST_PAIR);
    }
    x = clampToSetting(f32x4.add(f32x4.mul(x, nodesPerPixel), firstNode), settings, LAST_NODE_X);
    y = clampToSetting(f32x4.add(f32x4.mul(y, nodesPerPixel), firstNode), settings, LAST_NODE_Y);
    const column = f32x4.floor(x);
    const row = f32x4.floor(y);
    const nodes = i32x4.add(
      i32x4.add(v128.load32_splat(settings, FIELDS), i32x4.shl(roundToIntegers(column, fixed), 3)),
      i32x4.add(
        i32x4.mul(roundToIntegers(row, fixed), v128.load32_splat(settings, FIELD_ROW_BYTES)),
        i32x4.mul(roundToIntegers(pair, fixed), v128.load32_splat(settings, FIELD_BYTES)),
      ),
    );
    v128.store(group, nodes, CELLS);
    v128.store(group, f32x4.sub(x, column), WEIGHTS_X);
    v128.store(group, f32x4.sub(y, row), WEIGHTS_Y);
  }
  for (let group = first; group < end; group += GROUP_BYTES) {
    if (load<i32>(group, IS_FINISHED)) continue;
    const a = sampleNodePair(
      load<usize>(group, CELLS),
      rowBytes,
      v128.load32_splat(group, WEIGHTS_Y),
    );
    const b = sampleNodePair(
      load<usize>(group, CELLS + 4),
      rowBytes,
      v128.load32_splat(group, WEIGHTS_Y + 4),
    );
    const c = sampleNodePair(
      load<usize>(group, CELLS + 8),
      rowBytes,
      v128.load32_splat(group, WEIGHTS_Y + 8),
    );
    const d = sampleNodePair(
      load<usize>(group, CELLS + 12),
      rowBytes,
      v128.load32_splat(group, WEIGHTS_Y + 12),
    );
    const leftAb = interleaveLow(a, b);
    const leftCd = interleaveLow(c, d);
    const rightAb = interleaveHigh(a, b);
    const rightCd = interleaveHigh(c, d);
    const fraction = v128.load(group, WEIGHTS_X);
    const dx = lerp(joinLow(leftAb, leftCd), joinLow(rightAb, rightCd), fraction);
    const dy = lerp(joinHigh(leftAb, leftCd), joinHigh(rightAb, rightCd), fraction);
    v128.store(group + target, f32x4.mul(dx, unitPixels));
    v128.store(group + target, f32x4.mul(dy, unitPixels), 16);
  }
}

// @inline
function loadNearestPixels(
  group: usize,
  steps: v128,
  slice: v128,
  settings: usize,
  fixed: usize,
): v128 {
  const rounder = v128.load(fixed, ROUNDER);
  const x = clampToSetting(followDisplacement(group, 0, steps), settings, LAST_COLUMN);
  const y = clampToSetting(followDisplacement(group, 16, steps), settings, LAST_ROW);
  const cells = getCellAddresses(
    f32x4.add(x, rounder),
    f32x4.add(y, rounder),
    f32x4.add(slice, rounder),
    fixed,
  );
  return gatherLanes(cells);
}

/** Most of a CT is air, which needs no more than a blend of the two nearest pixels. */
function finishAirGroups(first: usize, end: usize, settings: usize, fixed: usize): bool {
  let isRunFinished = true;
  for (let group = first; group < end; group += GROUP_BYTES) {
    const one = v128.load(fixed, ONE);
    const t = v128.load(group, T);
    const pair = v128.load(group, PAIR);
    const near = loadNearestPixels(group, f32x4.neg(t), pair, settings, fixed);
    const far = loadNearestPixels(group, f32x4.sub(one, t), f32x4.add(pair, one), settings, fixed);
    const isAir = f32x4.lt(f32x4.pmax(near, far), v128.load32_splat(settings, AIR));
    const values = lerp(near, far, t);
    if (v128.any_true(v128.andnot(v128.load(group, INSIDE), isAir))) {
      v128.store(group, isAir, IS_AIR);
      v128.store(group, values, AIR_VALUES);
      isRunFinished = false;
    } else {
      addSamples(group, values, fixed);
      store<i32>(group, 1, IS_FINISHED);
    }
  }
  return isRunFinished;
}

// @inline
function storeGaps(group: usize, settings: usize, fixed: usize): void {
  const pairs = i32x4.shl(roundToIntegers(v128.load(group, PAIR), fixed), 4);
  const table = load<usize>(settings, PAIR_GAPS);
  const a = v128.load(table + i32x4.extract_lane(pairs, 0));
  const b = v128.load(table + i32x4.extract_lane(pairs, 1));
  const c = v128.load(table + i32x4.extract_lane(pairs, 2));
  const d = v128.load(table + i32x4.extract_lane(pairs, 3));
  v128.store(group, joinLow(interleaveLow(a, b), interleaveLow(c, d)), GAPS);
  v128.store(group, joinHigh(interleaveLow(a, b), interleaveLow(c, d)), GAPS + 16);
  v128.store(group, joinLow(interleaveHigh(a, b), interleaveHigh(c, d)), GAPS + 32);
  v128.store(group, joinHigh(interleaveHigh(a, b), interleaveHigh(c, d)), GAPS + 48);
}

/** Stores the position of each slice relative to the sample. */
// @inline
function storeSlicePositions(group: usize, t: v128, u: v128): void {
  const before = f32x4.sub(f32x4.neg(t), v128.load(group, GAPS + 16));
  const after = f32x4.add(u, v128.load(group, GAPS + 32));
  v128.store(group, f32x4.sub(before, v128.load(group, GAPS)), SLICES);
  v128.store(group, before, SLICES + 16);
  v128.store(group, f32x4.neg(t), SLICES + 32);
  v128.store(group, u, SLICES + 48);
  v128.store(group, after, SLICES + 64);
  v128.store(group, f32x4.add(after, v128.load(group, GAPS + 48)), SLICES + 80);
}

/**
 * Replaces each sample's position and displacement by those of its trajectory. That is a cubic
 * through the neighbouring pairs' displacements, as the skull is curved.
 */
function computeTrajectories(first: usize, end: usize, settings: usize, fixed: usize): void {
  const half = f32x4.splat(0.5);
  const neighbourWeight = f32x4.splat(NEIGHBOUR_WEIGHT);
  const shrinkage = f32x4.splat(SHRINKAGE);
  for (let group = first; group < end; group += GROUP_BYTES) {
    if (load<i32>(group, IS_FINISHED)) continue;
    storeGaps(group, settings, fixed);
    const t = v128.load(group, T);
    const u = f32x4.sub(v128.load(fixed, ONE), t);
    storeSlicePositions(group, t, u);
    const bendWeight = f32x4.mul(f32x4.mul(t, u), half);
    for (let axis = group; axis < group + 32; axis += 16) {
      const own = v128.load(axis, DISPLACEMENT);
      const previous = f32x4.div(
        v128.load(axis, PREVIOUS_DISPLACEMENT),
        v128.load(group, GAPS + 16),
      );
      const next = f32x4.div(v128.load(axis, NEXT_DISPLACEMENT), v128.load(group, GAPS + 32));
      const changeBefore = f32x4.sub(previous, own);
      const changeAfter = f32x4.sub(next, own);
      const change = f32x4.mul(f32x4.add(changeBefore, changeAfter), neighbourWeight);
      v128.store(axis, f32x4.mul(f32x4.add(own, change), shrinkage), DISPLACEMENT);
      const bend = f32x4.sub(f32x4.mul(changeBefore, u), f32x4.mul(changeAfter, t));
      v128.store(axis, f32x4.sub(v128.load(axis, X), f32x4.mul(bend, bendWeight)), X);
    }
  }
}

/** Stores the weights of cubic convolution (Keys 1981), whose tangent is `slope × (next − previous)`. */
// @inline
function storeKeysWeights(weights: usize, t: v128, one: v128, negatedSlope: v128): void {
  const u = f32x4.sub(one, t);
  const start = f32x4.mul(f32x4.mul(t, u), u);
  const end = f32x4.mul(f32x4.mul(t, u), t);
  const bend = f32x4.sub(start, end);
  const firstWeight = f32x4.mul(start, negatedSlope);
  const lastWeight = f32x4.mul(end, negatedSlope);
  v128.store(weights, firstWeight);
  v128.store(weights, f32x4.sub(f32x4.add(u, bend), lastWeight), 16);
  v128.store(weights, f32x4.sub(f32x4.sub(t, bend), firstWeight), 32);
  v128.store(weights, lastWeight, 48);
}

/** Finds the 4×4 pixels and their weights where each trajectory crosses one of the six slices. */
function locateCrossings(
  first: usize,
  end: usize,
  slice: i32,
  settings: usize,
  fixed: usize,
): void {
  const negatedSlope = f32x4.splat(
    load<i32>(settings, IS_CT) ? -CT_TANGENT_WEIGHT : -MR_TANGENT_WEIGHT,
  );
  const sliceOffset = f32x4.splat(<f32>slice - 2);
  const lastSlice = f32x4.splat(load<f32>(settings, LAST_PAIR) + 1);
  const one = v128.load(fixed, ONE);
  const rounder = v128.load(fixed, ROUNDER);
  const cornerRounder = f32x4.sub(rounder, one);
  for (let group = first; group < end; group += GROUP_BYTES) {
    if (load<i32>(group, IS_FINISHED)) continue;
    const steps = v128.load(group + (slice << 4), SLICES);
    const x = clampToSetting(followDisplacement(group, 0, steps), settings, LAST_COLUMN);
    const y = clampToSetting(followDisplacement(group, 16, steps), settings, LAST_ROW);
    const z = clampLanes(f32x4.add(v128.load(group, PAIR), sliceOffset), f32x4.splat(0), lastSlice);
    const column = f32x4.floor(x);
    const row = f32x4.floor(y);
    const cells = getCellAddresses(
      f32x4.add(column, cornerRounder),
      f32x4.add(row, cornerRounder),
      f32x4.add(z, rounder),
      fixed,
    );
    v128.store(group, cells, CELLS);
    storeKeysWeights(group + WEIGHTS_X, f32x4.sub(x, column), one, negatedSlope);
    storeKeysWeights(group + WEIGHTS_Y, f32x4.sub(y, row), one, negatedSlope);
  }
}

/** Interpolates one sample's four columns along y. `isCt` keeps each between its inner rows. */
// @inline
function sampleColumns(lane: usize, row: usize, isCt: bool): v128 {
  const address = load<usize>(lane, CELLS);
  const values = combineFourRows(
    address,
    row,
    v128.load32_splat(lane, WEIGHTS_Y),
    v128.load32_splat(lane, WEIGHTS_Y + 16),
    v128.load32_splat(lane, WEIGHTS_Y + 32),
    v128.load32_splat(lane, WEIGHTS_Y + 48),
  );
  if (!isCt) return values;
  return clampBetween(values, v128.load(address + row), v128.load(address + (row << 1)));
}

// @inline
function sampleCrossings(first: usize, end: usize, slice: i32, row: usize, isCt: bool): void {
  for (let group = first; group < end; group += GROUP_BYTES) {
    if (load<i32>(group, IS_FINISHED)) continue;
    const a = sampleColumns(group, row, isCt);
    const b = sampleColumns(group + 4, row, isCt);
    const lowAb = interleaveLow(a, b);
    const highAb = interleaveHigh(a, b);
    const c = sampleColumns(group + 8, row, isCt);
    const d = sampleColumns(group + 12, row, isCt);
    const lowCd = interleaveLow(c, d);
    const highCd = interleaveHigh(c, d);
    const second = joinHigh(lowAb, lowCd);
    const third = joinLow(highAb, highCd);
    const values = f32x4.add(
      f32x4.add(
        f32x4.mul(joinLow(lowAb, lowCd), v128.load(group, WEIGHTS_X)),
        f32x4.mul(second, v128.load(group, WEIGHTS_X + 16)),
      ),
      f32x4.add(
        f32x4.mul(third, v128.load(group, WEIGHTS_X + 32)),
        f32x4.mul(joinHigh(highAb, highCd), v128.load(group, WEIGHTS_X + 48)),
      ),
    );
    v128.store(group + (slice << 4), isCt ? clampBetween(values, second, third) : values, SLICES);
  }
}

// @inline
function evaluateHermite(
  start: v128,
  step: v128,
  startTangent: v128,
  endTangent: v128,
  t: v128,
  fixed: usize,
): v128 {
  const u = f32x4.sub(v128.load(fixed, ONE), t);
  const bend = f32x4.sub(
    f32x4.mul(f32x4.sub(startTangent, step), u),
    f32x4.mul(f32x4.sub(endTangent, step), t),
  );
  return f32x4.add(start, f32x4.mul(t, f32x4.add(step, f32x4.mul(u, bend))));
}

/** The harmonic mean of two differences, a tangent that keeps a cubic monotone (Fritsch and Butland 1984). */
// @inline
function computeMonotoneTangent(before: v128, after: v128): v128 {
  const product = f32x4.mul(before, after);
  const tangent = f32x4.div(f32x4.add(product, product), f32x4.add(before, after));
  return v128.and(tangent, f32x4.gt(product, f32x4.splat(0)));
}

// @inline
function compressAboveKnee(stored: v128, knee: v128, scale: v128): v128 {
  const excess = f32x4.pmax(f32x4.splat(0), f32x4.sub(stored, knee));
  const rise = f32x4.sub(f32x4.sqrt(f32x4.mul(f32x4.add(excess, scale), scale)), scale);
  return f32x4.add(f32x4.sub(stored, excess), f32x4.add(rise, rise));
}

/**
 * A monotone cubic through four slices. Values above the knee are compressed by a square root
 * first: a little bone saturates the brain window, so a plain blend would thicken the skull.
 */
function finishCtGroups(first: usize, end: usize, settings: usize, fixed: usize): void {
  const knee = v128.load32_splat(settings, KNEE);
  const scale = v128.load32_splat(settings, KNEE_SCALE);
  const expansion = f32x4.splat(<f32>0.25 / load<f32>(settings, KNEE_SCALE));
  for (let group = first; group < end; group += GROUP_BYTES) {
    if (load<i32>(group, IS_FINISHED)) continue;
    const previous = compressAboveKnee(v128.load(group, SLICES + 16), knee, scale);
    const near = compressAboveKnee(v128.load(group, SLICES + 32), knee, scale);
    const far = compressAboveKnee(v128.load(group, SLICES + 48), knee, scale);
    const next = compressAboveKnee(v128.load(group, SLICES + 64), knee, scale);
    const step = f32x4.sub(far, near);
    const before = f32x4.div(f32x4.sub(near, previous), v128.load(group, GAPS + 16));
    const after = f32x4.div(f32x4.sub(next, far), v128.load(group, GAPS + 32));
    const startTangent = computeMonotoneTangent(before, step);
    const endTangent = computeMonotoneTangent(step, after);
    const compressed = evaluateHermite(
      near,
      step,
      startTangent,
      endTangent,
      v128.load(group, T),
      fixed,
    );
    const excess = f32x4.pmax(f32x4.splat(0), f32x4.sub(compressed, knee));
    const expanded = f32x4.add(compressed, f32x4.mul(f32x4.mul(excess, excess), expansion));
    const values = clampBetween(
      expanded,
      v128.load(group, SLICES + 32),
      v128.load(group, SLICES + 48),
    );
    addSamples(
      group,
      v128.bitselect(v128.load(group, AIR_VALUES), values, v128.load(group, IS_AIR)),
      fixed,
    );
  }
}

// @inline
function subtractSlices(group: usize, slice: usize): v128 {
  return f32x4.sub(
    v128.load(group + (slice << 4), SLICES + 16),
    v128.load(group + (slice << 4), SLICES),
  );
}

/** A cubic through six slices whose tangents approximate a B-spline's. */
function finishMrGroups(first: usize, end: usize, fixed: usize): void {
  const inner = f32x4.splat(INNER_TANGENT_WEIGHT);
  const outer = f32x4.splat(OUTER_TANGENT_WEIGHT);
  for (let group = first; group < end; group += GROUP_BYTES) {
    const firstSlope = f32x4.div(subtractSlices(group, 0), v128.load(group, GAPS));
    const before = f32x4.div(subtractSlices(group, 1), v128.load(group, GAPS + 16));
    const step = subtractSlices(group, 2);
    const after = f32x4.div(subtractSlices(group, 3), v128.load(group, GAPS + 32));
    const lastSlope = f32x4.div(subtractSlices(group, 4), v128.load(group, GAPS + 48));
    const startTangent = f32x4.sub(
      f32x4.mul(inner, f32x4.add(before, step)),
      f32x4.mul(outer, f32x4.add(firstSlope, after)),
    );
    const endTangent = f32x4.sub(
      f32x4.mul(inner, f32x4.add(step, after)),
      f32x4.mul(outer, f32x4.add(before, lastSlope)),
    );
    const near = v128.load(group, SLICES + 32);
    addSamples(
      group,
      evaluateHermite(near, step, startTangent, endTangent, v128.load(group, T), fixed),
      fixed,
    );
  }
}

/** Adds one sample to the sums of each located group. */
export function sampleGuidedGroups(first: usize, end: usize, settings: usize, fixed: usize): void {
  const isCt = load<i32>(settings, IS_CT) != 0;
  const row = load<usize>(fixed, ROW_BYTES);
  locatePairs(first, end, settings, fixed);
  sampleFields(first, end, 0, DISPLACEMENT, settings, fixed);
  if (isCt && finishAirGroups(first, end, settings, fixed)) return;
  sampleFields(first, end, -1, PREVIOUS_DISPLACEMENT, settings, fixed);
  sampleFields(first, end, 1, NEXT_DISPLACEMENT, settings, fixed);
  computeTrajectories(first, end, settings, fixed);
  const skippedCount = isCt ? 1 : 0;
  for (let slice = skippedCount; slice < 6 - skippedCount; slice++) {
    locateCrossings(first, end, slice, settings, fixed);
    if (isCt) sampleCrossings(first, end, slice, row, true);
    else sampleCrossings(first, end, slice, row, false);
  }
  if (isCt) finishCtGroups(first, end, settings, fixed);
  else finishMrGroups(first, end, fixed);
}
