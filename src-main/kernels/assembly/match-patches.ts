// Local correlation between patches of a fixed image and a moving image, with its derivatives. A
// patch is five arrays of 64 floats: x, y, z, value and weight. Its result is 20 floats: the gain,
// the weight, the gain's derivative for each entry of the 3×4 matrix, and 6 curvatures for a
// translation.
import { fillVectors } from './common/blocks';
import {
  ARRAY_BYTES,
  addLanes,
  multiplyAdd,
  sampleBlock,
  transformCoordinate,
} from './common/point-blocks';

const PATCH_BYTES: usize = 5 * ARRAY_BYTES;
/** The weights, the centred fixed values, the five arrays of `sampleBlock`, and one result. */
const WORK_BYTES: usize = 8 * ARRAY_BYTES;
const RESULT_BYTES: usize = 20 * 4;
/** Fewer points than this correlate well by chance. */
const MIN_POINT_COUNT: f32 = 20;

// @inline
function isInRange(position: v128, last: v128): v128 {
  return v128.and(f32x4.ge(position, f32x4.splat(0)), f32x4.le(position, last));
}

/** Writes each point's weight, which is zero where `anchor` puts it outside. Returns their sum. */
function writeWeights(patch: usize, anchor: usize, nx: i32, ny: i32, nz: i32, weights: usize): f32 {
  const lastX = f32x4.splat(<f32>(nx - 1));
  const lastY = f32x4.splat(<f32>(ny - 1));
  const lastZ = f32x4.splat(<f32>(nz - 1));
  let sum = f32x4.splat(0);
  for (let offset: usize = 0; offset < ARRAY_BYTES; offset += 16) {
    let weight = v128.load(patch + offset, 4 * ARRAY_BYTES);
    weight = v128.and(weight, isInRange(transformCoordinate(anchor, patch + offset), lastX));
    weight = v128.and(weight, isInRange(transformCoordinate(anchor + 16, patch + offset), lastY));
    weight = v128.and(weight, isInRange(transformCoordinate(anchor + 32, patch + offset), lastZ));
    v128.store(weights + offset, weight);
    sum = f32x4.add(sum, weight);
  }
  return addLanes(sum);
}

function dotArrays(a: usize, b: usize): f32 {
  let sum = f32x4.splat(0);
  for (let offset: usize = 0; offset < ARRAY_BYTES; offset += 16) {
    sum = multiplyAdd(sum, v128.load(a + offset), v128.load(b + offset));
  }
  return addLanes(sum);
}

/** Subtracts an array's mean and zeroes its unused points. Weights are 0 or 1. */
function subtractMean(source: usize, target: usize, weights: usize, count: f32): void {
  const mean = f32x4.splat(dotArrays(source, weights) / count);
  for (let offset: usize = 0; offset < ARRAY_BYTES; offset += 16) {
    const centred = f32x4.sub(v128.load(source + offset), mean);
    v128.store(target + offset, f32x4.mul(centred, v128.load(weights + offset)));
  }
}

/**
 * The matrix derivatives of a gain whose derivative for each moving value is `a × fixed + b ×
 * moving`.
 */
function writeSlopes(patch: usize, fixed: usize, moving: usize, a: f32, b: f32, out: usize): void {
  for (let axis: usize = 0; axis < 3; axis++) {
    let x = f32x4.splat(0),
      y = x,
      z = x,
      shift = x;
    for (let offset: usize = 0; offset < ARRAY_BYTES; offset += 16) {
      const fixedTerm = f32x4.mul(f32x4.splat(a), v128.load(fixed + offset));
      const change = multiplyAdd(fixedTerm, f32x4.splat(b), v128.load(moving + offset));
      const gradientTerm = f32x4.mul(change, v128.load(moving + (axis + 1) * ARRAY_BYTES + offset));
      x = multiplyAdd(x, gradientTerm, v128.load(patch + offset));
      y = multiplyAdd(y, gradientTerm, v128.load(patch + offset + ARRAY_BYTES));
      z = multiplyAdd(z, gradientTerm, v128.load(patch + offset + 2 * ARRAY_BYTES));
      shift = f32x4.add(shift, gradientTerm);
    }
    store<f32>(out + axis * 16, addLanes(x));
    store<f32>(out + axis * 16, addLanes(y), 4);
    store<f32>(out + axis * 16, addLanes(z), 8);
    store<f32>(out + axis * 16, addLanes(shift), 12);
  }
}

/**
 * The lower triangle of JᵀJ for a translation, minus the part that a change of contrast explains.
 */
function writeCurvatures(moving: usize, power: f32, factor: f32, out: usize): void {
  for (let a = moving + ARRAY_BYTES; a < moving + 4 * ARRAY_BYTES; a += ARRAY_BYTES) {
    const explained = dotArrays(a, moving) / power;
    for (let b = moving + ARRAY_BYTES; b <= a; b += ARRAY_BYTES, out += 4) {
      store<f32>(out, factor * (dotArrays(a, b) - explained * dotArrays(b, moving)));
    }
  }
}

/**
 * Writes one patch's result. `map` is the 3×4 matrix into the image's voxels, and `anchor` the one
 * that selects the points. With `sameSign`, a negative correlation has no gain.
 */
