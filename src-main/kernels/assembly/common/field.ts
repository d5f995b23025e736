// A field describes a grid by five vectors of four floats, in voxel units: the origin of the
// positions, a step of 1 mm along each of x, y and z, and the last voxel.

/** Half a voxel, with a tolerance: the last voxel of a coarser grid can be centred on the edge. */
const REACH: f32 = 0.5001;

/** The vector of three floats at `vector`, in the field's voxel units. */
// @inline
export function toVoxelUnits(field: usize, vector: usize): v128 {
  const x = f32x4.mul(v128.load(field, 16), v128.load32_splat(vector));
  const y = f32x4.mul(v128.load(field, 32), v128.load32_splat(vector, 4));
  return f32x4.add(f32x4.add(x, y), f32x4.mul(v128.load(field, 48), v128.load32_splat(vector, 8)));
}

/** Does not use `b` at t = 0, where it may be NaN. */
// @inline
function interpolate(a: f32, b: f32, t: f32): f32 {
  return select<f32>(a + (b - a) * t, a, t > 0);
}

// @inline
function sampleRow(values: usize, isMask: bool, index: usize, t: f32): f32 {
  const next = index + <usize>(t > 0);
  return isMask
    ? interpolate(<f32>load<u8>(values + index), <f32>load<u8>(values + next), t)
    : interpolate(load<f32>(values + (index << 2)), load<f32>(values + (next << 2)), t);
}

/**
 * The value of floats, or of a mask's bytes, at `offset` voxels from the field's origin, by linear
 * interpolation. It is `outside` beyond the edge of the outer voxels.
 */
export function sampleField(
  field: usize,
  values: usize,
  isMask: bool,
  offset: v128,
  outside: f32,
): f32 {
  const position = f32x4.add(v128.load(field), offset);
  const last = v128.load(field, 64);
  const clamped = f32x4.pmin(f32x4.pmax(position, f32x4.splat(0)), last);
  if (!i32x4.all_true(f32x4.le(f32x4.abs(f32x4.sub(position, clamped)), f32x4.splat(REACH))))
    return outside;
  const floored = f32x4.floor(clamped);
  const t = f32x4.sub(clamped, floored);
  const tx = f32x4.extract_lane(t, 0);
  const ty = f32x4.extract_lane(t, 1);
  const tz = f32x4.extract_lane(t, 2);
  const cell = i32x4.trunc_sat_f32x4_s(floored);
  const row = <i32>f32x4.extract_lane(last, 0) + 1;
  const slice = row * (<i32>f32x4.extract_lane(last, 1) + 1);
  const near =
    i32x4.extract_lane(cell, 0) +
    row * i32x4.extract_lane(cell, 1) +
    slice * i32x4.extract_lane(cell, 2);
  const far = near + select(slice, 0, tz > 0);
  const rowOffset = select(row, 0, ty > 0);
  return interpolate(
    interpolate(
      sampleRow(values, isMask, near, tx),
      sampleRow(values, isMask, near + rowOffset, tx),
      ty,
    ),
    interpolate(
      sampleRow(values, isMask, far, tx),
      sampleRow(values, isMask, far + rowOffset, tx),
      ty,
    ),
    tz,
  );
}
