// Single passes over a mask. In JavaScript they would finish before the JIT compiled them.
import { loadMaskBits } from './common/mask-bits';

/**
 * Clears the voxels that lie more than `heightMm` below the highest, and returns their fraction.
 * `heights` is the row of the affine that gives a voxel's height, as four doubles.
 */
export function keepTop(
  mask: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  heights: usize,
  heightMm: f64,
): f64 {
  let top: f64 = -Infinity;
  let all: f64 = 0;
  let cleared: f64 = 0;
  for (let pass = 0; pass < 2; pass++) {
    for (let row = 0; row < ny * nz; row++) {
      const y = row % ny;
      const z = row / ny;
      const start = load<f64>(heights, 8) * y + load<f64>(heights, 16) * z;
      const step = load<f64>(heights);
      const bottom = top - heightMm - 1e-6;
      if (pass == 1 && min(start, start + step * (nx - 1)) >= bottom) continue;
      for (let first = 0; first < nx; first += 16) {
        const address = mask + row * nx + first;
        let bits = loadMaskBits(address) & ((1 << min(16, nx - first)) - 1);
        if (pass == 0 && bits) {
          all += popcnt(bits);
          top = max(top, start + step * (first + (step > 0 ? 31 - clz(bits) : ctz(bits))));
          continue;
        }
        for (; bits; bits &= bits - 1) {
          if (start + step * (first + ctz(bits)) >= bottom) continue;
          cleared++;
          store<u8>(address + ctz(bits), 0);
        }
      }
    }
  }
  return cleared / all;
}

/**
 * Sums the x, y, z triples of doubles whose z is at least `bottom`, into seven doubles: the count,
 * Σ(x, y, z) and Σ(xx, yy, xy).
 */
export function sumPointsAbove(points: usize, count: i32, bottom: f64, sums: usize): void {
  memory.fill(sums, 0, 56);
  for (let point = points; point < points + 24 * count; point += 24) {
    const z = load<f64>(point, 16);
    if (z < bottom) continue;
    const x = load<f64>(point);
    const y = load<f64>(point, 8);
    add(sums, 0, f64x2(1, x));
    add(sums, 2, f64x2(y, z));
    add(sums, 4, f64x2(x * x, y * y));
    store<f64>(sums, load<f64>(sums, 48) + x * y, 48);
  }
}

/** Sets the floats outside a mask to 0, and returns the greatest that is left. */
export function clearOutside(values: usize, mask: usize, count: i32): f32 {
  let greatest: f32 = 0;
  for (let i: usize = 0; i < <usize>count; i++) {
    if (!load<u8>(mask + i)) store<f32>(values + (i << 2), 0);
    else if (load<f32>(values + (i << 2)) > greatest) greatest = load<f32>(values + (i << 2));
  }
  return greatest;
}

// @inline
function add(sums: usize, first: usize, terms: v128): void {
  v128.store(sums + (first << 3), f64x2.add(v128.load(sums + (first << 3)), terms));
}
