// Estimates the in-plane displacement d between adjacent slices a and b, so that
// a(p − d/2) ≈ b(p + d/2), by Lucas-Kanade. The field has one node for each 2×2 pixels of a guide.
import {
  clampLanes,
  gatherLanes,
  interleaveHigh,
  interleaveLow,
  joinHigh,
  joinLow,
  lerp,
} from './common/lanes';
import { PAD } from './common/padded';

/** Two vectors for each node: Jxx, Jxy, Jxy, Jyy, and then hx, hy, dx, dy. */
const TERM_BYTES: usize = 32;
/** A node reads 5×5 pixels, starting one before its own. */
const PATCH_SIZE = 5;
const PATCH_PAIR_BYTES: usize = 128;

/**
 * An item is one slice of a padded volume. Each guide pixel is the mean of `factor`² source pixels,
 * mapped through `table` at `value × slope + intercept`. Edge pixels repeat to fill the guide.
 */
export function computeGuideSlices(
  from: i32,
  to: i32,
  padded: usize,
  rowBytes: usize,
  nx: i32,
  ny: i32,
  factor: i32,
  table: usize,
  tableLength: i32,
  slope: f32,
  intercept: f32,
  guides: usize,
  width: i32,
  height: i32,
): void {
  const lastEntry = f32x4.splat(<f32>(tableLength - 1));
  const lastColumn = i32x4.splat(nx - 1);
  const laneColumns = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(factor));
  const pixelCount = f32x4.splat(<f32>(factor * factor));
  for (let z = from; z < to; z++) {
    const slice = padded + rowBytes * ((ny + 2 * PAD) * (z + PAD) + PAD) + (PAD << 2);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x += 4) {
        let sums = f32x4.splat(0);
        for (let j = 0; j < factor; j++) {
          const row = i32x4.splat(<i32>(slice + rowBytes * min(y * factor + j, ny - 1)));
          for (let i = 0; i < factor; i++) {
            const columns = i32x4.min_s(
              i32x4.add(laneColumns, i32x4.splat(x * factor + i)),
              lastColumn,
            );
            const values = gatherLanes(i32x4.add(row, i32x4.shl(columns, 2)));
            const entries = f32x4.add(
              f32x4.mul(values, f32x4.splat(slope)),
              f32x4.splat(intercept),
            );
            const indices = i32x4.trunc_sat_f32x4_s(clampLanes(entries, f32x4.splat(0), lastEntry));
            sums = f32x4.add(
              sums,
              gatherLanes(i32x4.add(i32x4.splat(<i32>table), i32x4.shl(indices, 2))),
            );
          }
        }
        v128.store(
          guides + (((<usize>z * height + y) * width + x) << 2),
          f32x4.div(sums, pixelCount),
        );
      }
    }
  }
}

/** An item is one output row. `width` is the output's; the source is twice as wide and high. */
export function halveGuideRows(from: i32, to: i32, source: usize, output: usize, width: i32): void {
  const rowBytes = (<usize>width) << 3;
  for (let row = from; row < to; row++) {
    for (let x = 0; x < width; x++) {
      const upper = source + 2 * rowBytes * row + (x << 3);
      const lower = upper + rowBytes;
      const sum = load<f32>(upper) + load<f32>(upper, 4) + load<f32>(lower) + load<f32>(lower, 4);
      store<f32>(output + ((<usize>row * width + x) << 2), sum / 4);
    }
  }
}

// @inline
function joinMiddle(a: v128, b: v128): v128 {
  const swapped = v128.shuffle<f32>(a, a, 1, 2, 0, 0);
  return joinLow(swapped, v128.shuffle<f32>(b, b, 1, 2, 0, 0));
}

// @inline
function sampleRow(address: usize, fractionX: v128): v128 {
  return lerp(v128.load(address), v128.load(address, 4), fractionX);
}

/** Stores the 4×4 bilinear samples that start at the pixel at `address`, as four rows. */
// @inline
function samplePatch(
  address: usize,
  rowBytes: usize,
  fractionX: v128,
  fractionY: v128,
  patch: usize,
): void {
  const second = sampleRow(address + rowBytes, fractionX);
  v128.store(patch, lerp(sampleRow(address, fractionX), second, fractionY));
  const third = sampleRow(address + 2 * rowBytes, fractionX);
  v128.store(patch, lerp(second, third, fractionY), 16);
  const fourth = sampleRow(address + 3 * rowBytes, fractionX);
  v128.store(patch, lerp(third, fourth, fractionY), 32);
  v128.store(patch, lerp(fourth, sampleRow(address + 4 * rowBytes, fractionX), fractionY), 48);
}

