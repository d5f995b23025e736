import { fillVectors } from './common/blocks';
import {
  BY_A,
  BY_B,
  BY_C,
  CAMERA_BYTES,
  CONFIDENCE,
  LINE_A,
  LINE_B,
  LINE_C,
  LINE_TABLE,
  LOOKUP_BYTES,
  SOURCE_OFFSET,
  TABLE_OFFSET,
  VALUE,
  dot3,
  lookUpLines,
  sumLanes,
} from './cone-beam/radon-lookup';

/**
 * A pair is 16 floats: two cameras, two normals that span the pencil, the first h and its step, and
 * the normal that `alignPencil` starts from.
 */
const PAIR_BYTES: usize = 64;
/** Its sums are 32 vectors while they grow: 28 products, then loss, confidence, misfit and energy. */
const SUMS = 32;

/** Planes are looked up this many at a time, in 16 lookups for each view. */
const BLOCK_PLANES = 64;
/** The lookups, their planes' normals, the sums and seven terms. */
const WORKSPACE_BYTES: usize = 32 * LOOKUP_BYTES + (48 + SUMS + 8) * 16;

function loadVec3(address: usize): v128 {
  return f32x4.replace_lane(v128.load(address), 3, 0);
}

function normaliseVec3(v: v128): v128 {
  return f32x4.div(v, f32x4.splat(sqrt(sumLanes(f32x4.mul(v, v)))));
}

function rotateLanes(v: v128): v128 {
  return f32x4.shuffle(v, v, 1, 2, 0, 3);
}

/** Rotates the pencil, without spin, onto the current baseline. */
function alignPencil(pair: usize, first: usize, second: usize): void {
  const line = normaliseVec3(
    f32x4.sub(loadVec3(second + SOURCE_OFFSET), loadVec3(first + SOURCE_OFFSET)),
  );
  const start = loadVec3(pair + 40);
  const lean = f32x4.splat(sumLanes(f32x4.mul(start, line)));
  const middle = normaliseVec3(f32x4.sub(start, f32x4.mul(line, lean)));
  const across = rotateLanes(
    f32x4.sub(f32x4.mul(line, rotateLanes(middle)), f32x4.mul(rotateLanes(line), middle)),
  );
  v128.store(pair, middle, 8);
  v128.store64_lane(pair, across, 0, 20);
  v128.store32_lane(pair, across, 2, 28);
}

// @inline
function getPencilNormals(pair: usize, axis: usize, cosine: v128, sine: v128): v128 {
  const middle = f32x4.mul(v128.load32_splat(pair + axis, 8), cosine);
  return f32x4.add(middle, f32x4.mul(v128.load32_splat(pair + axis, 20), sine));
}

// @inline
function setLines(lookup: usize, camera: usize, x: v128, y: v128, z: v128): void {
  v128.store(lookup, v128.load32_splat(camera + TABLE_OFFSET), LINE_TABLE);
  v128.store(lookup, dot3(camera, 4, x, y, z), LINE_A);
  v128.store(lookup, dot3(camera + 12, 4, x, y, z), LINE_B);
  v128.store(lookup, dot3(camera + 24, 4, x, y, z), LINE_C);
}

/**
 * Looks up a pair's planes from `firstPlane` to `endPlane`. Each four of them have a lookup for each
 * view, and three vectors in `normals`.
 */
