// Prepares the inputs of the registration: the normalised images and the patches.
import { fillVectors } from './common/blocks';
import { sampleField, toVoxelUnits } from './common/field';
import { clampLanes } from './common/lanes';
import { ARRAY_BYTES, multiplyAdd } from './common/point-blocks';

/**
 * Replaces each value with 0 up to `low`, and otherwise with `limit` × e / (e + `half`), where e is
 * its excess over `low`. An item is four values.
 */
export function compressValues(
  from: i32,
  to: i32,
  values: usize,
  low: f32,
  half: f32,
  limit: f32,
): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const excess = f32x4.sub(v128.load(values + offset), f32x4.splat(low));
    const fraction = f32x4.div(excess, f32x4.add(excess, f32x4.splat(half)));
    const isAbove = f32x4.gt(excess, f32x4.splat(0));
    v128.store(values + offset, v128.and(f32x4.mul(fraction, f32x4.splat(limit)), isAbove));
  }
}

/**
 * Applies a piecewise linear curve, which is constant beyond its ends. A knot is two floats: an
 * input and its output. An item is four values.
 */
export function applyCurve(from: i32, to: i32, values: usize, knots: usize, knotCount: i32): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const inputs = v128.load(values + offset);
    let outputs = v128.load32_splat(knots, 4);
    for (let knot = knots; knot < knots + 8 * (knotCount - 1); knot += 8) {
      const start = v128.load32_splat(knot);
      const width = f32x4.sub(v128.load32_splat(knot, 8), start);
      const t = clampLanes(
        f32x4.div(f32x4.sub(inputs, start), width),
        f32x4.splat(0),
        f32x4.splat(1),
      );
      const rise = f32x4.sub(v128.load32_splat(knot, 12), v128.load32_splat(knot, 4));
      const onSegment = multiplyAdd(v128.load32_splat(knot, 4), rise, t);
      outputs = v128.bitselect(onSegment, outputs, f32x4.gt(inputs, start));
    }
    v128.store(values + offset, outputs);
  }
}

/**
 * Fills `count` patches with points at `radiusMm` times the next of `ballCount` offsets from each
 * centre, all three floats each. Points outside the image, or outside the mask `region` if that is
 * not 0, are skipped, for up to `maxAttempts` draws. The centres are relative to the fields' origin.
 */
export function fillPatches(
  centres: usize,
  count: i32,
  ball: usize,
  ballCount: i32,
  radiusMm: f32,
  maxAttempts: i32,
  imageField: usize,
  image: usize,
  regionField: usize,
  region: usize,
  work: usize,
  patches: usize,
): void {
  let draw = 0;
  for (let index = 0; index < count; index++, centres += 12, patches += 5 * ARRAY_BYTES) {
    fillVectors(patches, f32x4.splat(0), 5 * ARRAY_BYTES);
    let target = patches;
    for (let attempt = 0; attempt < maxAttempts && target < patches + ARRAY_BYTES; attempt++) {
      const point = multiplyAdd(
        v128.load(centres),
        v128.load(ball + 12 * draw),
        f32x4.splat(radiusMm),
      );
      draw = draw + 1 < ballCount ? draw + 1 : 0;
      v128.store(work, point);
      if (
        region &&
        sampleField(regionField, region, true, toVoxelUnits(regionField, work), 0) < 0.5
      )
        continue;
      const value = sampleField(imageField, image, false, toVoxelUnits(imageField, work), NaN);
      if (isNaN(value)) continue;
      store<f32>(target, f32x4.extract_lane(point, 0));
      store<f32>(target, f32x4.extract_lane(point, 1), ARRAY_BYTES);
      store<f32>(target, f32x4.extract_lane(point, 2), 2 * ARRAY_BYTES);
      store<f32>(target, value, 3 * ARRAY_BYTES);
      store<f32>(target, 1, 4 * ARRAY_BYTES);
      target += 4;
    }
  }
}
