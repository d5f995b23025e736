// A `map` holds the source position of output voxel 0 and its steps along x, y and z, as 12 doubles.

/** A position up to this far from the centre of an outer voxel counts as inside. */
export const REACH: f64 = 0.5 + 1e-6;
const TABLE_STEPS: f64 = 16;

// @inline
export function getRowStart(map: usize, axis: usize, y: f64, z: f64): f64 {
  const address = map + (axis << 3);
  return load<f64>(address) + y * load<f64>(address, 48) + z * load<f64>(address, 72);
}

/** The acquired slice number at a third coordinate, from a table that starts at −1. */
// @inline
export function lookUpSlice(table: usize, z: f64): f64 {
  const position = (z + 1) * TABLE_STEPS;
  const entry = table + ((<i32>position) << 3);
  return load<f64>(entry) + (position - floor(position)) * (load<f64>(entry, 8) - load<f64>(entry));
}

// @inline
export function isWithin(position: f64, length: i32): bool {
  return position >= -REACH && position <= <f64>length - 1 + REACH;
}
