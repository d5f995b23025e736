// Sixteen voxels of a mask, as the low bits of an integer.

// @inline
export function findSetBytes(bytes: v128): i32 {
  return i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(0))) ^ 0xffff;
}

// @inline
export function loadMaskBits(address: usize): i32 {
  return findSetBytes(v128.load(address));
}

/** Stores the first `byteCount` bytes of `bytes`, or all 16 if there are more. */
// @inline
export function storeBytes(address: usize, bytes: v128, byteCount: i32): void {
  if (byteCount >= 16) {
    v128.store(address, bytes);
    return;
  }
  let word = i64x2.extract_lane(bytes, 0);
  let index = 0;
  if (byteCount >= 8) {
    store<u64>(address, word);
    word = i64x2.extract_lane(bytes, 1);
    index = 8;
  }
  for (; index < byteCount; index++, word >>= 8) store<u8>(address + index, word);
}

/** A byte of 0 or 1 for each of the low 16 bits. */
// @inline
export function expandBits(bits: i32): v128 {
  const word = i16x8.splat(<i16>bits);
  const halves = i8x16.shuffle(word, word, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  return i8x16.min_u(
    v128.and(halves, i32x4(0x08040201, 0x80402010, 0x08040201, 0x80402010)),
    i8x16.splat(1),
  );
}
