// Face-connected components, found on the runs of voxels along x. A run is three integers: its first
// voxel, the voxel after its last, and a link. The link is first the index of its parent run, and
// after `numberComponents` its component's label. `rowStarts` holds the index of each row's first
// run, and then the number of runs.
import { findSetBytes, loadMaskBits, storeBytes } from './common/mask-bits';
import { storeUpTo } from './common/blocks';

const RUN_BYTES: usize = 12;
const END_OFFSET = 4;
const LINK_OFFSET = 8;

// @inline
function getFirstRun(runs: usize, rowStarts: usize, row: i32): usize {
  return runs + RUN_BYTES * load<i32>(rowStarts + (row << 2));
}

// @inline
function findRoot(runs: usize, run: usize): i32 {
  let index = load<i32>(run, LINK_OFFSET);
  while (load<i32>(runs + RUN_BYTES * index, LINK_OFFSET) != index)
    index = load<i32>(runs + RUN_BYTES * index, LINK_OFFSET);
  store<i32>(run, index, LINK_OFFSET);
  return index;
}

/** Unites the runs of `row` with those that they touch in the row that is `rowStep` earlier. */
// @inline
function linkRows(runs: usize, rowStarts: usize, row: i32, rowStep: i32, nx: i32): void {
  const shift = rowStep * nx;
  const runsEnd = getFirstRun(runs, rowStarts, row + 1);
  const othersEnd = getFirstRun(runs, rowStarts, row - rowStep + 1);
  let run = getFirstRun(runs, rowStarts, row);
  let other = getFirstRun(runs, rowStarts, row - rowStep);
  while (run < runsEnd && other < othersEnd) {
    const end = load<i32>(run, END_OFFSET);
    const otherEnd = load<i32>(other, END_OFFSET) + shift;
    if (max(load<i32>(run), load<i32>(other) + shift) < min(end, otherEnd)) {
      const root = findRoot(runs, run);
      const otherRoot = findRoot(runs, other);
      store<i32>(runs + RUN_BYTES * max(root, otherRoot), min(root, otherRoot), LINK_OFFSET);
    }
    if (end <= otherEnd) run += RUN_BYTES;
    else other += RUN_BYTES;
  }
}

/**
 * Appends the runs of slice `z` where the mask's truth equals `expected`, and unites them with
 * earlier runs along each axis but `skippedAxis`, which is not x. Slices are added in order.
 */
export function addSliceRuns(
  z: i32,
  mask: usize,
  expected: bool,
  nx: i32,
  ny: i32,
  skippedAxis: i32,
  runs: usize,
  rowStarts: usize,
): void {
  const inversion = expected ? 0 : 0xffff;
  let runCount = load<i32>(rowStarts + ((z * ny) << 2));
  for (let y = 0; y < ny; y++) {
    const row = z * ny + y;
    let previousBit = 0;
    for (let x = 0; x <= nx; x += 16) {
      const first = row * nx + x;
      const bits = (loadMaskBits(mask + first) ^ inversion) & ((1 << min(16, nx - x)) - 1);
      for (let edges = (bits ^ ((bits << 1) | previousBit)) & 0xffff; edges; edges &= edges - 1) {
        const run = runs + RUN_BYTES * runCount;
        const bit = ctz(edges);
        if ((bits >> bit) & 1) {
          store<i32>(run, first + bit);
        } else {
          store<i32>(run, first + bit, END_OFFSET);
          store<i32>(run, runCount++, LINK_OFFSET);
        }
      }
      previousBit = bits >> 15;
    }
    store<i32>(rowStarts + ((row + 1) << 2), runCount);
    if (y > 0 && skippedAxis != 1) linkRows(runs, rowStarts, row, 1, nx);
    if (z > 0 && skippedAxis != 2) linkRows(runs, rowStarts, row, ny, nx);
  }
}

/** Labels the components from 1 in the order of their first voxels, and returns how many there are. */
export function numberComponents(runs: usize, runCount: i32): i32 {
  let componentCount = 0;
  for (let index = 0; index < runCount; index++) {
    // A parent precedes its children, so it already has its label.
    const parent = load<i32>(runs + RUN_BYTES * index, LINK_OFFSET);
    const label =
      parent == index ? ++componentCount : load<i32>(runs + RUN_BYTES * parent, LINK_OFFSET);
    store<i32>(runs + RUN_BYTES * index, label, LINK_OFFSET);
  }
  return componentCount;
}

