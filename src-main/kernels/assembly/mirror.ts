// Compares an image with its own mirror image. Positions and directions are in voxels.
// A pair is excluded if either point is NaN or outside the image.
import {
  ARRAY_BYTES,
  SAMPLE_BYTES,
  addLanes,
  dotComponents,
  gatherVoxels,
  multiplyAdd,
  roundToIntegers,
  sampleBlock,
} from './common/point-blocks';

const SUM_COUNT: usize = 16;

// @inline
function accumulate(sum: usize, terms: v128): void {
  v128.store(sum, f32x4.add(v128.load(sum), terms));
}

/** Adds the terms of one block of pairs to the 16 vectors at `sums`. */
function addPairTerms(
  block: usize,
  right: usize,
  left: usize,
  axes: usize,
  scaleSquared: f32,
  sums: usize,
): void {
  const scales = f32x4.splat(scaleSquared);
  const end = block + ARRAY_BYTES;
  for (; block < end; block += 16, right += 16, left += 16) {
    const difference = f32x4.sub(v128.load(right), v128.load(left));
    const isInside = v128.and(v128.load(right, 4 * ARRAY_BYTES), v128.load(left, 4 * ARRAY_BYTES));
    const isUsable = v128.and(isInside, f32x4.eq(difference, difference));
    const rightX = v128.load(right, ARRAY_BYTES);
    const rightY = v128.load(right, 2 * ARRAY_BYTES);
    const rightZ = v128.load(right, 3 * ARRAY_BYTES);
    const leftX = v128.load(left, ARRAY_BYTES);
    const leftY = v128.load(left, 2 * ARRAY_BYTES);
    const leftZ = v128.load(left, 3 * ARRAY_BYTES);
    const shiftSlope = dotComponents(
      axes + 32,
      f32x4.sub(rightX, leftX),
      f32x4.sub(rightY, leftY),
      f32x4.sub(rightZ, leftZ),
    );
    const sumX = f32x4.add(rightX, leftX);
    const sumY = f32x4.add(rightY, leftY);
    const sumZ = f32x4.add(rightZ, leftZ);
    const d = v128.load(block, 2 * ARRAY_BYTES);
    const alongA = f32x4.mul(d, dotComponents(axes, sumX, sumY, sumZ));
    const alongB = f32x4.mul(d, dotComponents(axes + 16, sumX, sumY, sumZ));
    const u = v128.load(block);
    const v = v128.load(block, ARRAY_BYTES);
    const tiltA = v128.and(f32x4.sub(alongA, f32x4.mul(u, shiftSlope)), isUsable);
    const tiltB = v128.and(f32x4.sub(alongB, f32x4.mul(v, shiftSlope)), isUsable);
    const shift = v128.and(shiftSlope, isUsable);
    const r = v128.and(difference, isUsable);
    const w = f32x4.div(scales, multiplyAdd(scales, r, r));
    const weightedA = f32x4.mul(w, tiltA);
    accumulate(sums, f32x4.mul(weightedA, tiltA));
    accumulate(sums + 16, f32x4.mul(weightedA, tiltB));
    accumulate(sums + 32, f32x4.mul(weightedA, shift));
    const weightedB = f32x4.mul(w, tiltB);
    accumulate(sums + 48, f32x4.mul(weightedB, tiltB));
    accumulate(sums + 64, f32x4.mul(weightedB, shift));
    accumulate(sums + 80, f32x4.mul(f32x4.mul(w, shift), shift));
    const weightedResidual = f32x4.mul(w, r);
    accumulate(sums + 96, f32x4.mul(weightedResidual, tiltA));
    accumulate(sums + 112, f32x4.mul(weightedResidual, tiltB));
    accumulate(sums + 128, f32x4.mul(weightedResidual, shift));
    accumulate(sums + 144, f32x4.mul(weightedResidual, r));
    const p = v128.and(v128.load(right), isUsable);
    const q = v128.and(v128.load(left), isUsable);
    accumulate(sums + 160, p);
    accumulate(sums + 176, q);
    accumulate(sums + 192, f32x4.mul(p, p));
    accumulate(sums + 208, f32x4.mul(q, q));
    accumulate(sums + 224, f32x4.mul(p, q));
    accumulate(sums + 240, v128.and(f32x4.splat(1), isUsable));
  }
}

/**
 * Sums over blocks of mirror pairs. An item is the blocks from one integer of `firstBlocks` up to
 * the next. A pair is (u, v, d): the two points at `origin + u·a + v·b ± d·n`. `frame` holds the
 * 3×4 matrices of the right and the left point, then a, b and n, and then the unusable margin along
 * each axis, four floats each. The parameters are the tilt of n towards a, towards b, and its shift.
 *
 * Each item writes 16 floats to `sums`: the upper triangle of JᵀwJ; Jᵀwr; Σwr²; Σp, Σq, Σp², Σq²,
 * Σpq; and the number of usable pairs. The weights w are Cauchy's at `scaleSquared`. `work` has
 * 11 arrays of 64 floats for each item.
 */
