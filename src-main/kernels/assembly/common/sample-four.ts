// Trilinear interpolation of an image of floats, which has at least two voxels along each axis.
import { clampLanes, lerp } from './lanes';

/** Two neighbours along x at `first`, and two at `second`. */
// @inline
function loadPairs(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** Interpolates two cells along y and z, which leaves two neighbours along x for each. */
// @inline
function interpolatePairs(a: usize, b: usize, row: usize, slice: usize, ty: v128, tz: v128): v128 {
  const near = lerp(loadPairs(a, b), loadPairs(a + row, b + row), ty);
  const far = lerp(
    loadPairs(a + slice, b + slice),
    loadPairs(a + slice + row, b + slice + row),
    ty,
  );
  return lerp(near, far, tz);
}

/** Samples an image of the given shape at four positions, with edge values repeated. */
// @inline
export function sampleFour(
  image: usize,
  width: i32,
  height: i32,
  depth: i32,
  xs: v128,
  ys: v128,
  zs: v128,
): v128 {
  const zero = f32x4.splat(0);
  const one = f32x4.splat(1);
  const i = clampLanes(f32x4.floor(xs), zero, f32x4.splat(<f32>(width - 2)));
  const j = clampLanes(f32x4.floor(ys), zero, f32x4.splat(<f32>(height - 2)));
  const k = clampLanes(f32x4.floor(zs), zero, f32x4.splat(<f32>(depth - 2)));
  const tx = clampLanes(f32x4.sub(xs, i), zero, one);
  const ty = clampLanes(f32x4.sub(ys, j), zero, one);
  const tz = clampLanes(f32x4.sub(zs, k), zero, one);
  const rows = i32x4.trunc_sat_f32x4_s(f32x4.add(j, f32x4.mul(k, f32x4.splat(<f32>height))));
  const indices = i32x4.add(i32x4.trunc_sat_f32x4_s(i), i32x4.mul(rows, i32x4.splat(width)));
  const corners = i32x4.add(i32x4.shl(indices, 2), i32x4.splat(<i32>image));
  const row = (<usize>width) << 2;
  const slice = row * height;
  const low = interpolatePairs(
    i32x4.extract_lane(corners, 0),
    i32x4.extract_lane(corners, 1),
    row,
    slice,
    v128.shuffle<f32>(ty, ty, 0, 0, 1, 1),
    v128.shuffle<f32>(tz, tz, 0, 0, 1, 1),
  );
  const high = interpolatePairs(
    i32x4.extract_lane(corners, 2),
    i32x4.extract_lane(corners, 3),
    row,
    slice,
    v128.shuffle<f32>(ty, ty, 2, 2, 3, 3),
    v128.shuffle<f32>(tz, tz, 2, 2, 3, 3),
  );
  return lerp(
    v128.shuffle<f32>(low, high, 0, 2, 4, 6),
    v128.shuffle<f32>(low, high, 1, 3, 5, 7),
    tx,
  );
}
