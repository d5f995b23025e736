// The extremes of a ball around each voxel, within the volume. `chords` holds `count` triples of i32,
// by falling half length: a chord's half length along x, and its offsets along y and z.
import { copyFloats, fillVectors } from './common/blocks';

/** Each value becomes the extreme of itself and its two neighbours. The values beyond the ends are read. */
// @inline
function widenExtremes(row: usize, rowBytes: usize, isMaximum: bool): void {
  let previous = v128.load(row - 16);
  for (let address = row; address < row + rowBytes; address += 16) {
    const values = v128.load(address);
    const left = v128.shuffle<f32>(previous, values, 3, 4, 5, 6);
    const right = v128.load(address, 4);
    v128.store(
      address,
      isMaximum
        ? f32x4.pmax(values, f32x4.pmax(left, right))
        : f32x4.pmin(values, f32x4.pmin(left, right)),
    );
    previous = values;
  }
}

// @inline
function widenRange(low: usize, high: usize, rowBytes: usize): void {
  store<f32>(low - 4, Infinity);
  store<f32>(low + rowBytes, Infinity);
  store<f32>(high - 4, -Infinity);
  store<f32>(high + rowBytes, -Infinity);
  widenExtremes(low, rowBytes, false);
  widenExtremes(high, rowBytes, true);
}

/**
 * Writes the lowest and highest value around each voxel. The rows of the chords are merged, and the
 * result is widened by one voxel whenever the half length falls. An item is one slice, and
 * `workBuffers` has space for two rows of `nx + 8` floats for each.
 */
export function localRangeSlices(
  from: i32,
  to: i32,
  source: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  chords: usize,
  count: i32,
  workBuffers: usize,
  lowest: usize,
  highest: usize,
): void {
  const rowBytes = (<usize>nx) << 2;
  const low = workBuffers + (rowBytes + 32) * 2 * from + 16;
  const high = low + rowBytes + 32;
  for (let row = from * ny; row < to * ny; row++) {
    const rowY = row % ny;
    const rowZ = row / ny;
    fillVectors(low, f32x4.splat(Infinity), rowBytes);
    fillVectors(high, f32x4.splat(-Infinity), rowBytes);
    let halfLength = load<i32>(chords);
    for (let chord = chords; chord < chords + 12 * count; chord += 12) {
      for (; halfLength > load<i32>(chord); halfLength--) widenRange(low, high, rowBytes);
      const y = rowY + load<i32>(chord, 4);
      const z = rowZ + load<i32>(chord, 8);
      if (<u32>y >= <u32>ny || <u32>z >= <u32>nz) continue;
      const input = source + rowBytes * (z * ny + y);
      for (let offset: usize = 0; offset < rowBytes; offset += 16) {
        const values = v128.load(input + offset);
        v128.store(low + offset, f32x4.pmin(v128.load(low + offset), values));
        v128.store(high + offset, f32x4.pmax(v128.load(high + offset), values));
      }
    }
    for (; halfLength > 0; halfLength--) widenRange(low, high, rowBytes);
    copyFloats(lowest + rowBytes * row, low, rowBytes);
    copyFloats(highest + rowBytes * row, high, rowBytes);
  }
}
