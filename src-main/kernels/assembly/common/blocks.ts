// Runs of floats that are processed in blocks of four vectors, and may be read past their end.

export const BLOCK_BYTES: usize = 64;

/** Stores the first `byteCount` bytes of `values`, or all 16 if there are more. */
// @inline
export function storeUpTo(address: usize, values: v128, byteCount: i32): void {
  if (byteCount >= 16) {
    v128.store(address, values);
  } else {
    if (byteCount >= 4) v128.store32_lane(address, values, 0);
    if (byteCount >= 8) v128.store32_lane(address, values, 1, 4);
    if (byteCount >= 12) v128.store32_lane(address, values, 2, 8);
  }
}

/** Stores the first `byteCount` bytes of a block, or all of it if there are more. */
// @inline
export function storeBlock(
  address: usize,
  a: v128,
  b: v128,
  c: v128,
  d: v128,
  byteCount: i32,
): void {
  if (byteCount >= <i32>BLOCK_BYTES) {
    v128.store(address, a);
    v128.store(address, b, 16);
    v128.store(address, c, 32);
    v128.store(address, d, 48);
  } else {
    storeUpTo(address, a, byteCount);
    storeUpTo(address + 16, b, byteCount - 16);
    storeUpTo(address + 32, c, byteCount - 32);
    storeUpTo(address + 48, d, byteCount - 48);
  }
}

/** Copies `byteCount` bytes, rounded up to whole vectors. `memory.copy` is slow in shared memory. */
// @inline
export function copyVectors(target: usize, source: usize, byteCount: usize): void {
  for (let offset: usize = 0; offset < byteCount; offset += 16)
    v128.store(target + offset, v128.load(source + offset));
}

/** Fills `byteCount` bytes, rounded up to whole vectors. */
// @inline
export function fillVectors(target: usize, values: v128, byteCount: usize): void {
  for (let offset: usize = 0; offset < byteCount; offset += 16) v128.store(target + offset, values);
}

/** Copies exactly `byteCount` bytes of floats. */
// @inline
export function copyFloats(target: usize, source: usize, byteCount: usize): void {
  for (let offset: usize = 0; offset < byteCount; offset += 16)
    storeUpTo(target + offset, v128.load(source + offset), <i32>(byteCount - offset));
}
