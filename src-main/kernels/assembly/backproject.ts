// A row of voxels is projected first and sampled afterwards. One loop would have so long a chain of
// dependencies that the processor could not overlap its iterations.
import { lerp } from './common/lanes';

/** Four voxels' pixel addresses, column fractions, row fractions and weights. */
const SAMPLE_BYTES: usize = 64;
/** Adding 2²³ to a smaller whole float leaves the integer in the low bits. */
const INTEGER_BIAS: f32 = 8388608;

// @inline
function evaluateRow(matrixRow: usize, x: v128, y: f32, z: f32): v128 {
  const start =
    load<f32>(matrixRow, 4) * y + load<f32>(matrixRow, 8) * z + load<f32>(matrixRow, 12);
  return f32x4.add(f32x4.splat(start), f32x4.mul(v128.load32_splat(matrixRow), x));
}

/** Whether two voxels of a row, and so all between them, project a pixel inside the image's edges. */
// @inline
function isInsideImage(
  matrix: usize,
  firstX: f32,
  lastX: f32,
  y: f32,
  z: f32,
  pitch: i32,
  height: i32,
): bool {
  const x = f32x4.shuffle(f32x4.splat(firstX), f32x4.splat(lastX), 0, 4, 1, 5);
  const depth = evaluateRow(matrix + 32, x, y, z);
  const scaled = f32x4.shuffle(
    evaluateRow(matrix, x, y, z),
    evaluateRow(matrix + 16, x, y, z),
    0,
    1,
    4,
    5,
  );
  const limits = f32x4.shuffle(f32x4.splat(<f32>(pitch - 2)), f32x4.splat(<f32>height), 0, 1, 4, 5);
  return i32x4.all_true(
    v128.and(f32x4.gt(scaled, depth), f32x4.lt(scaled, f32x4.mul(limits, depth))),
  );
}

/**
 * Fills `samples` up to `end` for the voxels from (`firstX`, `y`, `z`) along x. `clampsToImage` is a
 * constant at each call, so that the loop without it is compiled separately.
 */
// @inline
function projectRow(
  samples: usize,
  end: usize,
  matrix: usize,
  firstX: i32,
  y: f32,
  z: f32,
  image: usize,
  pitch: i32,
  height: i32,
  clampsToImage: bool,
): void {
  const x = f32x4.add(f32x4.splat(<f32>firstX), f32x4(0, 1, 2, 3));
  let scaledU = evaluateRow(matrix, x, y, z);
  let scaledV = evaluateRow(matrix + 16, x, y, z);
  let depth = evaluateRow(matrix + 32, x, y, z);
  const stepU = f32x4.splat(4 * load<f32>(matrix));
  const stepV = f32x4.splat(4 * load<f32>(matrix, 16));
  const stepDepth = f32x4.splat(4 * load<f32>(matrix, 32));
  const lastColumn = f32x4.splat(<f32>pitch - 1.001);
  const lastRow = f32x4.splat(<f32>height + 0.999);
  const rowBytes = i32x4.splat(pitch << 3);
  const origin = i32x4.splat(<i32>image - reinterpret<i32>(INTEGER_BIAS) * ((pitch + 1) << 3));
  // V8 rebuilds a vector constant in each iteration, so these are derived from a variable.
  const zero = f32x4.splat(y * 0);
  const one = f32x4.splat(y * 0 + 1);
  const bias = f32x4.splat(y * 0 + INTEGER_BIAS);
  for (let sample = samples; sample < end; sample += SAMPLE_BYTES) {
    const inverse = f32x4.div(one, depth);
    let u = f32x4.mul(scaledU, inverse);
    let v = f32x4.mul(scaledV, inverse);
    if (clampsToImage) {
      // A pseudo-maximum keeps its first operand against NaN, so no voxel reads outside the image.
      u = f32x4.pmin(lastColumn, f32x4.pmax(zero, u));
      v = f32x4.pmin(lastRow, f32x4.pmax(zero, v));
    }
    const column = f32x4.floor(u);
    const row = f32x4.floor(v);
    const rowStart = i32x4.add(i32x4.mul(f32x4.add(row, bias), rowBytes), origin);
    v128.store(sample, i32x4.add(rowStart, i32x4.shl(f32x4.add(column, bias), 3)));
    v128.store(sample, f32x4.sub(u, column), 16);
    v128.store(sample, f32x4.sub(v, row), 32);
    v128.store(sample, f32x4.mul(inverse, inverse), 48);
    scaledU = f32x4.add(scaledU, stepU);
    scaledV = f32x4.add(scaledV, stepV);
    depth = f32x4.add(depth, stepDepth);
  }
}

