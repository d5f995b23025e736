import {
  getNextCorner,
  loadCornerVertex,
  loadPoint,
  loadVertex,
  storePoint,
} from './mesh/vertices';

/** A vertex's first neighbours are summed with no branch. Few vertices have more. */
const LISTED_NEIGHBOURS: u32 = 8;

/** Converts points of three floats to vertices. */
export function expandPoints(from: i32, to: i32, points: usize, vertices: usize): void {
  for (let i = from; i < to; i++) v128.store(vertices + (i << 4), loadPoint(points + i * 12));
}

export function compactPoints(from: i32, to: i32, vertices: usize, points: usize): void {
  for (let i = from; i < to; i++) storePoint(points + i * 12, loadVertex(vertices, i));
}

/**
 * Sorts the corners by vertex: those of vertex v are from `corners[starts[v]]` to before
 * `corners[starts[v + 1]]`. `starts` has `vertexCount` + 2 zeros.
 */
export function indexCorners(
  triangles: usize,
  cornerCount: i32,
  vertexCount: i32,
  starts: usize,
  corners: usize,
): void {
  for (let corner = 0; corner < cornerCount; corner++) {
    const entry = starts + (load<u32>(triangles + (corner << 2)) << 2);
    store<u32>(entry, load<u32>(entry, 8) + 1, 8);
  }
  for (let entry = starts; entry < starts + (vertexCount << 2); entry += 4)
    store<u32>(entry, load<u32>(entry, 8) + load<u32>(entry, 4), 8);
  for (let corner = 0; corner < cornerCount; corner++) {
    const entry = starts + (load<u32>(triangles + (corner << 2)) << 2);
    store<i32>(corners + (load<u32>(entry, 4) << 2), corner);
    store<u32>(entry, load<u32>(entry, 4) + 1, 4);
  }
}

/**
 * Lists eight neighbours of each vertex, padded with `zeroVertex`. In a closed mesh, each neighbour
 * of a vertex follows it in exactly one triangle.
 */
export function listNeighbours(
  from: i32,
  to: i32,
  triangles: usize,
  starts: usize,
  corners: usize,
  zeroVertex: u32,
  neighbours: usize,
): void {
  for (let vertex = from; vertex < to; vertex++) {
    const start = load<u32>(starts + (vertex << 2));
    const count = load<u32>(starts + (vertex << 2), 4) - start;
    for (let i: u32 = 0; i < LISTED_NEIGHBOURS; i++) {
      const neighbour =
        i < count
          ? load<u32>(triangles + (getNextCorner(load<u32>(corners + ((start + i) << 2))) << 2))
          : zeroVertex;
      store<u32>(neighbours + (vertex << 5) + (i << 2), neighbour);
    }
  }
}

// @inline
function sumFourVertices(vertices: usize, list: usize): v128 {
  return f32x4.add(
    f32x4.add(loadVertex(vertices, load<u32>(list)), loadVertex(vertices, load<u32>(list, 4))),
    f32x4.add(loadVertex(vertices, load<u32>(list, 8)), loadVertex(vertices, load<u32>(list, 12))),
  );
}

/** Moves each vertex towards the mean of its neighbours, by the fraction `step`. */
export function relaxVertices(
  from: i32,
  to: i32,
  source: usize,
  target: usize,
  triangles: usize,
  starts: usize,
  corners: usize,
  neighbours: usize,
  step: f32,
): void {
  const steps = f32x4.splat(step);
  for (let vertex = from; vertex < to; vertex++) {
    const list = neighbours + (vertex << 5);
    const start = load<u32>(starts + (vertex << 2));
    const end = load<u32>(starts + (vertex << 2), 4);
    let sum = f32x4.add(sumFourVertices(source, list), sumFourVertices(source, list + 16));
    for (let i = start + LISTED_NEIGHBOURS; i < end; i++) {
      const corner = getNextCorner(load<u32>(corners + (i << 2)));
      sum = f32x4.add(sum, loadCornerVertex(source, triangles, corner));
    }
    const mean = f32x4.div(sum, f32x4.convert_i32x4_s(i32x4.splat(end - start)));
    const position = loadVertex(source, vertex);
    v128.store(
      target + (vertex << 4),
      f32x4.add(position, f32x4.mul(f32x4.sub(mean, position), steps)),
    );
  }
}
