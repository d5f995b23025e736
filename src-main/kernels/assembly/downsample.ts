import { replaceNonFinite, loadVoxels } from './common/voxel-type';

/** Writes the scaled sums of each `fx` of a row's `nx` floats. */
function addAlongRow(
  sum: usize,
  nx: i32,
  fx: i32,
  fraction: f32,
  intercept: f32,
  row: usize,
): void {
  let x = 0;
  for (; fx <= 2 && (x + 4) * fx <= nx; x += 4) {
    let total = v128.load(sum + ((x * fx) << 2));
    if (fx == 2) {
      const next = v128.load(sum + (x << 3), 16);
      total = f32x4.add(
        v128.shuffle<f32>(total, next, 0, 2, 4, 6),
        v128.shuffle<f32>(total, next, 1, 3, 5, 7),
      );
    }
    const scaled = f32x4.add(f32x4.mul(total, f32x4.splat(fraction)), f32x4.splat(intercept));
    v128.store(row + (x << 2), scaled);
  }
  for (; x * fx < nx; x++) {
    let total: f32 = 0;
    for (let k = 0; k < fx; k++) total += load<f32>(sum + (min(nx - 1, x * fx + k) << 2));
    store<f32>(row + (x << 2), total * fraction + intercept);
  }
}

/**
 * Averages blocks of `fx` × `fy` × `fz` voxels, and scales them. The rows and slices of the source
 * lie `rowStep` and `sliceStep` voxels apart. An item is one output row, and `sums` holds a row of
 * `nx` + 8 floats for each. Blocks at the far edges repeat their last voxel.
 */
export function averageBlocks(
  from: i32,
  to: i32,
  voxels: usize,
  type: i32,
  rowStep: usize,
  sliceStep: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  fx: i32,
  fy: i32,
  fz: i32,
  missing: f32,
  slope: f32,
  intercept: f32,
  sums: usize,
  output: usize,
): void {
  const width = (nx + fx - 1) / fx;
  const height = (ny + fy - 1) / fy;
  const fraction = slope / <f32>(fx * fy * fz);
  const missing4 = f32x4.splat(missing);
  const sum = sums + ((<usize>from * (nx + 8)) << 2);
  for (let item = from; item < to; item++) {
    memory.fill(sum, 0, (nx + 8) << 2);
    for (let row = 0; row < fy * fz; row++) {
      const y = min(ny - 1, (item % height) * fy + (row % fy));
      const z = min(nz - 1, (item / height) * fz + row / fy);
      const source = sliceStep * z + rowStep * y;
      for (let x = 0; x < nx; x += 8) {
        let low = loadVoxels(voxels, source + x, type);
        let high = loadVoxels(voxels, source + x + 4, type);
        if (type >= 6) {
          low = replaceNonFinite(low, missing4);
          high = replaceNonFinite(high, missing4);
        }
        const sumAddress = sum + (x << 2);
        v128.store(sumAddress, f32x4.add(v128.load(sumAddress), low));
        v128.store(sumAddress, f32x4.add(v128.load(sumAddress, 16), high), 16);
      }
    }
    addAlongRow(sum, nx, fx, fraction, intercept, output + ((<usize>item * width) << 2));
  }
}
