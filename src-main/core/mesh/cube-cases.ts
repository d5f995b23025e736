// The cases of marching cubes, derived and not listed. Corner c of a cube lies at
// (c & 1, c >> 1 & 1, c >> 2). The edge that leaves corner c along an axis is 3c + axis.

const getEdgeIndex = (a: number, b: number): number => 3 * Math.min(a, b) + Math.log2(a ^ b);

/** Each face's corners, anticlockwise as seen from outside the cube. */
const FACES = [0, 1, 2].flatMap((axis) => {
  const u = 1 << ((axis + 1) % 3);
  const v = 1 << ((axis + 2) % 3);
  return [[0, v, u + v, u], [0, u, u + v, v].map((corner) => corner + (1 << axis))];
});

const FACE_EDGES = FACES.map((face) => face.map((c, i) => getEdgeIndex(c, face[(i + 1) % 4])));

/**
 * Maps each crossed edge to the next one of its loop. On a face, each run of inside corners is cut
 * off separately. That depends on the face only, so adjacent cubes agree and leave no gap.
 */
function findNextEdges(insideCorners: number): Map<number, number> {
  const next = new Map<number, number>();
  FACES.forEach((face, f) => {
    const isInside = (i: number): boolean => ((insideCorners >> face[i % 4]) & 1) === 1;
    for (let entry = 0; entry < 4; entry++) {
      if (isInside(entry) || !isInside(entry + 1)) continue;
      let exit = entry + 1;
      while (isInside(exit + 1)) exit++;
      next.set(FACE_EDGES[f][entry], FACE_EDGES[f][exit % 4]);
    }
  });
  return next;
}

const areOnSameFace = (a: number, b: number): boolean =>
  FACE_EDGES.some((edges) => edges.includes(a) && edges.includes(b));

/**
 * A triangle fan with no diagonal in a face of the cube, where the adjacent cube could duplicate
 * it.
 */
function triangulate(loop: readonly number[]): number[] {
  const rotations = loop.map((_, start) => [...loop.slice(start), ...loop.slice(0, start)]);
  const [fan] = rotations.filter(
    (rotation) => !rotation.slice(2, -1).some((to) => areOnSameFace(rotation[0], to)),
  );
  return fan.slice(2).flatMap((edge, i) => [fan[0], fan[i + 1], edge]);
}

function triangulateCase(insideCorners: number): Uint8Array {
  const next = findNextEdges(insideCorners);
  const edges: number[] = [];
  for (const start of next.keys()) {
    const loop: number[] = [];
    for (let edge = start, to; (to = next.get(edge)) !== undefined; edge = to) {
      loop.push(edge);
      next.delete(edge);
    }
    edges.push(...triangulate(loop));
  }
  return Uint8Array.from(edges);
}

/** For each set of inside corners, the crossed edges, three to a triangle. */
export const CUBE_CASES = Array.from({ length: 256 }, (_, corners) => triangulateCase(corners));