function matchPatch(
  patch: usize,
  image: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  noise: f32,
  damping: f32,
  sameSign: bool,
  map: usize,
  anchor: usize,
  withSlopes: bool,
  weights: usize,
  result: usize,
): void {
  const fixed = weights + ARRAY_BYTES;
  const moving = fixed + ARRAY_BYTES;
  const count = writeWeights(patch, anchor, nx, ny, nz, weights);
  if (count < MIN_POINT_COUNT) {
    fillVectors(result, f32x4.splat(0), RESULT_BYTES);
    return;
  }
  sampleBlock(patch, map, image, nx, ny, nz, f32x4.splat(0), moving);
  subtractMean(patch + 3 * ARRAY_BYTES, fixed, weights, count);
  subtractMean(moving, moving, weights, count);
  const fixedPower = dotArrays(fixed, fixed) + count * noise * noise;
  const movingPower = dotArrays(moving, moving) + count * noise * noise;
  const covariance = dotArrays(fixed, moving);
  const regression: f32 = sameSign && covariance < 0 ? 0 : covariance / fixedPower;
  const squared = (regression * regression * fixedPower) / movingPower;
  const weight = count / 64;
  const factor: f32 = (weight * damping * 2) / (<f32>1 - damping * squared) / movingPower;
  store<f32>(result, -weight * Mathf.log(1 - damping * squared));
  store<f32>(result, weight, 4);
  if (!withSlopes) return;
  writeSlopes(patch, fixed, moving, factor * regression, -factor * squared, result + 8);
  for (let run = moving + ARRAY_BYTES; run < moving + 4 * ARRAY_BYTES; run += ARRAY_BYTES)
    subtractMean(run, run, weights, count);
  writeCurvatures(moving, movingPower, factor * squared, result + 56);
}

/**
 * An item is `patchesPerItem` of the `count` patches. `maps` holds the sampling transform and the
 * anchor. `work` has eight arrays for each item.
 */
export function matchPatches(
  from: i32,
  to: i32,
  patches: usize,
  count: i32,
  image: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  noise: f32,
  damping: f32,
  sameSign: bool,
  patchesPerItem: i32,
  maps: usize,
  withSlopes: bool,
  work: usize,
  results: usize,
): void {
  for (let index = from * patchesPerItem; index < min(count, to * patchesPerItem); index++) {
    matchPatch(
      patches + <usize>index * PATCH_BYTES,
      image,
      nx,
      ny,
      nz,
      noise,
      damping,
      sameSign,
      maps,
      maps + 48,
      withSlopes,
      work + <usize>from * WORK_BYTES,
      results + <usize>index * RESULT_BYTES,
    );
  }
}

/**
 * An item is one matrix of `maps`. Writes two doubles: the sums of the gains and of the weights of
 * all patches. `work` has eight arrays for each item.
 */
export function scorePatchTransforms(
  from: i32,
  to: i32,
  patches: usize,
  count: i32,
  image: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  noise: f32,
  damping: f32,
  sameSign: bool,
  maps: usize,
  work: usize,
  sums: usize,
): void {
  const arrays = work + <usize>from * WORK_BYTES;
  const result = arrays + WORK_BYTES - RESULT_BYTES;
  for (let item = from; item < to; item++) {
    const map = maps + 48 * item;
    let totals = f64x2.splat(0);
    for (let patch = patches; patch < patches + <usize>count * PATCH_BYTES; patch += PATCH_BYTES) {
      matchPatch(
        patch,
        image,
        nx,
        ny,
        nz,
        noise,
        damping,
        sameSign,
        map,
        map,
        false,
        arrays,
        result,
      );
      totals = f64x2.add(totals, loadAsDoubles(result));
    }
    v128.store(sums + (item << 4), totals);
  }
}

// @inline
function loadAsDoubles(floats: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(floats));
}

/** Adds `factor` times `count` floats to as many doubles. `count` is even. */
// @inline
function addScaledFloats(sums: usize, floats: usize, count: i32, factor: f64): void {
  for (let i = 0; i < count; i += 2) {
    const terms = f64x2.mul(loadAsDoubles(floats + (i << 2)), f64x2.splat(factor));
    v128.store(sums + (i << 3), f64x2.add(v128.load(sums + (i << 3)), terms));
  }
}

/**
 * Sums the results' derivatives into 72 doubles: the 12 slopes, and then the 6 curvatures times
 * each of the 10 products of two coordinates of the patch's position, (x, y, z, 1) as doubles.
 */
export function sumPatchDerivatives(
  results: usize,
  positions: usize,
  count: i32,
  sums: usize,
): void {
  fillVectors(sums, f64x2.splat(0), 72 * 8);
  for (let patch = 0; patch < count; patch++, results += RESULT_BYTES, positions += 32) {
    if (load<f32>(results, 4) == 0) continue;
    addScaledFloats(sums, results + 8, 12, 1);
    let target = sums + 12 * 8;
    for (let a = positions; a < positions + 32; a += 8) {
      for (let b = positions; b <= a; b += 8, target += 6 * 8)
        addScaledFloats(target, results + 56, 6, load<f64>(a) * load<f64>(b));
    }
  }
}