export function sumMirrorPairs(
  from: i32,
  to: i32,
  image: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  pairs: usize,
  firstBlocks: usize,
  frame: usize,
  work: usize,
  sums: usize,
  scaleSquared: f32,
): void {
  const right = work + from * (2 * SAMPLE_BYTES + ARRAY_BYTES);
  const left = right + SAMPLE_BYTES;
  const laneSums = left + SAMPLE_BYTES;
  const margins = v128.load(frame, 144);
  for (let item = from; item < to; item++) {
    for (let i: usize = 0; i < SUM_COUNT; i++) v128.store(laneSums + (i << 4), f32x4.splat(0));
    const first = pairs + load<usize>(firstBlocks + (item << 2)) * 3 * ARRAY_BYTES;
    const end = pairs + load<usize>(firstBlocks + (item << 2), 4) * 3 * ARRAY_BYTES;
    for (let block = first; block < end; block += 3 * ARRAY_BYTES) {
      sampleBlock(block, frame, image, nx, ny, nz, margins, right);
      sampleBlock(block, frame + 48, image, nx, ny, nz, margins, left);
      addPairTerms(block, right, left, frame + 96, scaleSquared, laneSums);
    }
    for (let i: usize = 0; i < SUM_COUNT; i++)
      store<f32>(sums + ((item * SUM_COUNT + i) << 2), addLanes(v128.load(laneSums + (i << 4))));
  }
}

/** The score of the reflections in `reflected` after a translation by `shift`. */
function scoreReflections(
  image: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  reflected: usize,
  count: i32,
  shift: v128,
): f32 {
  const shiftX = v128.shuffle<f32>(shift, shift, 0, 0, 0, 0);
  const shiftY = v128.shuffle<f32>(shift, shift, 1, 1, 1, 1);
  const shiftZ = v128.shuffle<f32>(shift, shift, 2, 2, 2, 2);
  const width = i32x4.splat(nx);
  const height = i32x4.splat(ny);
  const depth = i32x4.splat(nz);
  let pq = f32x4.splat(0);
  let pp = pq;
  let qq = pq;
  let paired = pq;
  for (let group = reflected; group < reflected + (count << 4); group += 64) {
    const x = roundToIntegers(f32x4.add(v128.load(group), shiftX));
    const y = roundToIntegers(f32x4.add(v128.load(group, 16), shiftY));
    const z = roundToIntegers(f32x4.add(v128.load(group, 32), shiftZ));
    const sampled = gatherVoxels(image, x, y, z, width, height, depth);
    const isUsable = f32x4.eq(sampled, sampled);
    const p = v128.and(v128.load(group, 48), isUsable);
    const q = v128.and(sampled, isUsable);
    pq = multiplyAdd(pq, p, q);
    pp = multiplyAdd(pp, p, p);
    qq = multiplyAdd(qq, q, q);
    paired = i32x4.sub(paired, isUsable);
  }
  const normaliser = sqrt(addLanes(pp) * addLanes(qq));
  const validFraction = addLanes(f32x4.convert_i32x4_s(paired)) / <f32>count;
  return normaliser > 0 ? (addLanes(pq) / normaliser) * sqrt(validFraction) : 0;
}

/**
 * Scores many planes, with nearest-neighbour sampling. An item is one normal, given as two vectors:
 * the plane equation, for which a point x is `equation · (x, 1)` millimetres from the plane, and
 * the voxel step of 1 mm along the normal. `points` holds groups of four points as x, y, z and
 * values; padding is NaN. For each of `offsetCount` planes, `offsetStep` apart and centred on 0,
 * the score is the correlation of the points with their reflections, times the square root of the
 * valid fraction. `work` has space for the groups, for each item.
 */
export function scoreMirrorPlanes(
  from: i32,
  to: i32,
  image: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  points: usize,
  count: i32,
  normals: usize,
  offsetCount: i32,
  offsetStep: f32,
  work: usize,
  scores: usize,
): void {
  const bytes = <usize>((count + 3) >> 2) * 64;
  const reflected = work + from * bytes;
  for (let item = from; item < to; item++) {
    const equation = normals + (item << 5);
    for (let offset: usize = 0; offset < bytes; offset += 64) {
      const group = points + offset;
      const distance = f32x4.add(
        dotComponents(equation, v128.load(group), v128.load(group, 16), v128.load(group, 32)),
        v128.load32_splat(equation, 12),
      );
      const displacement = f32x4.mul(distance, f32x4.splat(-2));
      for (let axis: usize = 0; axis < 3; axis++) {
        const step = v128.load32_splat(equation + 4 * axis, 16);
        const coordinate = multiplyAdd(v128.load(group + 16 * axis), step, displacement);
        v128.store(reflected + offset + 16 * axis, coordinate);
      }
      v128.store(reflected + offset, v128.load(group, 48), 48);
    }
    for (let k = 0; k < offsetCount; k++) {
      const shiftMm = (<f32>(k + k + 1) - <f32>offsetCount) * offsetStep;
      const shift = f32x4.mul(v128.load(equation, 16), f32x4.splat(shiftMm));
      const score = scoreReflections(image, nx, ny, nz, reflected, count, shift);
      store<f32>(scores + ((item * offsetCount + k) << 2), score);
    }
  }
}