/** Stores a patch of each of two slices for each node of the row at `y`, in `PATCH_PAIR_BYTES`. */
function samplePatchRow(
  slice: usize,
  width: i32,
  height: i32,
  y: i32,
  field: usize,
  patches: usize,
): void {
  const rowBytes = (<usize>width) << 2;
  const nextSlice = slice + rowBytes * height;
  // The lanes are x and y in the first slice, and then in the second.
  const lastCorner = f32x4(<f32>(width - PATCH_SIZE), <f32>(height - PATCH_SIZE), 0, 0);
  const limits = joinLow(lastCorner, lastCorner);
  const strides = i32x4(4, <i32>rowBytes, 4, <i32>rowBytes);
  let corners = f32x4(-1, <f32>(y - 1), -1, <f32>(y - 1));
  for (let x = 0; x < width; x += 2, field += 8, patches += PATCH_PAIR_BYTES) {
    const offsets = f32x4.mul(v128.load64_splat(field), f32x4(-0.5, -0.5, 0.5, 0.5));
    const positions = clampLanes(f32x4.add(corners, offsets), f32x4.splat(0), limits);
    const cells = f32x4.floor(positions);
    const t = f32x4.sub(positions, cells);
    const bytes = i32x4.mul(i32x4.trunc_sat_f32x4_s(cells), strides);
    samplePatch(
      slice + i32x4.extract_lane(bytes, 0) + i32x4.extract_lane(bytes, 1),
      rowBytes,
      v128.shuffle<f32>(t, t, 0, 0, 0, 0),
      v128.shuffle<f32>(t, t, 1, 1, 1, 1),
      patches,
    );
    samplePatch(
      nextSlice + i32x4.extract_lane(bytes, 2) + i32x4.extract_lane(bytes, 3),
      rowBytes,
      v128.shuffle<f32>(t, t, 2, 2, 2, 2),
      v128.shuffle<f32>(t, t, 3, 3, 3, 3),
      patches + 64,
    );
    corners = f32x4.add(corners, f32x4(2, 0, 2, 0));
  }
}

/** The sum of the lanes of `a` in lanes 0 and 2, and that of `b` in lanes 1 and 3. */
// @inline
function sumLanePair(a: v128, b: v128): v128 {
  const halves = f32x4.add(interleaveLow(a, b), interleaveHigh(a, b));
  return f32x4.add(joinLow(halves, halves), joinHigh(halves, halves));
}

/** The normal equations J·d = h of each node's four pixels, linearised at its displacement. */
function linearise(patches: usize, field: usize, terms: usize, columns: i32): void {
  const quarter = f32x4.splat(0.25);
  for (let x = 0; x < columns; x++, patches += PATCH_PAIR_BYTES, field += 8, terms += TERM_BYTES) {
    const sum0 = f32x4.add(v128.load(patches), v128.load(patches, 64));
    const sum1 = f32x4.add(v128.load(patches, 16), v128.load(patches, 80));
    const sum2 = f32x4.add(v128.load(patches, 32), v128.load(patches, 96));
    const sum3 = f32x4.add(v128.load(patches, 48), v128.load(patches, 112));
    const gx = f32x4.mul(f32x4.sub(joinHigh(sum1, sum2), joinLow(sum1, sum2)), quarter);
    const gy = f32x4.mul(joinMiddle(f32x4.sub(sum2, sum0), f32x4.sub(sum3, sum1)), quarter);
    const residual = joinMiddle(
      f32x4.sub(v128.load(patches, 80), v128.load(patches, 16)),
      f32x4.sub(v128.load(patches, 96), v128.load(patches, 32)),
    );
    const firstRow = sumLanePair(f32x4.mul(gx, gx), f32x4.mul(gx, gy));
    const secondRow = sumLanePair(f32x4.mul(gx, gy), f32x4.mul(gy, gy));
    const product = f32x4.add(
      f32x4.mul(firstRow, v128.load32_splat(field)),
      f32x4.mul(secondRow, v128.load32_splat(field, 4)),
    );
    const h = f32x4.sub(product, sumLanePair(f32x4.mul(gx, residual), f32x4.mul(gy, residual)));
    v128.store(terms, joinLow(firstRow, secondRow));
    v128.store(terms, joinLow(h, v128.load64_zero(field)), 16);
  }
}

/** Convolves four adjacent vectors with their neighbours, which are `step` bytes apart. */
// @inline
function poolTwoNodes(
  source: usize,
  target: usize,
  step: i32,
  firstTap: i32,
  lastTap: i32,
  weights: usize,
  radius: i32,
): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let tap = -radius; tap <= radius; tap++) {
    const nodes = source + step * max(firstTap, min(lastTap, tap));
    const weight = v128.load32_splat(weights + ((tap + radius) << 2));
    a = f32x4.add(a, f32x4.mul(v128.load(nodes), weight));
    b = f32x4.add(b, f32x4.mul(v128.load(nodes, 16), weight));
    c = f32x4.add(c, f32x4.mul(v128.load(nodes, 32), weight));
    d = f32x4.add(d, f32x4.mul(v128.load(nodes, 48), weight));
  }
  v128.store(target, a);
  v128.store(target, b, 16);
  v128.store(target, c, 32);
  v128.store(target, d, 48);
}