/** A function of its own, because the compiler would merge two inlined copies of the loop. */
function projectEdgeRow(
  samples: usize,
  end: usize,
  matrix: usize,
  firstX: i32,
  y: f32,
  z: f32,
  image: usize,
  pitch: i32,
  height: i32,
): void {
  projectRow(samples, end, matrix, firstX, y, z, image, pitch, height, true);
}

/** Interpolates two samples between columns. Returns both upper values, then both lower ones. */
// @inline
function interpolateColumns(sample: usize): v128 {
  const first = v128.load(load<usize>(sample));
  const second = v128.load(load<usize>(sample, 4));
  const left = f32x4.shuffle(first, second, 0, 4, 1, 5);
  const right = f32x4.shuffle(first, second, 2, 6, 3, 7);
  return lerp(left, right, v128.load64_splat(sample, 16));
}

function addSamples(samples: usize, end: usize, voxels: usize): void {
  for (let sample = samples; sample < end; sample += SAMPLE_BYTES, voxels += 16) {
    const first = interpolateColumns(sample);
    const second = interpolateColumns(sample + 8);
    const upper = f32x4.shuffle(first, second, 0, 1, 4, 5);
    const lower = f32x4.shuffle(first, second, 2, 3, 6, 7);
    const term = f32x4.mul(lerp(upper, lower, v128.load(sample, 32)), v128.load(sample, 48));
    v128.store(voxels, f32x4.add(v128.load(voxels), term));
  }
}

/**
 * Adds `count` views from `filterRows` to a volume; an item is `blockRows` rows of voxels.
 * `matrices` take voxel indices to pixels and depth. `spans` holds each row's first voxel and the
 * one after its last. Rows are padded to a multiple of 4 voxels, `stride`, and whole vectors are
 * written. `workspace` has 4 × `stride` floats for each item.
 */
export function backproject(
  from: i32,
  to: i32,
  volume: usize,
  stride: i32,
  ny: i32,
  nz: i32,
  blockRows: i32,
  spans: usize,
  views: usize,
  pitch: i32,
  height: i32,
  matrices: usize,
  count: i32,
  workspace: usize,
): void {
  const samples = workspace + ((<usize>from * stride) << 4);
  for (let item = from; item < to; item++) {
    for (let view = 0; view < count; view++) {
      const matrix = matrices + view * 48;
      const image = views + ((<usize>view * (height + 1) * pitch) << 3);
      for (let row = item * blockRows; row < min(ny * nz, (item + 1) * blockRows); row++) {
        const first = load<i32>(spans + (row << 3)) & ~3;
        const length = load<i32>(spans + (row << 3), 4) - first;
        if (length <= 0) continue;
        const end = samples + (length << 4);
        const slice = row / ny;
        const y = <f32>(row - slice * ny);
        const z = <f32>slice;
        const voxels = volume + ((<usize>row * stride + first) << 2);
        if (isInsideImage(matrix, <f32>first, <f32>(first + length + 2), y, z, pitch, height)) {
          projectRow(samples, end, matrix, first, y, z, image, pitch, height, false);
        } else {
          projectEdgeRow(samples, end, matrix, first, y, z, image, pitch, height);
        }
        addSamples(samples, end, voxels);
      }
    }
  }
}
