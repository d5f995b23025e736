// @inline
export function lerp(a: v128, b: v128, t: v128): v128 {
  return f32x4.add(a, f32x4.mul(f32x4.sub(b, a), t));
}

// @inline
export function clampLanes(values: v128, low: v128, high: v128): v128 {
  return f32x4.pmin(f32x4.pmax(values, low), high);
}

// Interleaving pairs of four vectors, and then joining the halves of the results, transposes them.

// @inline
export function interleaveLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

// @inline
export function interleaveHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

// @inline
export function joinLow(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 1, 4, 5);
}

// @inline
export function joinHigh(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 3, 6, 7);
}

/** The 32-bit values at four addresses. */
// @inline
export function gatherAt(a: usize, b: usize, c: usize, d: usize): v128 {
  return joinLow(
    interleaveLow(v128.load32_zero(a), v128.load32_zero(b)),
    interleaveLow(v128.load32_zero(c), v128.load32_zero(d)),
  );
}

/** The 32-bit values at the address in each lane. */
// @inline
export function gatherLanes(addresses: v128): v128 {
  return gatherAt(
    i32x4.extract_lane(addresses, 0),
    i32x4.extract_lane(addresses, 1),
    i32x4.extract_lane(addresses, 2),
    i32x4.extract_lane(addresses, 3),
  );
}