// @inline
function copyNode(source: usize, target: usize): void {
  v128.store(target, v128.load(source));
  v128.store(target, v128.load(source, 16), 16);
}

/**
 * Convolves the nodes along their rows into `pooledRows`, and from there along their columns back
 * into `terms`. Edge nodes repeat outwards. `line` has room for a row and its repeated edges.
 */
function poolTerms(
  terms: usize,
  pooledRows: usize,
  line: usize,
  columns: i32,
  rows: i32,
  weights: usize,
  radius: i32,
): void {
  const rowBytes = TERM_BYTES * columns;
  for (let y = 0; y < rows; y++) {
    for (let x = -radius; x <= columns + radius; x++) {
      const node = terms + rowBytes * y + TERM_BYTES * max(0, min(columns - 1, x));
      copyNode(node, line + TERM_BYTES * (x + radius));
    }
    for (let x = 0; x < columns; x += 2) {
      // With an odd count of columns, the last two pairs of nodes overlap.
      const offset = TERM_BYTES * min(x, columns - 2);
      const source = line + TERM_BYTES * radius + offset;
      poolTwoNodes(
        source,
        pooledRows + rowBytes * y + offset,
        <i32>TERM_BYTES,
        -radius,
        radius,
        weights,
        radius,
      );
    }
  }
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x += 2) {
      const offset = rowBytes * y + TERM_BYTES * min(x, columns - 2);
      poolTwoNodes(
        pooledRows + offset,
        terms + offset,
        <i32>rowBytes,
        -y,
        rows - 1 - y,
        weights,
        radius,
      );
    }
  }
}

/** Solves each node's pooled equations, regularised towards the smoothed field. */
function solve(terms: usize, field: usize, count: i32, smoothness: f32): void {
  for (let node = 0; node < count; node++, terms += TERM_BYTES, field += 8) {
    const xx = load<f32>(terms) + smoothness;
    const xy = load<f32>(terms, 4);
    const yy = load<f32>(terms, 12) + smoothness;
    const hx = load<f32>(terms, 16) + smoothness * load<f32>(terms, 24);
    const hy = load<f32>(terms, 20) + smoothness * load<f32>(terms, 28);
    const inverse: f32 = 1 / (xx * yy - xy * xy);
    store<f32>(field, (yy * hx - xy * hy) * inverse);
    store<f32>(field, (xx * hy - xy * hx) * inverse, 4);
  }
}

/** Starts a field from that of the next coarser level, whose pixels are twice as large. */
function doubleField(coarser: usize, field: usize, columns: i32, rows: i32): void {
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < columns; x++, field += 8) {
      const node = coarser + (((y >> 1) * (columns >> 1) + (x >> 1)) << 3);
      store<f32>(field, 2 * load<f32>(node));
      store<f32>(field, 2 * load<f32>(node, 4), 4);
    }
  }
}

/**
 * An item is one pair of adjacent slices, at one level of the pyramid. If `coarserFields` is 0,
 * each pair starts from its displacement in `starts`. For each pair, `workBuffers` has
 * room for two copies of the terms, and for one row with 2 × `radius` + 1 further nodes.
 */
export function estimateDisplacements(
  from: i32,
  to: i32,
  guides: usize,
  width: i32,
  height: i32,
  coarserFields: usize,
  fields: usize,
  starts: usize,
  weights: usize,
  radius: i32,
  smoothness: f32,
  iterations: i32,
  workBuffers: usize,
): void {
  const columns = width >> 1;
  const rows = height >> 1;
  const count = columns * rows;
  const terms = workBuffers + TERM_BYTES * (2 * count + columns + 2 * radius + 1) * from;
  const pooledRows = terms + TERM_BYTES * count;
  // There are at least three rows, so one row of patches fits in `pooledRows` and `line`.
  const patches = pooledRows;
  const line = pooledRows + TERM_BYTES * count;
  for (let pair = from; pair < to; pair++) {
    const field = fields + ((<usize>pair * count) << 3);
    const start = starts + (pair << 3);
    if (coarserFields)
      doubleField(coarserFields + ((<usize>pair * count) << 1), field, columns, rows);
    else for (let node = 0; node < count; node++) store<u64>(field + (node << 3), load<u64>(start));
    for (let iteration = 0; iteration < iterations; iteration++) {
      for (let y = 0; y < rows; y++) {
        const fieldRow = field + ((y * columns) << 3);
        samplePatchRow(
          guides + ((<usize>pair * count) << 4),
          width,
          height,
          2 * y,
          fieldRow,
          patches,
        );
        linearise(patches, fieldRow, terms + TERM_BYTES * columns * y, columns);
      }
      poolTerms(terms, pooledRows, line, columns, rows, weights, radius);
      solve(terms, field, count, smoothness);
    }
  }
}
