// Dilation with a ball, on masks with one bit for each voxel. The rows of a packed mask lie
// `rowBytes` apart and its slices `sliceBytes`, with enough zeros between them that nothing wraps.
import { BLOCK_BYTES, fillVectors } from './common/blocks';
import { expandBits, loadMaskBits, storeBytes } from './common/mask-bits';

/** Packs a mask, or its complement if `inverts`, into `bits`, which is 0. An item is one slice. */
export function packMask(
  from: i32,
  to: i32,
  mask: usize,
  inverts: bool,
  nx: i32,
  ny: i32,
  bits: usize,
  rowBytes: usize,
  sliceBytes: usize,
): void {
  const inversion = inverts ? 0xffff : 0;
  for (let z = from; z < to; z++) {
    for (let y = 0; y < ny; y++) {
      const source = mask + (<usize>z * ny + y) * nx;
      const target = bits + z * sliceBytes + y * rowBytes;
      for (let x = 0; x < nx; x += 16) {
        const inRow = (1 << min(16, nx - x)) - 1;
        store<u16>(target + (x >> 3), (loadMaskBits(source + x) ^ inversion) & inRow);
      }
    }
  }
}

/** Writes to `target` the union of `source`, dilated by one bit, and `bits` at each of the offsets. */
// @inline
function dilateAndUnite(
  source: usize,
  target: usize,
  byteCount: usize,
  bits: usize,
  firstOffset: usize,
  offsetsEnd: usize,
): void {
  for (let index: usize = 0; index < byteCount; index += BLOCK_BYTES) {
    let a = dilateBits(source + index);
    let b = dilateBits(source + index + 16);
    let c = dilateBits(source + index + 32);
    let d = dilateBits(source + index + 48);
    for (let offset = firstOffset; offset < offsetsEnd; offset += 4) {
      const neighbour = bits + index + load<i32>(offset);
      a = v128.or(a, v128.load(neighbour));
      b = v128.or(b, v128.load(neighbour, 16));
      c = v128.or(c, v128.load(neighbour, 32));
      d = v128.or(d, v128.load(neighbour, 48));
    }
    v128.store(target + index, a);
    v128.store(target + index, b, 16);
    v128.store(target + index, c, 32);
    v128.store(target + index, d, 48);
  }
}

// @inline
function dilateBits(address: usize): v128 {
  const centre = v128.load(address);
  const up = v128.or(i64x2.shl(centre, 1), i64x2.shr_u(v128.load(address - 8), 63));
  const down = v128.or(i64x2.shr_u(centre, 1), i64x2.shl(v128.load(address, 8), 63));
  return v128.or(centre, v128.or(up, down));
}

/**
 * Dilates `bits` and unpacks the result, or its complement if `inverts`. The ball is a set of chords
 * along x, in `groupCount` groups whose half lengths fall by one to 0. `chords` holds, for each
 * group, its size and then each chord's byte offset. An item is one slice, and `workBuffers` holds
 * 2 × (`sliceBytes` + a block) for each. `sliceBytes` is a multiple of a block.
 */
export function dilatePackedMask(
  from: i32,
  to: i32,
  bits: usize,
  rowBytes: usize,
  sliceBytes: usize,
  chords: usize,
  groupCount: i32,
  workBuffers: usize,
  inverts: bool,
  nx: i32,
  ny: i32,
  mask: usize,
): void {
  const bufferBytes = sliceBytes + BLOCK_BYTES;
  const buffers = workBuffers + 2 * from * bufferBytes;
  const byteCount = ny * rowBytes;
  const inversion = inverts ? 0xffff : 0;
  for (let z = from; z < to; z++) {
    fillVectors(buffers, i8x16.splat(0), 2 * bufferBytes);
    let source = buffers + 16;
    let target = source + bufferBytes;
    for (let group = 0, entry = chords; group < groupCount; group++) {
      const groupEnd = entry + 4 + 4 * load<i32>(entry);
      dilateAndUnite(source, target, byteCount, bits + z * sliceBytes, entry + 4, groupEnd);
      entry = groupEnd;
      const previous = source;
      source = target;
      target = previous;
    }
    for (let y = 0; y < ny; y++) {
      const row = mask + (<usize>z * ny + y) * nx;
      for (let x = 0; x < nx; x += 16) {
        const word = <i32>load<u16>(source + y * rowBytes + (x >> 3));
        storeBytes(row + x, expandBits(word ^ inversion), nx - x);
      }
    }
  }
}
