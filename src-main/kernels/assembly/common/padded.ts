/** Voxels of mirrored border on each side of a padded volume, so that no sample tests for edges. */
export const PAD = 2;

/** `index` reflected into 0 to `length` − 1, about the end samples. */
export function reflectIndex(index: i32, length: i32): i32 {
  if (length == 1) return 0;
  const period = 2 * length - 2;
  const folded = abs(index) % period;
  return folded < length ? folded : period - folded;
}
