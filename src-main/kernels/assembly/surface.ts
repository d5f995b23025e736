// Queries on the head's surface. Positions are three doubles each, relative to the centroid.

// @inline
function lerp(a: f64, b: f64, t: f64): f64 {
  return a + (b - a) * t;
}

/**
 * Reflects `count` rays in the plane with the normal (`nx`, `ny`, `nz`), from which the centroid
 * has the signed distance `centroidMm`. A zero normal leaves them unchanged. The surface is a map
 * of `rows` + 1 by 2 × `rows` radii and cut flags, from the south pole to the north.
 *
 * For each ray, writes the surface point in its direction, the radius there, the ray's length minus
 * that radius, and whether any of the four interpolated rays is cut.
 */
export function intersectSurface(
  rays: usize,
  count: i32,
  nx: f64,
  ny: f64,
  nz: f64,
  centroidMm: f64,
  mapRadii: usize,
  mapCuts: usize,
  rows: i32,
  ends: usize,
  radii: usize,
  gaps: usize,
  cuts: usize,
): void {
  const columns = 2 * rows;
  const step = Math.PI / rows;
  for (let ray = 0; ray < count; ray++, rays += 24, ends += 24) {
    const alongNormal = load<f64>(rays) * nx + load<f64>(rays, 8) * ny + load<f64>(rays, 16) * nz;
    const displacementMm = 2 * (alongNormal + centroidMm);
    const x = load<f64>(rays) - displacementMm * nx;
    const y = load<f64>(rays, 8) - displacementMm * ny;
    const z = load<f64>(rays, 16) - displacementMm * nz;
    const columnPosition = (Math.atan2(y, x) + Math.PI) / step;
    const rowPosition = Math.atan2(sqrt(x * x + y * y), -z) / step;
    const column = min(columns - 1, <i32>columnPosition);
    const row = min(rows - 1, <i32>rowPosition);
    const lower = row * columns + column;
    const lowerNext = column + 1 < columns ? lower + 1 : row * columns;
    const upper = lower + columns;
    const upperNext = lowerNext + columns;
    const t = columnPosition - column;
    const radius = lerp(
      lerp(load<f64>(mapRadii + (lower << 3)), load<f64>(mapRadii + (lowerNext << 3)), t),
      lerp(load<f64>(mapRadii + (upper << 3)), load<f64>(mapRadii + (upperNext << 3)), t),
      rowPosition - row,
    );
    const length = sqrt(x * x + y * y + z * z);
    const factor = length > 0 ? radius / length : 0;
    store<f64>(ends, x * factor);
    store<f64>(ends, y * factor, 8);
    store<f64>(ends, z * factor, 16);
    store<f64>(radii + (ray << 3), radius);
    store<f64>(gaps + (ray << 3), length - radius);
    const lowerCut = load<u8>(mapCuts + lower) | load<u8>(mapCuts + lowerNext);
    store<u8>(cuts + ray, lowerCut | load<u8>(mapCuts + upper) | load<u8>(mapCuts + upperNext));
  }
}

/**
 * An item is a plane of four doubles: its normal and its distance. Writes two doubles: the sum of
 * the cubed radii of the samples within `toleranceMm` of it, and the number of samples that are at
 * least `outsideMm` outside it.
 */
export function measureFaces(
  from: i32,
  to: i32,
  faces: usize,
  samples: usize,
  count: i32,
  toleranceMm: f64,
  outsideMm: f64,
  output: usize,
): void {
  for (let item = from; item < to; item++) {
    const face = faces + (item << 5);
    let cubedRadii: f64 = 0;
    let outsideCount: f64 = 0;
    for (let sample = samples; sample < samples + 24 * count; sample += 24) {
      const x = load<f64>(sample);
      const y = load<f64>(sample, 8);
      const z = load<f64>(sample, 16);
      const alongNormal = load<f64>(face) * x + load<f64>(face, 8) * y + load<f64>(face, 16) * z;
      const heightMm = alongNormal - load<f64>(face, 24);
      const squaredRadius = x * x + y * y + z * z;
      if (abs(heightMm) < toleranceMm) cubedRadii += squaredRadius * sqrt(squaredRadius);
      if (heightMm >= outsideMm) outsideCount++;
    }
    store<f64>(output + (item << 4), cubedRadii);
    store<f64>(output + (item << 4), outsideCount, 8);
  }
}
