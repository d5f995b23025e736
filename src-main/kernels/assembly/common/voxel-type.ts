// A voxel type's code is its index in `VOXEL_ARRAYS`.

// @inline
export function getVoxelBytes(type: i32): usize {
  return type < 2 ? 1 : type < 4 ? 2 : type < 7 ? 4 : 8;
}

/** Four voxels in a row, as floats. */
// @inline
export function loadVoxels(array: usize, index: usize, type: i32): v128 {
  switch (type) {
    case 0:
      return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(v128.load8x8_u(array + index)));
    case 1:
      return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(v128.load8x8_s(array + index)));
    case 2:
      return f32x4.convert_i32x4_s(v128.load16x4_u(array + (index << 1)));
    case 3:
      return f32x4.convert_i32x4_s(v128.load16x4_s(array + (index << 1)));
    case 4:
      return f32x4.convert_i32x4_u(v128.load(array + (index << 2)));
    case 5:
      return f32x4.convert_i32x4_s(v128.load(array + (index << 2)));
    case 6:
      return v128.load(array + (index << 2));
    default:
      return v128.shuffle<f32>(
        f32x4.demote_f64x2_zero(v128.load(array + (index << 3))),
        f32x4.demote_f64x2_zero(v128.load(array + (index << 3), 16)),
        0,
        1,
        4,
        5,
      );
  }
}

/** `fallback` wherever a lane is NaN or infinite. */
// @inline
export function replaceNonFinite(values: v128, fallback: v128): v128 {
  return v128.bitselect(values, fallback, f32x4.lt(f32x4.abs(values), f32x4.splat(Infinity)));
}

/** Rounds for the integer types. The value must be within the type's range. */
// @inline
export function storeVoxel(array: usize, index: usize, type: i32, value: f32): void {
  switch (type) {
    case 0:
    case 1:
      store<u8>(array + index, <i32>nearest(value));
      break;
    case 2:
    case 3:
      store<u16>(array + (index << 1), <i32>nearest(value));
      break;
    case 4:
      store<u32>(array + (index << 2), <u32>nearest(value));
      break;
    case 5:
      store<i32>(array + (index << 2), <i32>nearest(value));
      break;
    case 6:
      store<f32>(array + (index << 2), value);
      break;
    default:
      store<f64>(array + (index << 3), <f64>value);
  }
}
