/** `count` one-bit pixels as bytes, from bit `first` on. The lowest bit of a byte comes first. */
export function unpackBits(packed: Uint8Array, first: number, count: number): Uint8Array {
  const pixels = new Uint8Array(count);
  for (let byteIndex = 0; byteIndex < packed.length; byteIndex++) {
    // Masks are mostly empty. Bits before the first or after the last fall outside the array.
    for (let bits = packed[byteIndex], pixel = 8 * byteIndex - first; bits; bits >>= 1, pixel++) {
      if (bits & 1) pixels[pixel] = 1;
    }
  }
  return pixels;
}
