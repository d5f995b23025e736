// The steps of one iteration of deformable registration. The grid is divided into blocks of 2×2×2
// voxels, `nx` by `ny` by `nz` of them. A blocked image has two vectors for each block, one for each
// slice, with x as the faster axis. Smooth quantities have one vector for each block, such as the
// field's displacements in voxels along x, y and z.
import { clampLanes, lerp } from './common/lanes';
import { sampleFour } from './common/sample-four';

/** No update moves a voxel further than this along an axis, which keeps each update invertible. */
const MAX_STEP_VOXELS: f32 = 0.7;
const BLOCK_MEAN: f32 = 0.125;

/** Lane n is the sum of the lanes of argument n. */
// @inline
function sumEachVector(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

// @inline
function sumProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** The step to the next block along an axis, or 0 at the grid's face. */
// @inline
function getStepIf(hasNeighbour: bool, step: usize): usize {
  return hasNeighbour ? step : 0;
}

/** The change of the field over half a voxel. */
// @inline
function getHalfVoxelChange(previous: usize, next: usize): v128 {
  return f32x4.mul(f32x4.sub(v128.load(next), v128.load(previous)), f32x4.splat(0.125));
}

/**
 * Samples `source`, an image of the given shape, at each voxel's displaced position, into the blocked
 * image `target`. The field is linear within a block. An item is one row of blocks.
 */
export function warpIntoBlocks(
  from: i32,
  to: i32,
  source: usize,
  width: i32,
  height: i32,
  depth: i32,
  field: usize,
  target: usize,
): void {
  const nx = (width + 1) >> 1;
  const ny = (height + 1) >> 1;
  const nz = (depth + 1) >> 1;
  const rowBytes = (<usize>nx) << 4;
  for (let row = from; row < to; row++) {
    const y = row % ny;
    const z = row / ny;
    const backY = getStepIf(y > 0, rowBytes);
    const forwardY = getStepIf(y < ny - 1, rowBytes);
    const backZ = getStepIf(z > 0, rowBytes * ny);
    const forwardZ = getStepIf(z < nz - 1, rowBytes * ny);
    let centre = f32x4(0.5, 2 * <f32>y + 0.5, 2 * <f32>z + 0.5, 0);
    for (let x = 0; x < nx; x++) {
      const offset = rowBytes * row + ((<usize>x) << 4);
      const block = field + offset;
      const alongX = f32x4.add(
        getHalfVoxelChange(block - getStepIf(x > 0, 16), block + getStepIf(x < nx - 1, 16)),
        f32x4(0.5, 0, 0, 0),
      );
      const alongY = f32x4.add(
        getHalfVoxelChange(block - backY, block + forwardY),
        f32x4(0, 0.5, 0, 0),
      );
      const alongZ = f32x4.add(
        getHalfVoxelChange(block - backZ, block + forwardZ),
        f32x4(0, 0, 0.5, 0),
      );
      let middle = f32x4.sub(f32x4.add(centre, v128.load(block)), alongZ);
      for (let half: usize = 0; half < 32; half += 16) {
        const front = f32x4.sub(middle, alongY);
        const back = f32x4.add(middle, alongY);
        const a = f32x4.sub(front, alongX);
        const b = f32x4.add(front, alongX);
        const c = f32x4.sub(back, alongX);
        const d = f32x4.add(back, alongX);
        const abXy = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
        const cdXy = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
        const abZ = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
        const cdZ = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
        const values = sampleFour(
          source,
          width,
          height,
          depth,
          v128.shuffle<f32>(abXy, cdXy, 0, 1, 4, 5),
          v128.shuffle<f32>(abXy, cdXy, 2, 3, 6, 7),
          v128.shuffle<f32>(abZ, cdZ, 0, 1, 4, 5),
        );
        v128.store(target + 2 * offset + half, values);
        middle = f32x4.add(middle, f32x4.add(alongZ, alongZ));
      }
      centre = f32x4.add(centre, f32x4(2, 0, 0, 0));
    }
  }
}

/** Writes each block's means of w·a, w·a², w·a·b and w, from blocked images. An item is one block. */
export function writeBlockMoments(
  from: i32,
  to: i32,
  weights: usize,
  a: usize,
  b: usize,
  moments: usize,
): void {
  for (let offset = (<usize>from) << 5; offset < (<usize>to) << 5; offset += 32) {
    const lowerWeights = v128.load(weights + offset);
    const upperWeights = v128.load(weights + offset, 16);
    const lower = f32x4.mul(lowerWeights, v128.load(a + offset));
    const upper = f32x4.mul(upperWeights, v128.load(a + offset, 16));
    const sums = sumEachVector(
      f32x4.add(lower, upper),
      sumProducts(lower, v128.load(a + offset), upper, v128.load(a + offset, 16)),
      sumProducts(lower, v128.load(b + offset), upper, v128.load(b + offset, 16)),
      f32x4.add(lowerWeights, upperWeights),
    );
    v128.store(moments + (offset >> 1), f32x4.mul(sums, f32x4.splat(BLOCK_MEAN)));
  }
}

/**
 * Convolves lines of vectors in place with a symmetric filter of seven taps. Past the ends of a line,
 * its end value repeats. An item is `lineCount` lines, and the steps are in vectors.
 */
export function smoothVectorLines(
  from: i32,
  to: i32,
  vectors: usize,
  itemStep: i32,
  lineCount: i32,
  lineStep: i32,
  length: i32,
  step: i32,
  centreWeight: f32,
  firstWeight: f32,
  secondWeight: f32,
  thirdWeight: f32,
): void {
  const stepBytes = (<usize>step) << 4;
  const w0 = f32x4.splat(centreWeight);
  const w1 = f32x4.splat(firstWeight);
  const w2 = f32x4.splat(secondWeight);
  const w3 = f32x4.splat(thirdWeight);
  for (let item = from; item < to; item++) {
    for (let line = 0; line < lineCount; line++) {
      const first = vectors + ((<usize>(item * itemStep + line * lineStep)) << 4);
      const last = first + stepBytes * (length - 1);
      let current = v128.load(first);
      let back1 = current;
      let back2 = current;
      let back3 = current;
      let ahead1 = v128.load(min(last, first + stepBytes));
      let ahead2 = v128.load(min(last, first + 2 * stepBytes));
      for (let address = first; address <= last; address += stepBytes) {
        const ahead3 = v128.load(min(last, address + 3 * stepBytes));
        const inner = sumProducts(current, w0, f32x4.add(back1, ahead1), w1);
        const outer = sumProducts(f32x4.add(back2, ahead2), w2, f32x4.add(back3, ahead3), w3);
        v128.store(address, f32x4.add(inner, outer));
        back3 = back2;
        back2 = back1;
        back1 = current;
        current = ahead1;
        ahead1 = ahead2;
        ahead2 = ahead3;
      }
    }
  }
}

/** Twice the derivative along x of one slice of a block. */
// @inline
function differentiateX(address: usize): v128 {
  const values = v128.load(address);
  return f32x4.sub(
    v128.shuffle<f32>(values, v128.load(address + 32), 1, 4, 3, 6),
    v128.shuffle<f32>(v128.load(address - 32), values, 1, 4, 3, 6),
  );
}

// @inline
function differentiateY(address: usize, rowBytes: usize): v128 {
  const values = v128.load(address);
  return f32x4.sub(
    v128.shuffle<f32>(values, v128.load(address + rowBytes), 2, 3, 4, 5),
    v128.shuffle<f32>(v128.load(address - rowBytes), values, 2, 3, 4, 5),
  );
}

/**
 * Writes the Gauss-Newton terms of the local correlation: the force along x, y and z, and the
 * curvature. `similarities` gets one float for each block, the squared correlation times the weight.
 * The moments are those of `writeBlockMoments`, smoothed. A negative correlation exerts no force.
 * `warped` is finite for one slice of blocks beyond each end. An item is one block.
 */
export function writeCorrelationForces(
  from: i32,
  to: i32,
  weights: usize,
  fixed: usize,
  warped: usize,
  fixedMoments: usize,
  movingMoments: usize,
  terms: usize,
  similarities: usize,
  nx: i32,
  ny: i32,
  noiseVariance: f32,
): void {
  const rowBytes = (<usize>nx) << 5;
  const sliceBytes = rowBytes * ny;
  for (let block = <usize>from; block < <usize>to; block++) {
    const fixedSums = fixedMoments + (block << 4);
    const movingSums = movingMoments + (block << 4);
    const scale: f32 = 1 / (load<f32>(fixedSums, 12) + <f32>1e-4);
    const fixedMean = load<f32>(fixedSums) * scale;
    const movingMean = load<f32>(movingSums) * scale;
    const covariance = load<f32>(movingSums, 8) * scale - fixedMean * movingMean;
    if (covariance <= 0) {
      v128.store(terms + (block << 4), f32x4.splat(0));
      store<f32>(similarities + (block << 2), 0);
      continue;
    }
    const fixedVariance = noiseVariance + load<f32>(fixedSums, 4) * scale - fixedMean * fixedMean;
    const movingVariance =
      noiseVariance + load<f32>(movingSums, 4) * scale - movingMean * movingMean;
    const slope = covariance / movingVariance;
    const gain = (BLOCK_MEAN * slope) / fixedVariance;
    const intercepts = f32x4.splat(fixedMean - slope * movingMean);

    const offset = block << 5;
    const lower = warped + offset;
    const upper = lower + 16;
    const lowerWeights = v128.load(weights + offset);
    const upperWeights = v128.load(weights + offset, 16);
    const lowerFit = f32x4.add(intercepts, f32x4.mul(f32x4.splat(slope), v128.load(lower)));
    const upperFit = f32x4.add(intercepts, f32x4.mul(f32x4.splat(slope), v128.load(upper)));
    const lowerForce = f32x4.mul(lowerWeights, f32x4.sub(v128.load(fixed + offset), lowerFit));
    const upperForce = f32x4.mul(upperWeights, f32x4.sub(v128.load(fixed + offset, 16), upperFit));
    const lowerX = differentiateX(lower);
    const upperX = differentiateX(upper);
    const lowerY = differentiateY(lower, rowBytes);
    const upperY = differentiateY(upper, rowBytes);
    const lowerZ = f32x4.sub(v128.load(upper), v128.load(upper - sliceBytes));
    const upperZ = f32x4.sub(v128.load(lower + sliceBytes), v128.load(lower));
    const sums = sumEachVector(
      sumProducts(lowerForce, lowerX, upperForce, upperX),
      sumProducts(lowerForce, lowerY, upperForce, upperY),
      sumProducts(lowerForce, lowerZ, upperForce, upperZ),
      sumProducts(
        lowerWeights,
        f32x4.add(sumProducts(lowerX, lowerX, lowerY, lowerY), f32x4.mul(lowerZ, lowerZ)),
        upperWeights,
        f32x4.add(sumProducts(upperX, upperX, upperY, upperY), f32x4.mul(upperZ, upperZ)),
      ),
    );
    const factors = f32x4.replace_lane(f32x4.splat(gain / 2), 3, (gain * slope) / 4);
    v128.store(terms + (block << 4), f32x4.mul(sums, factors));
    const both = f32x4.add(lowerWeights, upperWeights);
    const weightSum = f32x4.extract_lane(sumEachVector(both, both, both, both), 0);
    store<f32>(similarities + (block << 2), gain * covariance * weightSum);
  }
}

/** The field at a position in blocks, trilinearly and with edge values repeated. */
// @inline
function sampleField(field: usize, nx: i32, ny: i32, lastCorner: v128, position: v128): v128 {
  const zero = f32x4.splat(0);
  const corner = clampLanes(f32x4.floor(position), zero, lastCorner);
  const t = clampLanes(f32x4.sub(position, corner), zero, f32x4.splat(1));
  const indices = i32x4.trunc_sat_f32x4_s(corner);
  const row = (<usize>nx) << 4;
  const near =
    field +
    ((<usize>i32x4.extract_lane(indices, 0)) << 4) +
    row * (i32x4.extract_lane(indices, 1) + ny * i32x4.extract_lane(indices, 2));
  const far = near + row * ny;
  const tx = v128.shuffle<f32>(t, t, 0, 0, 0, 0);
  const ty = v128.shuffle<f32>(t, t, 1, 1, 1, 1);
  const nearFront = lerp(v128.load(near), v128.load(near, 16), tx);
  const nearBack = lerp(v128.load(near + row), v128.load(near + row, 16), tx);
  const farFront = lerp(v128.load(far), v128.load(far, 16), tx);
  const farBack = lerp(v128.load(far + row), v128.load(far + row, 16), tx);
  return lerp(
    lerp(nearFront, nearBack, ty),
    lerp(farFront, farBack, ty),
    v128.shuffle<f32>(t, t, 2, 2, 2, 2),
  );
}

/**
 * Replaces the terms by the field composed with the update `stepGain × force / (curvature + damping)`.
 * An item is one row of blocks.
 */
export function composeFieldUpdate(
  from: i32,
  to: i32,
  field: usize,
  terms: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  stepGain: f32,
  damping: f32,
): void {
  const limit = f32x4(MAX_STEP_VOXELS, MAX_STEP_VOXELS, MAX_STEP_VOXELS, 0);
  const lastCorner = f32x4(<f32>(nx - 2), <f32>(ny - 2), <f32>(nz - 2), 0);
  for (let row = from; row < to; row++) {
    let block = f32x4(0, <f32>(row % ny), <f32>(row / ny), 0);
    for (let x = 0; x < nx; x++) {
      const address = terms + ((<usize>(row * nx + x)) << 4);
      const scale = f32x4.splat(stepGain / (load<f32>(address, 12) + damping));
      const update = clampLanes(f32x4.mul(v128.load(address), scale), f32x4.neg(limit), limit);
      const position = f32x4.add(block, f32x4.mul(update, f32x4.splat(0.5)));
      v128.store(address, f32x4.add(update, sampleField(field, nx, ny, lastCorner, position)));
      block = f32x4.add(block, f32x4(1, 0, 0, 0));
    }
  }
}

/**
 * Samples the field at `origin + step × index` for each index of a grid with the same axes, and
 * multiplies it by `gain`. In `target`, indices lie `indexBytes` apart and components `componentBytes`
 * apart. An item is one row of the target.
 */
export function resampleBlockField(
  from: i32,
  to: i32,
  field: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  originX: f32,
  originY: f32,
  originZ: f32,
  step: f32,
  gain: f32,
  target: usize,
  width: i32,
  height: i32,
  indexBytes: usize,
  componentBytes: usize,
): void {
  const lastCorner = f32x4(<f32>(nx - 2), <f32>(ny - 2), <f32>(nz - 2), 0);
  const origin = f32x4(originX, originY, originZ, 0);
  for (let row = from; row < to; row++) {
    let index = f32x4(0, <f32>(row % height), <f32>(row / height), 0);
    for (let x = 0; x < width; x++) {
      const position = f32x4.add(origin, f32x4.mul(index, f32x4.splat(step)));
      const value = f32x4.mul(sampleField(field, nx, ny, lastCorner, position), f32x4.splat(gain));
      const address = target + indexBytes * (row * width + x);
      v128.store32_lane(address, value, 0);
      v128.store32_lane(address + componentBytes, value, 1);
      v128.store32_lane(address + 2 * componentBytes, value, 2);
      index = f32x4.add(index, f32x4(1, 0, 0, 0));
    }
  }
}
