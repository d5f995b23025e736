// Correlates a weighted patch of the commissure template with the block around the third ventricle.
import { ARRAY_BYTES, addLanes, multiplyAdd, sampleBlock } from './common/point-blocks';

/**
 * The weighted correlation of a patch with `image`, or NaN if the patch extends outside the image or
 * the image is constant there. The patch is `blockCount` blocks of points, each followed by an array
 * of weights, and one of the weights times the standard scores. `map` is the 3×4 matrix into the
 * image's voxels, and `work` has space for the output of `sampleBlock`.
 */
export function correlatePatch(
  image: usize,
  nx: i32,
  ny: i32,
  nz: i32,
  blocks: usize,
  blockCount: i32,
  map: usize,
  work: usize,
): f64 {
  let sum: f64 = 0;
  let squares: f64 = 0;
  let product: f64 = 0;
  for (let index = 0; index < blockCount; index++, blocks += 5 * ARRAY_BYTES) {
    sampleBlock(blocks, map, image, nx, ny, nz, f32x4.splat(0), work);
    let sums = f32x4.splat(0);
    let squareSums = sums;
    let products = sums;
    for (let offset: usize = 0; offset < ARRAY_BYTES; offset += 16) {
      if (!i32x4.all_true(v128.load(work + offset, 4 * ARRAY_BYTES))) return NaN;
      const values = v128.load(work + offset);
      const weighted = f32x4.mul(v128.load(blocks + offset, 3 * ARRAY_BYTES), values);
      sums = f32x4.add(sums, weighted);
      squareSums = multiplyAdd(squareSums, weighted, values);
      products = multiplyAdd(products, v128.load(blocks + offset, 4 * ARRAY_BYTES), values);
    }
    sum += addLanes(sums);
    squares += addLanes(squareSums);
    product += addLanes(products);
  }
  const variance = squares - sum * sum;
  return variance > 1e-5 * squares ? product / sqrt(variance) : NaN;
}
