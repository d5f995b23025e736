// Resampling by the nearest voxel. An item is one output row.
import { storeBytes } from './common/mask-bits';
import { REACH, lookUpSlice, isWithin, getRowStart } from './common/source-map';

// @inline
function getNearestIndex(position: f64, length: i32): usize {
  return max(0, min(length - 1, <i32>floor(position + REACH)));
}

/** Positions this near the source's edge are tested one by one. It exceeds the fixed-point error. */
const EDGE_MARGIN: f64 = 1e-3;
const FIXED_POINT_UNIT: f64 = 4294967296;

/**
 * Narrows a range of columns, as two doubles, to those whose position along an axis is within `reach`
 * of the centres of `length` voxels.
 */
// @inline
function clipColumns(range: v128, start: f64, step: f64, length: i32, reach: f64): v128 {
  const low = -reach - start;
  const high = <f64>length - 1 + reach - start;
  if (step == 0) return low <= 0 && high >= 0 ? range : f64x2.splat(0);
  const first = max(f64x2.extract_lane(range, 0), ceil((step > 0 ? low : high) / step));
  const end = min(f64x2.extract_lane(range, 1), floor((step > 0 ? high : low) / step) + 1);
  return first < end ? f64x2(first, end) : f64x2.splat(0);
}

// @inline
function copyVoxel(target: usize, source: usize, size: usize): void {
  if (size == 1) store<u8>(target, load<u8>(source));
  else if (size == 2) store<u16>(target, load<u16>(source));
  else if (size == 4) store<u32>(target, load<u32>(source));
  else store<u64>(target, load<u64>(source));
}

// @inline
function fillVoxels(first: usize, end: usize, source: usize, size: usize): void {
  let voxels = v128.load64_splat(source);
  if (size == 1) voxels = v128.load8_splat(source);
  else if (size == 2) voxels = v128.load16_splat(source);
  else if (size == 4) voxels = v128.load32_splat(source);
  for (let target = first; target < end; target += 16)
    storeBytes(target, voxels, <i32>(end - target));
}

/** Copies the voxels from `first` to `end`, whose positions start at `i`, `j`, `k` and are all inside. */
function copyInnerRun(
  first: usize,
  end: usize,
  map: usize,
  i: f64,
  j: f64,
  k: f64,
  nx: usize,
  ny: usize,
  nz: usize,
  voxels: usize,
  size: usize,
): void {
  if (nx * ny * nz == 1) return fillVoxels(first, end, voxels, size);
  const stepI = <i64>(load<f64>(map, 24) * FIXED_POINT_UNIT);
  const stepJ = <i64>(load<f64>(map, 32) * FIXED_POINT_UNIT);
  const stepK = <i64>(load<f64>(map, 40) * FIXED_POINT_UNIT);
  let column = <i64>((i + REACH) * FIXED_POINT_UNIT);
  let row = <i64>((j + REACH) * FIXED_POINT_UNIT);
  let slice = <i64>((k + REACH) * FIXED_POINT_UNIT);
  for (let target = first; target < end; target += size) {
    const index = (<usize>(slice >> 32) * ny + <usize>(row >> 32)) * nx + <usize>(column >> 32);
    if (size == 1) store<u8>(target, load<u8>(voxels + index));
    else copyVoxel(target, voxels + size * index, size);
    column += stepI;
    row += stepJ;
    slice += stepK;
  }
}

/**
 * Copies the nearest voxel's `size` bytes unchanged, or those at `outside`. If `transitions` is not
 * 0, it says for each pixel where the next slice takes over, in 255ths of `transitionWidth`.
 */
export function copyNearestRows(
  from: i32,
  to: i32,
  map: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  sliceTable: usize,
  output: usize,
  width: i32,
  height: i32,
  firstSlice: i32,
  voxels: usize,
  slices: i32,
  size: usize,
  outside: usize,
  transitions: usize,
  transitionWidth: f64,
): void {
  for (let item = from; item < to; item++) {
    const y = <f64>(item % height);
    const z = <f64>(firstSlice + item / height);
    const startX = getRowStart(map, 0, y, z);
    const startY = getRowStart(map, 1, y, z);
    const startZ = getRowStart(map, 2, y, z);
    let outer = f64x2(0, <f64>width);
    let inner = sliceTable || transitions ? f64x2.splat(0) : outer;
    for (let axis: usize = 0; axis < 3; axis++) {
      const start = getRowStart(map, axis, y, z);
      const step = load<f64>(map + (axis << 3), 24);
      const length = axis == 0 ? nx : axis == 1 ? ny : nz;
      outer = clipColumns(outer, start, step, length, REACH + EDGE_MARGIN);
      inner = clipColumns(inner, start, step, length, 0.5 - EDGE_MARGIN);
    }
    const outerFirst = <i32>f64x2.extract_lane(outer, 0);
    const outerEnd = <i32>f64x2.extract_lane(outer, 1);
    const innerFirst = <i32>f64x2.extract_lane(inner, 0);
    const innerEnd = <i32>f64x2.extract_lane(inner, 1);
    const row = output + size * item * width;
    fillVoxels(row, row + size * outerFirst, outside, size);
    fillVoxels(row + size * outerEnd, row + size * width, outside, size);
    for (let x = outerFirst; x < outerEnd; x++) {
      const i = startX + load<f64>(map, 24) * x;
      const j = startY + load<f64>(map, 32) * x;
      const k = startZ + load<f64>(map, 40) * x;
      if (x == innerFirst && x < innerEnd) {
        copyInnerRun(row + size * x, row + size * innerEnd, map, i, j, k, nx, ny, nz, voxels, size);
        x = innerEnd - 1;
        continue;
      }
      let source = outside;
      if (isWithin(i, nx) && isWithin(j, ny) && isWithin(k, nz)) {
        const pixel = getNearestIndex(j, ny) * nx + getNearestIndex(i, nx);
        let position = sliceTable ? lookUpSlice(sliceTable, k) : k;
        if (transitions && position > 0) {
          const transition = load<u8>(transitions + <usize>position * ny * nx + pixel);
          position -= (<f64>transition / 255 - 0.5) * transitionWidth * 0.999;
        }
        source = voxels + size * (getNearestIndex(position, slices) * ny * nx + pixel);
      }
      copyVoxel(row + size * x, source, size);
    }
  }
}