/**
 * Adds each run's voxels to its label's entry in `counts`: all of them or, if `marks` is not 0, those
 * whose byte there has one of `markBits`. Returns the number that it added.
 */
export function countRunVoxels(
  runs: usize,
  runCount: i32,
  marks: usize,
  markBits: i32,
  counts: usize,
): i32 {
  let total = 0;
  for (let run = runs; run < runs + RUN_BYTES * runCount; run += RUN_BYTES) {
    const end = load<i32>(run, END_OFFSET);
    let count = marks ? 0 : end - load<i32>(run);
    for (let voxel = load<i32>(run); marks && voxel < end; voxel += 16)
      count += popcnt(
        findSetBytes(v128.and(v128.load(marks + voxel), i8x16.splat(<i8>markBits))) &
          ((1 << min(16, end - voxel)) - 1),
      );
    const entry = counts + (load<i32>(run, LINK_OFFSET) << 2);
    store<i32>(entry, load<i32>(entry) + count);
    total += count;
  }
  return total;
}

/** Clears the byte in `table` of each label that touches a face of the grid, except across `skippedAxis`. */
export function clearBorderLabels(
  runs: usize,
  rowStarts: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  skippedAxis: i32,
  table: usize,
): void {
  for (let z = 0; z < nz; z++) {
    const isBorderSlice = skippedAxis != 2 && (z == 0 || z == nz - 1);
    for (let y = 0; y < ny; y++) {
      const row = z * ny + y;
      const isBorderRow = isBorderSlice || (skippedAxis != 1 && (y == 0 || y == ny - 1));
      const runsEnd = getFirstRun(runs, rowStarts, row + 1);
      for (let run = getFirstRun(runs, rowStarts, row); run < runsEnd; run += RUN_BYTES) {
        if (
          isBorderRow ||
          load<i32>(run) == row * nx ||
          load<i32>(run, END_OFFSET) == (row + 1) * nx
        )
          store<u8>(table + load<i32>(run, LINK_OFFSET), 0);
      }
    }
  }
}

/**
 * Writes each voxel's byte from its label's entry in `table`, where voxels outside every run have
 * label 0. If `table` is 0, it writes the labels as integers. An item is one row.
 */
export function paintRuns(
  from: i32,
  to: i32,
  runs: usize,
  rowStarts: usize,
  nx: i32,
  table: usize,
  output: usize,
): void {
  const runsEnd = getFirstRun(runs, rowStarts, to);
  const limit = to * nx;
  let voxel = from * nx;
  for (let run = getFirstRun(runs, rowStarts, from); run < runsEnd; run += RUN_BYTES) {
    paintSpan(voxel, load<i32>(run), limit, 0, table, output);
    voxel = load<i32>(run, END_OFFSET);
    paintSpan(load<i32>(run), voxel, limit, load<i32>(run, LINK_OFFSET), table, output);
  }
  paintSpan(voxel, limit, limit, 0, table, output);
}

/** Voxels from `end` up to `limit` may be overwritten too. */
// @inline
function paintSpan(
  first: i32,
  end: i32,
  limit: i32,
  label: i32,
  table: usize,
  output: usize,
): void {
  if (table) {
    const bytes = v128.load8_splat(table + label);
    for (let voxel = first; voxel < end; voxel += 16)
      storeBytes(output + voxel, bytes, limit - voxel);
  } else {
    for (let voxel = first; voxel < end; voxel += 4)
      storeUpTo(output + ((<usize>voxel) << 2), i32x4.splat(label), min(4, limit - voxel) << 2);
  }
}

/** Swaps the first two axes of a mask. An item is one slice. */
export function transposeSlices(
  from: i32,
  to: i32,
  source: usize,
  nx: i32,
  ny: i32,
  target: usize,
): void {
  for (let z = from; z < to; z++) {
    const first = <usize>z * nx * ny;
    let output = target + first;
    for (let x = 0; x < nx; x++) {
      for (let input = source + first + x, end = output + ny; output < end; input += nx)
        store<u8>(output++, load<u8>(input));
    }
  }
}
