// Measurements around the vertices in `nearest`, of a mesh that `indexCorners` has indexed.
import {
  crossVectors,
  dotVectors,
  getNextCorner,
  loadCornerVertex,
  loadPoint,
  loadVertex,
  storePoint,
} from './mesh/vertices';

/** The sum of the area vectors of the triangles around a vertex. It points outwards. */
function computeNormal(
  vertex: u32,
  vertices: usize,
  triangles: usize,
  starts: usize,
  corners: usize,
): v128 {
  const origin = loadVertex(vertices, vertex);
  let sum = f32x4.splat(0);
  for (let i = load<u32>(starts + (vertex << 2)); i < load<u32>(starts + (vertex << 2), 4); i++) {
    const next = getNextCorner(load<u32>(corners + (i << 2)));
    const u = f32x4.sub(loadCornerVertex(vertices, triangles, next), origin);
    const v = f32x4.sub(loadCornerVertex(vertices, triangles, getNextCorner(next)), origin);
    sum = f32x4.add(sum, crossVectors(u, v));
  }
  return sum;
}

/** Writes six floats for each item: its vertex, and the unit normal there. */
export function computeTangentPlanes(
  from: i32,
  to: i32,
  nearest: usize,
  vertices: usize,
  triangles: usize,
  starts: usize,
  corners: usize,
  planes: usize,
): void {
  for (let item = from; item < to; item++) {
    const vertex = load<u32>(nearest + (item << 2));
    const normal = computeNormal(vertex, vertices, triangles, starts, corners);
    const length = sqrt(dotVectors(normal, normal));
    storePoint(planes + item * 24, loadVertex(vertices, vertex));
    storePoint(planes + item * 24 + 12, f32x4.div(normal, f32x4.splat(length > 0 ? length : 1)));
  }
}

/** The squared distance from `p` to the segment from the origin to `end`. */
// @inline
function computeSquaredSegmentDistance(p: v128, end: v128): f32 {
  const fraction = f32x4.splat(dotVectors(p, end) / dotVectors(end, end));
  // A pseudo-maximum keeps its first operand against the NaN of an empty segment.
  const clamped = f32x4.pmin(f32x4.splat(1), f32x4.pmax(f32x4.splat(0), fraction));
  const offset = f32x4.sub(p, f32x4.mul(end, clamped));
  return dotVectors(offset, offset);
}

/**
 * With a corner at the origin: the squared distance from `p` to the triangle with sides `u` and `v`.
 * Side `v` is left out, because in a closed mesh it is side `u` of the next triangle at that corner.
 */
// @inline
function computeSquaredTriangleDistance(p: v128, u: v128, v: v128): f32 {
  const normal = crossVectors(u, v);
  const squaredNormal = dotVectors(normal, normal);
  const a = dotVectors(crossVectors(p, v), normal);
  const b = dotVectors(crossVectors(u, p), normal);
  if (a >= 0 && b >= 0 && a + b < squaredNormal) {
    const height = dotVectors(p, normal);
    return (height * height) / squaredNormal;
  }
  const toSide = computeSquaredSegmentDistance(p, u);
  // The far side can be nearest only to a point that lies beyond it.
  if (a + b < squaredNormal) return toSide;
  return min(toSide, computeSquaredSegmentDistance(f32x4.sub(p, u), f32x4.sub(v, u)));
}

/** Each point's distance to the triangles around its vertex: positive outside. */
export function computeSignedDistances(
  from: i32,
  to: i32,
  points: usize,
  nearest: usize,
  vertices: usize,
  triangles: usize,
  starts: usize,
  corners: usize,
  distances: usize,
): void {
  for (let item = from; item < to; item++) {
    const vertex = load<u32>(nearest + (item << 2));
    const origin = loadVertex(vertices, vertex);
    const offset = f32x4.sub(loadPoint(points + item * 12), origin);
    let minSquaredDistance: f32 = Infinity;
    for (let i = load<u32>(starts + (vertex << 2)); i < load<u32>(starts + (vertex << 2), 4); i++) {
      const next = getNextCorner(load<u32>(corners + (i << 2)));
      const u = f32x4.sub(loadCornerVertex(vertices, triangles, next), origin);
      const v = f32x4.sub(loadCornerVertex(vertices, triangles, getNextCorner(next)), origin);
      minSquaredDistance = min(minSquaredDistance, computeSquaredTriangleDistance(offset, u, v));
    }
    const side = dotVectors(offset, computeNormal(vertex, vertices, triangles, starts, corners));
    store<f32>(
      distances + (item << 2),
      side < 0 ? -sqrt(minSquaredDistance) : sqrt(minSquaredDistance),
    );
  }
}
