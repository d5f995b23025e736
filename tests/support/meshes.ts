import { cross, dot } from '@shared/geometry/vector';
import { getVertex, countTriangles } from '../../src-main/core/mesh/measure';

/** Reads a binary STL, joining corners that have the same coordinates, as a slicer does. */
export function decodeStl(bytes: Uint8Array) {
  const file = Buffer.from(bytes);
  const vertexIndices = new Map<string, number>();
  const positions: number[] = [];
  const triangles = Uint32Array.from({ length: 3 * file.readUInt32LE(80) }, (_, corner) => {
    const offset = 96 + 50 * Math.floor(corner / 3) + 12 * (corner % 3);
    const point = [0, 4, 8].map((axisOffset) => file.readFloatLE(offset + axisOffset));
    const key = point.join();
    if (!vertexIndices.has(key)) vertexIndices.set(key, positions.push(...point) / 3 - 1);
    return vertexIndices.get(key)!;
  });
  return { positions: Float32Array.from(positions), triangles };
}

/** True if every edge occurs exactly once in each direction. */
export function isWatertight({ triangles }: { triangles: Uint32Array }) {
  const key = (from: number, to: number) => from * 2 ** 26 + to;
  const directedEdges = Array.from(triangles, (from, i) => [
    from,
    triangles[i % 3 === 2 ? i - 2 : i + 1],
  ]);
  const edges = new Set(directedEdges.map(([from, to]) => key(from, to)));
  return (
    edges.size === directedEdges.length &&
    directedEdges.every(([a, b]) => a !== b && edges.has(key(b, a)))
  );
}

/** The volume that a closed mesh holds. It is negative if the triangles face inwards. */
export function computeMeshVolumeMm3(mesh) {
  let sum = 0;
  for (let t = 0; t < countTriangles(mesh); t++) {
    const [a, b, c] = [0, 1, 2].map((corner) => getVertex(mesh, mesh.triangles[3 * t + corner]));
    sum += dot(a, cross(b, c));
  }
  return sum / 6;
}
