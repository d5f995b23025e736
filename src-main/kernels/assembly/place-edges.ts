// Registering the template's edges to a field of edge directions.
import { lerp } from './common/lanes';

/** Four edges, as one vector each of: section, y, z, and the cosine and sine of twice the direction. */
const EDGE_GROUP_BYTES = 80;

/**
 * Adds the gradient directions of a section of `size` × `size` pixels to `cosines` and `sines`, as
 * those of twice the angle, weighted by squared gradient ÷ (that + `floor`) ÷ 2. Pixels that have a
 * gradient are set in `inScan`; those on the border or beside a NaN do not.
 */
export function addEdgeDirections(
  section: usize,
  size: i32,
  floor: f64,
  cosines: usize,
  sines: usize,
  inScan: usize,
): void {
  const rowBytes = size << 2;
  for (let row = 1; row < size - 1; row++) {
    for (let pixel = row * size + 1; pixel < (row + 1) * size - 1; pixel++) {
      const offset = pixel << 2;
      const centre = section + offset;
      const dy = <f64>load<f32>(centre + 4) - load<f32>(centre - 4);
      const dz = <f64>load<f32>(centre + rowBytes) - load<f32>(centre - rowBytes);
      const weight = 0.5 / (dy * dy + dz * dz + floor);
      if (!(weight > 0)) continue;
      store<u8>(inScan + pixel, 1);
      store<f32>(
        cosines + offset,
        <f32>(load<f32>(cosines + offset) + weight * (dy * dy - dz * dz)),
      );
      store<f32>(sines + offset, <f32>(load<f32>(sines + offset) + weight * 2 * dy * dz));
    }
  }
}

/** Writes the floats of `a` and `b` alternately to `pairs`. An item is four pairs. */
export function interleaveValues(from: i32, to: i32, a: usize, b: usize, pairs: usize): void {
  for (let offset = (<usize>from) << 4; offset < (<usize>to) << 4; offset += 16) {
    const first = v128.load(a + offset);
    const second = v128.load(b + offset);
    v128.store(pairs + 2 * offset, v128.shuffle<f32>(first, second, 0, 4, 1, 5));
    v128.store(pairs + 2 * offset, v128.shuffle<f32>(first, second, 2, 6, 3, 7), 16);
  }
}

/** Both channels of a pixel and of the next along y, interpolated along z. */
// @inline
function interpolatePixels(field: usize, pixel: i32, rowBytes: usize, fraction: v128): v128 {
  const address = field + (pixel << 3);
  return lerp(v128.load(address), v128.load(address + rowBytes), fraction);
}

// @inline
function applyMapRow(row: usize, u: v128, v: v128): v128 {
  const linear = f32x4.add(
    f32x4.mul(v128.load32_splat(row), u),
    f32x4.mul(v128.load32_splat(row, 4), v),
  );
  return f32x4.add(linear, v128.load32_splat(row, 8));
}

// @inline
function sumLanes(values: v128): f32 {
  const pairs = f32x4.add(values, v128.shuffle<f32>(values, values, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/**
 * How well edges agree with a field of edge directions. An item is one pose: a 2 × 3 map to the
 * field's pixels, then the cosine and sine of twice its rotation. The field has the cosine and sine
 * of twice the direction for each pixel, and `inScan` a byte that is 1 inside the scan and 0 at the
 * first pixel. `results` gets the score and the count of edges in the scan.
 */
export function scoreTemplatePoses(
  from: i32,
  to: i32,
  poses: usize,
  edges: usize,
  groupCount: i32,
  field: usize,
  inScan: usize,
  size: i32,
  results: usize,
): void {
  const rowBytes = (<usize>size) << 3;
  const sizes = f32x4.splat(<f32>size);
  const last = f32x4.splat(<f32>(size - 1));
  // Adding 2²³ to a whole number leaves that number in the float's low bits.
  const rounder = f32x4.splat(8388608);
  for (let item = from; item < to; item++) {
    const map = poses + ((<usize>item) << 5);
    let along = f32x4.splat(0);
    let across = along;
    let inScanCount = 0;
    for (
      let group = edges;
      group < edges + EDGE_GROUP_BYTES * groupCount;
      group += EDGE_GROUP_BYTES
    ) {
      const y = applyMapRow(map, v128.load(group, 16), v128.load(group, 32));
      const z = applyMapRow(map + 12, v128.load(group, 16), v128.load(group, 32));
      const isInside = v128.and(
        f32x4.ge(f32x4.pmin(y, z), f32x4.splat(0)),
        f32x4.lt(f32x4.pmax(y, z), last),
      );
      const column = f32x4.floor(y);
      const row = f32x4.floor(z);
      const rowStart = f32x4.mul(f32x4.add(f32x4.mul(v128.load(group), sizes), row), sizes);
      const rounded = f32x4.add(f32x4.add(rowStart, column), rounder);
      const pixels = v128.and(i32x4.sub(rounded, rounder), isInside);
      const pixel0 = i32x4.extract_lane(pixels, 0);
      const pixel1 = i32x4.extract_lane(pixels, 1);
      const pixel2 = i32x4.extract_lane(pixels, 2);
      const pixel3 = i32x4.extract_lane(pixels, 3);
      inScanCount += load<u8>(inScan + pixel0) + load<u8>(inScan + pixel1);
      inScanCount += load<u8>(inScan + pixel2) + load<u8>(inScan + pixel3);
      const tz = f32x4.sub(z, row);
      const a = interpolatePixels(field, pixel0, rowBytes, v128.shuffle<f32>(tz, tz, 0, 0, 0, 0));
      const b = interpolatePixels(field, pixel1, rowBytes, v128.shuffle<f32>(tz, tz, 1, 1, 1, 1));
      const c = interpolatePixels(field, pixel2, rowBytes, v128.shuffle<f32>(tz, tz, 2, 2, 2, 2));
      const d = interpolatePixels(field, pixel3, rowBytes, v128.shuffle<f32>(tz, tz, 3, 3, 3, 3));
      const nearAb = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
      const nearCd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
      const farAb = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
      const farCd = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
      const ty = f32x4.sub(y, column);
      const cosines = lerp(
        v128.shuffle<f32>(nearAb, nearCd, 0, 1, 4, 5),
        v128.shuffle<f32>(farAb, farCd, 0, 1, 4, 5),
        ty,
      );
      const sines = lerp(
        v128.shuffle<f32>(nearAb, nearCd, 2, 3, 6, 7),
        v128.shuffle<f32>(farAb, farCd, 2, 3, 6, 7),
        ty,
      );
      const edgeCosines = v128.load(group, 48);
      const edgeSines = v128.load(group, 64);
      const dots = f32x4.add(f32x4.mul(cosines, edgeCosines), f32x4.mul(sines, edgeSines));
      const crosses = f32x4.sub(f32x4.mul(sines, edgeCosines), f32x4.mul(cosines, edgeSines));
      along = f32x4.add(along, v128.and(dots, isInside));
      across = f32x4.add(across, v128.and(crosses, isInside));
    }
    const score = sumLanes(along) * load<f32>(map, 24) + sumLanes(across) * load<f32>(map, 28);
    store<f32>(results + ((<usize>item) << 3), score);
    store<f32>(results + ((<usize>item) << 3), <f32>inScanCount, 4);
  }
}