function lookUpPencil(
  lookups: usize,
  normals: usize,
  pair: usize,
  first: usize,
  second: usize,
  firstPlane: i32,
  endPlane: i32,
  slopes: i32,
  offsets: i32,
): void {
  let lookup = lookups;
  for (let plane = firstPlane; plane < endPlane; plane += 4, normals += 48) {
    const index = f32x4.add(f32x4.splat(<f32>plane), f32x4(0, 1, 2, 3));
    // h is the tangent of half the plane's angle in the pencil.
    const h = f32x4.add(v128.load32_splat(pair, 32), f32x4.mul(index, v128.load32_splat(pair, 36)));
    const cosine = f32x4.sub(f32x4.splat(1), f32x4.mul(h, h));
    const x = getPencilNormals(pair, 0, cosine, f32x4.add(h, h));
    const y = getPencilNormals(pair, 4, cosine, f32x4.add(h, h));
    const z = getPencilNormals(pair, 8, cosine, f32x4.add(h, h));
    v128.store(normals, x);
    v128.store(normals, y, 16);
    v128.store(normals, z, 32);
    setLines(lookup, first, x, y, z);
    setLines(lookup + LOOKUP_BYTES, second, x, y, z);
    lookup += 2 * LOOKUP_BYTES;
  }
  lookUpLines(lookups, lookup, slopes, offsets, true);
}

/** Stores normal × gradient: the derivative of each value by a rotation of its plane. */
// @inline
function storeRotationTerms(terms: usize, camera: usize, lookup: usize, normals: usize): void {
  const byA = v128.load(lookup, BY_A);
  const byB = v128.load(lookup, BY_B);
  const byC = v128.load(lookup, BY_C);
  const gx = dot3(camera, 12, byA, byB, byC);
  const gy = dot3(camera + 4, 12, byA, byB, byC);
  const gz = dot3(camera + 8, 12, byA, byB, byC);
  const x = v128.load(normals);
  const y = v128.load(normals, 16);
  const z = v128.load(normals, 32);
  v128.store(terms, f32x4.sub(f32x4.mul(y, gz), f32x4.mul(z, gy)));
  v128.store(terms, f32x4.sub(f32x4.mul(z, gx), f32x4.mul(x, gz)), 16);
  v128.store(terms, f32x4.sub(f32x4.mul(x, gy), f32x4.mul(y, gx)), 32);
}

// @inline
function accumulate(sums: usize, index: usize, term: v128): void {
  v128.store(sums + (index << 4), f32x4.add(v128.load(sums + (index << 4)), term));
}

/** Adds the weighted products of the six rotation terms, as a lower triangle. */
function addRotationProducts(sums: usize, terms: usize, weight: v128): void {
  for (let i: usize = 0, index: usize = 0; i < 96; i += 16) {
    const weighted = f32x4.mul(weight, v128.load(terms + i));
    for (let j: usize = 0; j <= i; j += 16, index++)
      accumulate(sums, index, f32x4.mul(weighted, v128.load(terms + j)));
  }
}

/**
 * Compares two views on `planes` planes through both sources; an item is one pair. It sums the
 * weighted products of seven terms (the first view's rotations, the second's, their difference in
 * value) as a lower triangle, or without `hasHessian` only its last row. The loss is
 * 2s²(√(1 + r²/s²) - 1), with s the `outlierScale`. `weights` keeps each plane's weight between
 * calls, so that the loss has no slope but the terms'. `workspace` has `WORKSPACE_BYTES` for each
 * pair; only those of a chunk's first pair are touched.
 */
