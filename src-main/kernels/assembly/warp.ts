// Warps by a displacement field. A field is three arrays of floats, the displacements in voxels
// along x, y and z, which lie `stride` bytes apart.
import { storeUpTo } from './common/blocks';
import { sampleFour } from './common/sample-four';

// @inline
function getColumns(first: i32): v128 {
  return f32x4.add(f32x4.splat(<f32>first), f32x4(0, 1, 2, 3));
}

/** Samples `source` at each voxel's displaced position, with edge values repeated. An item is one row. */
export function warpRows(
  from: i32,
  to: i32,
  source: usize,
  field: usize,
  stride: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  target: usize,
): void {
  for (let row = from; row < to; row++) {
    const rowY = f32x4.splat(<f32>(row % ny));
    const rowZ = f32x4.splat(<f32>(row / ny));
    for (let column = 0; column < nx; column += 4) {
      const offset = (<usize>row * nx + column) << 2;
      const xs = f32x4.add(getColumns(column), v128.load(field + offset));
      const ys = f32x4.add(rowY, v128.load(field + stride + offset));
      const zs = f32x4.add(rowZ, v128.load(field + 2 * stride + offset));
      storeUpTo(target + offset, sampleFour(source, nx, ny, nz, xs, ys, zs), (nx - column) << 2);
    }
  }
}

/** One coordinate of an affine transform, whose row is four floats, at four positions. */
// @inline
function transformFour(row: usize, xs: v128, ys: v128, zs: v128): v128 {
  return f32x4.add(
    f32x4.add(f32x4.mul(v128.load32_splat(row), xs), f32x4.mul(v128.load32_splat(row, 4), ys)),
    f32x4.add(f32x4.mul(v128.load32_splat(row, 8), zs), v128.load32_splat(row, 12)),
  );
}

/** A bit for each coordinate that lies from 0 to `length − 1`. */
// @inline
function testWithinAxis(coordinates: v128, length: i32): i32 {
  return i32x4.bitmask(
    v128.and(
      f32x4.ge(coordinates, f32x4.splat(0)),
      f32x4.le(coordinates, f32x4.splat(<f32>(length - 1))),
    ),
  );
}

/**
 * Gives each target voxel the nearest label at its displaced position, or 0 outside either grid.
 * `matrices` holds two 3×4 matrices: field voxels from target voxels, and label voxels from field
 * voxels. Labels are 16-bit. Unless `mask` is 0, it is the address of one byte for each target voxel,
 * and a voxel whose byte is 0 gets 0. An item is one row of the target.
 */
export function warpLabelRows(
  from: i32,
  to: i32,
  matrices: usize,
  field: usize,
  stride: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  labels: usize,
  labelNx: i32,
  labelNy: i32,
  labelNz: i32,
  mask: usize,
  target: usize,
  targetNx: i32,
  targetNy: i32,
): void {
  for (let row = from; row < to; row++) {
    const rowY = f32x4.splat(<f32>(row % targetNy));
    const rowZ = f32x4.splat(<f32>(row / targetNy));
    for (let column = 0; column < targetNx; column += 4) {
      const voxel = <usize>row * targetNx + column;
      const count = min(4, targetNx - column);
      let lanes = mask
        ? i8x16.bitmask(i8x16.ne(v128.load32_zero(mask + voxel), i8x16.splat(0)))
        : 15;
      let found: u64 = 0;
      if (lanes) {
        const columns = getColumns(column);
        const x = transformFour(matrices, columns, rowY, rowZ);
        const y = transformFour(matrices + 16, columns, rowY, rowZ);
        const z = transformFour(matrices + 32, columns, rowY, rowZ);
        const warpedX = f32x4.add(x, sampleFour(field, nx, ny, nz, x, y, z));
        const warpedY = f32x4.add(y, sampleFour(field + stride, nx, ny, nz, x, y, z));
        const warpedZ = f32x4.add(z, sampleFour(field + 2 * stride, nx, ny, nz, x, y, z));
        const i = f32x4.nearest(transformFour(matrices + 48, warpedX, warpedY, warpedZ));
        const j = f32x4.nearest(transformFour(matrices + 64, warpedX, warpedY, warpedZ));
        const k = f32x4.nearest(transformFour(matrices + 80, warpedX, warpedY, warpedZ));
        lanes &= testWithinAxis(x, nx) & testWithinAxis(y, ny) & testWithinAxis(z, nz);
        lanes &=
          testWithinAxis(i, labelNx) & testWithinAxis(j, labelNy) & testWithinAxis(k, labelNz);
        const rows = i32x4.trunc_sat_f32x4_s(f32x4.add(j, f32x4.mul(k, f32x4.splat(<f32>labelNy))));
        const indices = i32x4.add(
          i32x4.trunc_sat_f32x4_s(i),
          i32x4.mul(rows, i32x4.splat(labelNx)),
        );
        if (lanes & 1) found = <u64>load<u16>(labels + 2 * i32x4.extract_lane(indices, 0));
        if (lanes & 2) found |= (<u64>load<u16>(labels + 2 * i32x4.extract_lane(indices, 1))) << 16;
        if (lanes & 4) found |= (<u64>load<u16>(labels + 2 * i32x4.extract_lane(indices, 2))) << 32;
        if (lanes & 8) found |= (<u64>load<u16>(labels + 2 * i32x4.extract_lane(indices, 3))) << 48;
      }
      if (count == 4) store<u64>(target + (voxel << 1), found);
      else
        for (let lane = 0; lane < count; lane++)
          store<u16>(target + ((voxel + lane) << 1), <u16>(found >> (16 * lane)));
    }
  }
}
