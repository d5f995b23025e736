// One round of Perona-Malik diffusion between each voxel and its six neighbours.
import { fillVectors, storeUpTo } from './common/blocks';

/** The largest time step that is stable with six neighbours. */
const TIME_STEP: f32 = 1.0 / 7.0;

// @inline
function square(value: v128): v128 {
  return f32x4.mul(value, value);
}

/** `difference × exp(-(difference / K)²)`, with exp(-t) as (1 - s + s² / 2)⁶⁴ for s = t / 64. */
// @inline
function computeFlux(centre: v128, neighbour: v128, inverseK: v128): v128 {
  const difference = f32x4.sub(neighbour, centre);
  // Past exp(-16) nothing flows, and smaller numbers would be slow to multiply.
  const exponent = f32x4.pmin(square(f32x4.mul(difference, inverseK)), f32x4.splat(16));
  const s = f32x4.mul(exponent, f32x4.splat(1.0 / 64));
  const slope = f32x4.sub(f32x4.mul(s, f32x4.splat(0.5)), f32x4.splat(1));
  const root = f32x4.add(f32x4.splat(1), f32x4.mul(s, slope));
  return f32x4.mul(difference, square(square(square(square(square(square(root)))))));
}

/**
 * An item is one slice. Nothing flows across the volume's faces. Each flux is computed once, and
 * kept for the voxel on its other side in `workBuffers`, which holds `ny` + 1 rows for each item,
 * each rounded up to whole vectors.
 */
export function diffuseSlices(
  from: i32,
  to: i32,
  source: usize,
  target: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  inverseK: f32,
  workBuffers: usize,
): void {
  const rowBytes = (<usize>nx) << 2;
  const sliceBytes = rowBytes * ny;
  const bufferRowBytes = (rowBytes + 15) & ~15;
  const rowFluxes = workBuffers + bufferRowBytes * from * (ny + 1);
  const sliceFluxes = rowFluxes + bufferRowBytes;
  const scale = f32x4.splat(inverseK);
  for (let y = 0; y < ny; y++) {
    const row = source + sliceBytes * from + rowBytes * y;
    const below = from > 0 ? row - sliceBytes : row;
    for (let offset: usize = 0; offset < rowBytes; offset += 16) {
      const flux = computeFlux(v128.load(below + offset), v128.load(row + offset), scale);
      v128.store(sliceFluxes + bufferRowBytes * y + offset, flux);
    }
  }
  for (let z = from; z < to; z++) {
    const above = z < nz - 1 ? sliceBytes : 0;
    fillVectors(rowFluxes, f32x4.splat(0), rowBytes);
    for (let y = 0; y < ny; y++) {
      const back = y < ny - 1 ? rowBytes : 0;
      const rowOffset = sliceBytes * z + rowBytes * y;
      const belowFluxes = sliceFluxes + bufferRowBytes * y;
      let previousX = f32x4.splat(0);
      for (let offset: usize = 0; offset < rowBytes; offset += 16) {
        const address = source + rowOffset + offset;
        const remainingBytes = <i32>(rowBytes - offset);
        const centre = v128.load(address);
        let x = computeFlux(centre, v128.load(address, 4), scale);
        if (remainingBytes <= 16)
          x = v128.and(x, i32x4.lt_s(i32x4(4, 8, 12, 16), i32x4.splat(remainingBytes)));
        const backFlux = computeFlux(centre, v128.load(address + back), scale);
        const aboveFlux = computeFlux(centre, v128.load(address + above), scale);
        let sum = f32x4.sub(x, v128.shuffle<f32>(previousX, x, 3, 4, 5, 6));
        sum = f32x4.add(f32x4.sub(sum, v128.load(rowFluxes + offset)), backFlux);
        sum = f32x4.add(f32x4.sub(sum, v128.load(belowFluxes + offset)), aboveFlux);
        previousX = x;
        v128.store(rowFluxes + offset, backFlux);
        v128.store(belowFluxes + offset, aboveFlux);
        const result = f32x4.add(centre, f32x4.mul(sum, f32x4.splat(TIME_STEP)));
        storeUpTo(target + rowOffset + offset, result, remainingBytes);
      }
    }
  }
}
