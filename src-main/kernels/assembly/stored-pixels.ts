// Corrections to the stored pixels of DICOM images, in place. An item is 16 bytes, and a type's
// code is its index in `VOXEL_ARRAYS`.

function maskLanes<T>(start: usize, end: usize, lowBit: i32, bitCount: i32): void {
  const unusedBitCount = <i32>sizeof<T>() * 8 - bitCount;
  for (let address = start; address < end; address += 16) {
    const aligned = v128.shl<T>(v128.load(address), unusedBitCount - lowBit);
    v128.store(address, v128.shr<T>(aligned, unusedBitCount));
  }
}

/** Keeps the `bitCount` bits from `lowBit` of each integer, and extends the sign of a signed one. */
export function maskStoredBits(
  from: i32,
  to: i32,
  pixels: usize,
  type: i32,
  lowBit: i32,
  bitCount: i32,
): void {
  const start = pixels + ((<usize>from) << 4);
  const end = pixels + ((<usize>to) << 4);
  if (type == 0) maskLanes<u8>(start, end, lowBit, bitCount);
  else if (type == 1) maskLanes<i8>(start, end, lowBit, bitCount);
  else if (type == 2) maskLanes<u16>(start, end, lowBit, bitCount);
  else if (type == 3) maskLanes<i16>(start, end, lowBit, bitCount);
  else if (type == 4) maskLanes<u32>(start, end, lowBit, bitCount);
  else maskLanes<i32>(start, end, lowBit, bitCount);
}

function replaceLanes<T>(start: usize, end: usize, low: f64, high: f64, replacement: f64): void {
  const lows = v128.splat<T>(<T>low);
  const highs = v128.splat<T>(<T>high);
  const replacements = v128.splat<T>(<T>replacement);
  for (let address = start; address < end; address += 16) {
    const values = v128.load(address);
    const isInRange = v128.and(v128.ge<T>(values, lows), v128.le<T>(values, highs));
    v128.store(address, v128.bitselect(replacements, values, isInRange));
  }
}

/** Replaces the values from `low` to `high`. All three numbers fit the type, which has at most 32 bits. */
export function replaceStoredRange(
  from: i32,
  to: i32,
  pixels: usize,
  type: i32,
  low: f64,
  high: f64,
  replacement: f64,
): void {
  const start = pixels + ((<usize>from) << 4);
  const end = pixels + ((<usize>to) << 4);
  if (type == 0) replaceLanes<u8>(start, end, low, high, replacement);
  else if (type == 1) replaceLanes<i8>(start, end, low, high, replacement);
  else if (type == 2) replaceLanes<u16>(start, end, low, high, replacement);
  else if (type == 3) replaceLanes<i16>(start, end, low, high, replacement);
  else if (type == 4) replaceLanes<u32>(start, end, low, high, replacement);
  else if (type == 5) replaceLanes<i32>(start, end, low, high, replacement);
  else replaceLanes<f32>(start, end, low, high, replacement);
}
