// Removing clots and artefacts from a CT slab, whose layout is described in midline.ts.
import { clampLanes } from './common/lanes';

/**
 * Writes to `erased` at most `level` over each run of at least `minLayers` layers above `threshold`,
 * and `borderLayers` beyond it. A run that reaches `boneValue` is kept if it touches an end of the
 * slab, or its cell is set in `isNearSkull`. An item is one entry of `cells`.
 */
export function eraseDenseRuns(
  from: i32,
  to: i32,
  cells: usize,
  isNearSkull: usize,
  slab: usize,
  cellCount: i32,
  layerCount: i32,
  threshold: f64,
  boneValue: f32,
  minLayers: i32,
  borderLayers: i32,
  level: f32,
  erased: usize,
): void {
  const layerBytes = cellCount << 2;
  for (let item = from; item < to; item++) {
    const cellOffset = load<i32>(cells + (item << 2)) << 2;
    for (let layer = 0; layer < layerCount; layer++) {
      const firstLayer = layer;
      let hasBone = false;
      for (; layer < layerCount; layer++) {
        const value = load<f32>(slab + cellOffset + layer * layerBytes);
        if (!(<f64>value > threshold)) break;
        if (value >= boneValue) hasBone = true;
      }
      if (layer - firstLayer < minLayers) continue;
      if (hasBone && (firstLayer == 0 || layer == layerCount || load<u8>(isNearSkull + item) != 0))
        continue;
      const end = min(layerCount, layer + borderLayers);
      for (let index = max(0, firstLayer - borderLayers); index < end; index++) {
        const offset = cellOffset + index * layerBytes;
        store<f32>(erased + offset, min(level, load<f32>(slab + offset)));
      }
    }
  }
}

/**
 * Replaces each float with its distance above `high`, or below `low` up to `maxLowExcess`, or with 0.
 * An item is four values.
 */
export function measureRangeExcess(
  from: i32,
  to: i32,
  values: usize,
  low: f32,
  high: f32,
  maxLowExcess: f32,
): void {
  const zero = f32x4.splat(0);
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const value = v128.load(values + offset);
    const below = clampLanes(f32x4.sub(f32x4.splat(low), value), zero, f32x4.splat(maxLowExcess));
    v128.store(values + offset, f32x4.pmax(below, f32x4.sub(value, f32x4.splat(high))));
  }
}

/**
 * Interpolates `slab` linearly across each run of layers whose `strength` exceeds `threshold`, and
 * sets them in `mask`. A run that reaches an end of the slab is kept. An item is one entry of `cells`.
 */
export function interpolateMaskedRuns(
  from: i32,
  to: i32,
  cells: usize,
  slab: usize,
  cellCount: i32,
  layerCount: i32,
  strength: usize,
  threshold: f32,
  mask: usize,
): void {
  for (let item = from; item < to; item++) {
    const cell = load<i32>(cells + (item << 2));
    let previous = -1;
    for (let index = cell; index < layerCount * cellCount; index += cellCount) {
      if (load<f32>(strength + (index << 2)) > threshold) continue;
      for (
        let masked = previous + cellCount;
        previous >= 0 && masked < index;
        masked += cellCount
      ) {
        const start = load<f32>(slab + (previous << 2));
        const fraction = <f32>(masked - previous) / <f32>(index - previous);
        store<f32>(
          slab + (masked << 2),
          start + fraction * (load<f32>(slab + (index << 2)) - start),
        );
        store<u8>(mask + masked, 1);
      }
      previous = index;
    }
  }
}