export function comparePairs(
  from: i32,
  to: i32,
  pairs: usize,
  cameras: usize,
  slopes: i32,
  offsets: i32,
  planes: i32,
  outlierScale: f32,
  weights: usize,
  updatesWeights: bool,
  hasHessian: bool,
  workspace: usize,
  results: usize,
): void {
  const lookups = workspace + <usize>from * WORKSPACE_BYTES;
  const normals = lookups + 32 * LOOKUP_BYTES;
  const sums = normals + 48 * 16;
  const terms = sums + (SUMS << 4);
  const perScale = f32x4.splat(1 / outlierScale);
  const one = f32x4.splat(1);
  for (let item = from; item < to; item++) {
    const pair = pairs + <usize>item * PAIR_BYTES;
    const first = cameras + <usize>load<f32>(pair) * CAMERA_BYTES;
    const second = cameras + <usize>load<f32>(pair, 4) * CAMERA_BYTES;
    alignPencil(pair, first, second);
    fillVectors(sums, f32x4.splat(0), SUMS << 4);
    for (let block = 0; block < planes; block += BLOCK_PLANES) {
      const end = min(planes, block + BLOCK_PLANES);
      lookUpPencil(lookups, normals, pair, first, second, block, end, slopes, offsets);
      for (let plane = block; plane < end; plane += 4) {
        const firstLookup = lookups + ((plane - block) >> 1) * LOOKUP_BYTES;
        const secondLookup = firstLookup + LOOKUP_BYTES;
        const firstValue = v128.load(firstLookup, VALUE);
        const secondValue = v128.load(secondLookup, VALUE);
        const kept = weights + ((item * planes + plane) << 2);
        if (updatesWeights) {
          const firstConfidence = v128.load(firstLookup, CONFIDENCE);
          v128.store(kept, f32x4.pmin(firstConfidence, v128.load(secondLookup, CONFIDENCE)));
        }
        const confidence = v128.load(kept);
        const difference = f32x4.sub(firstValue, secondValue);
        const scaled = f32x4.mul(difference, perScale);
        const root = f32x4.sqrt(f32x4.add(one, f32x4.mul(scaled, scaled)));
        const weight = f32x4.div(confidence, root);
        storeRotationTerms(terms, first, firstLookup, normals + (plane - block) * 12);
        storeRotationTerms(terms + 48, second, secondLookup, normals + (plane - block) * 12);
        const weighted = f32x4.mul(weight, difference);
        const misfit = f32x4.mul(confidence, f32x4.mul(difference, difference));
        const energy = f32x4.add(
          f32x4.mul(firstValue, firstValue),
          f32x4.mul(secondValue, secondValue),
        );
        accumulate(sums, 21, f32x4.mul(weighted, v128.load(terms)));
        accumulate(sums, 22, f32x4.mul(weighted, v128.load(terms, 16)));
        accumulate(sums, 23, f32x4.mul(weighted, v128.load(terms, 32)));
        accumulate(sums, 24, f32x4.mul(weighted, v128.load(terms, 48)));
        accumulate(sums, 25, f32x4.mul(weighted, v128.load(terms, 64)));
        accumulate(sums, 26, f32x4.mul(weighted, v128.load(terms, 80)));
        accumulate(sums, 27, f32x4.mul(weighted, difference));
        accumulate(sums, 28, f32x4.div(f32x4.add(misfit, misfit), f32x4.add(root, one)));
        accumulate(sums, 29, confidence);
        accumulate(sums, 30, misfit);
        accumulate(sums, 31, f32x4.mul(confidence, energy));
        if (hasHessian) addRotationProducts(sums, terms, weight);
      }
    }
    for (let sum = 0; sum < SUMS; sum++) {
      store<f32>(results + ((item * SUMS + sum) << 2), sumLanes(v128.load(sums + (sum << 4))));
    }
  }
}

/** The values that `comparePairs` compares for one pair: the first view's, then the second's. */
export function pairCurves(
  pair: usize,
  cameras: usize,
  slopes: i32,
  offsets: i32,
  planes: i32,
  workspace: usize,
  curves: usize,
): void {
  const first = cameras + <usize>load<f32>(pair) * CAMERA_BYTES;
  const second = cameras + <usize>load<f32>(pair, 4) * CAMERA_BYTES;
  const normals = workspace + 2 * LOOKUP_BYTES;
  alignPencil(pair, first, second);
  for (let plane = 0; plane < planes; plane += 4) {
    lookUpPencil(workspace, normals, pair, first, second, plane, plane + 4, slopes, offsets);
    v128.store(curves + (plane << 2), v128.load(workspace, VALUE));
    v128.store(curves + ((planes + plane) << 2), v128.load(workspace + LOOKUP_BYTES, VALUE));
  }
}
