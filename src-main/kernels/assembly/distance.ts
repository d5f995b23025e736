// The exact Euclidean distance transform, one axis at a time.
import { BLOCK_BYTES, copyVectors, fillVectors, storeBlock, storeUpTo } from './common/blocks';
import { loadVoxels } from './common/voxel-type';

/** The width of an item of `measureColumnDistances`. Matches `TILE_LENGTH` in core/volume/distance.ts. */
const TILE_LENGTH = 256;

/**
 * Writes the squared distance along z to the nearest voxel whose truth equals `isTargetSet`, or
 * `maxSquaredMm` if that is less. An item is a tile of columns, and `workBuffers` holds a row of a
 * tile for each.
 */
export function measureColumnDistances(
  from: i32,
  to: i32,
  mask: usize,
  isTargetSet: bool,
  sliceLength: i32,
  nz: i32,
  spacingMm: f32,
  maxSquaredMm: f32,
  field: usize,
  workBuffers: usize,
): void {
  const stepCounts = workBuffers + ((from * TILE_LENGTH) << 2);
  const inversion = i32x4.splat(isTargetSet ? 0 : -1);
  const one = f32x4.splat(1);
  for (let item = from; item < to; item++) {
    const width = min(TILE_LENGTH, sliceLength - item * TILE_LENGTH);
    fillVectors(stepCounts, f32x4.splat(Infinity), width << 2);
    for (let z = 0; z < nz; z++) {
      const first = <usize>z * sliceLength + item * TILE_LENGTH;
      for (let x = 0; x < width; x += 4) {
        const isOther = v128.xor(f32x4.lt(loadVoxels(mask, first + x, 0), one), inversion);
        const count = v128.and(f32x4.add(v128.load(stepCounts + (x << 2)), one), isOther);
        v128.store(stepCounts + (x << 2), count);
        storeUpTo(field + ((first + x) << 2), count, (width - x) << 2);
      }
    }
    for (let z = nz - 1; z >= 0; z--) {
      const row = field + ((<usize>z * sliceLength + item * TILE_LENGTH) << 2);
      for (let offset = 0; offset < width << 2; offset += 16) {
        const fromAbove = f32x4.add(v128.load(stepCounts + offset), one);
        const count = f32x4.pmin(v128.load(row + offset), fromAbove);
        v128.store(stepCounts + offset, count);
        const mm = f32x4.mul(count, f32x4.splat(spacingMm));
        const squaredMm = f32x4.pmin(f32x4.mul(mm, mm), f32x4.splat(maxSquaredMm));
        storeUpTo(row + offset, squaredMm, (width << 2) - offset);
      }
    }
  }
}

/**
 * For a block of squared distances at `source`, finds the minimum over each neighbour's value plus
 * its squared distance. Neighbours lie `stepBytes` apart, from `first` to `last`. The search ends
 * once that distance alone exceeds every value of the block.
 */
// @inline
function minimiseBlock(
  source: usize,
  first: usize,
  last: usize,
  stepBytes: usize,
  spacingMm: f32,
  takesRoot: bool,
  target: usize,
  byteCount: i32,
): void {
  let a = v128.load(source);
  let b = v128.load(source, 16);
  let c = v128.load(source, 32);
  let d = v128.load(source, 48);
  let stepCount = f32x4.splat(0);
  for (let lower = source, upper = source; lower != first || upper != last;) {
    stepCount = f32x4.add(stepCount, f32x4.splat(1));
    const mm = f32x4.mul(stepCount, f32x4.splat(spacingMm));
    const cost = f32x4.mul(mm, mm);
    // Floats that are not negative have the same order as their bits.
    const maximum = i32x4.max_s(i32x4.max_s(a, b), i32x4.max_s(c, d));
    if (!v128.any_true(i32x4.gt_s(maximum, cost))) break;
    if (lower != first) lower -= stepBytes;
    if (upper != last) upper += stepBytes;
    a = f32x4.pmin(a, f32x4.add(f32x4.pmin(v128.load(lower), v128.load(upper)), cost));
    b = f32x4.pmin(b, f32x4.add(f32x4.pmin(v128.load(lower, 16), v128.load(upper, 16)), cost));
    c = f32x4.pmin(c, f32x4.add(f32x4.pmin(v128.load(lower, 32), v128.load(upper, 32)), cost));
    d = f32x4.pmin(d, f32x4.add(f32x4.pmin(v128.load(lower, 48), v128.load(upper, 48)), cost));
  }
  if (takesRoot) {
    a = f32x4.sqrt(a);
    b = f32x4.sqrt(b);
    c = f32x4.sqrt(c);
    d = f32x4.sqrt(d);
  }
  storeBlock(target, a, b, c, d, byteCount);
}

/**
 * Turns squared distances along z into distances in 3D, in place. An item is one slice, and
 * `workBuffers` holds a slice and a row, and four blocks, for each.
 */
export function measureSliceDistances(
  from: i32,
  to: i32,
  field: usize,
  nx: i32,
  ny: i32,
  spacingXMm: f32,
  spacingYMm: f32,
  workBuffers: usize,
): void {
  const rowBytes = (<usize>nx) << 2;
  const sliceBytes = rowBytes * ny;
  const copy = workBuffers + from * (sliceBytes + rowBytes + 4 * BLOCK_BYTES);
  const row = copy + sliceBytes + 2 * BLOCK_BYTES;
  fillVectors(row - BLOCK_BYTES, f32x4.splat(Infinity), BLOCK_BYTES);
  fillVectors(row + rowBytes, f32x4.splat(Infinity), 2 * BLOCK_BYTES);
  for (let z = from; z < to; z++) {
    const slice = field + z * sliceBytes;
    copyVectors(copy, slice, sliceBytes);
    for (let rowOffset: usize = 0; rowOffset < sliceBytes; rowOffset += rowBytes) {
      for (let offset: usize = 0; offset < rowBytes; offset += BLOCK_BYTES) {
        const first = copy + offset;
        const last = first + sliceBytes - rowBytes;
        const byteCount = <i32>(rowBytes - offset);
        const source = first + rowOffset;
        minimiseBlock(source, first, last, rowBytes, spacingYMm, false, row + offset, byteCount);
      }
      for (let offset: usize = 0; offset < rowBytes; offset += BLOCK_BYTES) {
        const first = row - BLOCK_BYTES;
        const last = row + rowBytes;
        const byteCount = <i32>(rowBytes - offset);
        const target = slice + rowOffset + offset;
        minimiseBlock(row + offset, first, last, 4, spacingXMm, true, target, byteCount);
      }
    }
  }
}
