// Convolution with symmetric weights, which are listed from the centre outwards. Past the ends of a
// line, its end value repeats. The source is read through a work buffer, so it may be the target.
import { BLOCK_BYTES, copyFloats, copyVectors, fillVectors, storeBlock } from './common/blocks';

/** The width of an item of `convolveAcrossSlices`. Matches `TILE_LENGTH` in core/volume/smooth.ts. */
const TILE_BYTES: usize = 256;

/** Convolves `byteCount` bytes of consecutive floats, whose taps lie `tapBytes` apart. */
// @inline
function convolveRun(
  source: usize,
  target: usize,
  byteCount: usize,
  tapBytes: usize,
  weights: usize,
  radius: i32,
): void {
  const lastWeight = weights + (radius << 2);
  for (let offset: usize = 0; offset < byteCount; offset += BLOCK_BYTES) {
    let lower = source + offset;
    let upper = lower;
    let weight = v128.load32_splat(weights);
    let a = f32x4.mul(v128.load(lower), weight);
    let b = f32x4.mul(v128.load(lower, 16), weight);
    let c = f32x4.mul(v128.load(lower, 32), weight);
    let d = f32x4.mul(v128.load(lower, 48), weight);
    for (let tap = weights; tap < lastWeight; tap += 4) {
      lower -= tapBytes;
      upper += tapBytes;
      weight = v128.load32_splat(tap, 4);
      a = f32x4.add(a, f32x4.mul(f32x4.add(v128.load(lower), v128.load(upper)), weight));
      b = f32x4.add(b, f32x4.mul(f32x4.add(v128.load(lower, 16), v128.load(upper, 16)), weight));
      c = f32x4.add(c, f32x4.mul(f32x4.add(v128.load(lower, 32), v128.load(upper, 32)), weight));
      d = f32x4.add(d, f32x4.mul(f32x4.add(v128.load(lower, 48), v128.load(upper, 48)), weight));
    }
    storeBlock(target + offset, a, b, c, d, <i32>(byteCount - offset));
  }
}

/**
 * Convolves along x and then y. An item is one slice, and has `bufferLength` floats of
 * `workBuffers`: two padded rows, the slice with `radiusY` rows on either side, and a block.
 */
export function convolveWithinSlices(
  from: i32,
  to: i32,
  source: usize,
  target: usize,
  nx: i32,
  ny: i32,
  weightsX: usize,
  radiusX: i32,
  weightsY: usize,
  radiusY: i32,
  workBuffers: usize,
  bufferLength: usize,
): void {
  const rowBytes = (<usize>nx) << 2;
  const sliceBytes = rowBytes * ny;
  const marginBytes = (<usize>radiusX) << 2;
  const paddedRowBytes = rowBytes + 2 * marginBytes + BLOCK_BYTES;
  const paddedRows = workBuffers + ((from * bufferLength) << 2);
  const rows = paddedRows + 2 * paddedRowBytes + radiusY * rowBytes;
  const lastRow = rows + sliceBytes - rowBytes;
  for (let z = from; z < to; z++) {
    // Padding runs one row ahead, because a load that overlaps two pending stores stalls.
    for (let y = 0; y <= ny; y++) {
      if (y < ny) {
        const input = source + z * sliceBytes + y * rowBytes;
        const padded = paddedRows + (y & 1) * paddedRowBytes + marginBytes;
        fillVectors(padded - marginBytes, v128.load32_splat(input), marginBytes);
        copyVectors(padded, input, rowBytes);
        fillVectors(padded + rowBytes, v128.load32_splat(input + rowBytes - 4), marginBytes);
      }
      if (y > 0) {
        const padded = paddedRows + (~y & 1) * paddedRowBytes + marginBytes;
        convolveRun(padded, rows + (y - 1) * rowBytes, rowBytes, 4, weightsX, radiusX);
      }
    }
    for (let step = 1; step <= radiusY; step++) {
      copyFloats(rows - step * rowBytes, rows, rowBytes);
      copyFloats(lastRow + step * rowBytes, lastRow, rowBytes);
    }
    convolveRun(rows, target + z * sliceBytes, sliceBytes, rowBytes, weightsY, radiusY);
  }
}

/**
 * Convolves along z. An item is a tile of consecutive columns, and `workBuffers` holds `nz` + 2 ×
 * `radius` rows of a tile for each.
 */
export function convolveAcrossSlices(
  from: i32,
  to: i32,
  source: usize,
  target: usize,
  sliceLength: i32,
  nz: i32,
  weights: usize,
  radius: i32,
  workBuffers: usize,
): void {
  const sliceBytes = (<usize>sliceLength) << 2;
  const tile = workBuffers + (from * (nz + 2 * radius) + radius) * TILE_BYTES;
  for (let item = from; item < to; item++) {
    const offset = item * TILE_BYTES;
    const byteCount = min(TILE_BYTES, sliceBytes - offset);
    for (let z = -radius; z < nz + radius; z++) {
      const input = source + max(0, min(nz - 1, z)) * sliceBytes + offset;
      copyVectors(tile + z * TILE_BYTES, input, byteCount);
    }
    for (let z = 0; z < nz; z++) {
      const output = target + z * sliceBytes + offset;
      convolveRun(tile + z * TILE_BYTES, output, byteCount, TILE_BYTES, weights, radius);
    }
  }
}
