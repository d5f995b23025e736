import { runKernel } from '../../../kernels/parallel';
import type { Scratch } from '../../../kernels/scratch';
import type { IndexedMesh } from '../../mesh/indexed-mesh';

/** A node with at most this many vertices is searched linearly. */
const MAX_LEAF_SIZE = 24;

/** Takes the address of `pointCount` x, y, z triples, and returns the nearest vertex to each. */
export type NearestVertexFinder = (
  scratch: Scratch,
  points: number,
  pointCount: number,
) => Uint32Array;

/** Builds a k-d tree of the vertices with these `indices`, which lasts as long as `treeScratch`. */
export function createNearestVertexFinder(
  treeScratch: Scratch,
  { vertices }: IndexedMesh,
  indices: ArrayLike<number>,
): NearestVertexFinder {
  const leafLevel = Math.max(0, Math.ceil(Math.log2(indices.length / MAX_LEAF_SIZE)));
  const entries = treeScratch.allocate(Float32Array, 4 * indices.length).byteOffset;
  const boxes = treeScratch.allocate(Float32Array, 24 * Math.ceil(2 ** leafLevel / 2)).byteOffset;
  const tree = [entries, indices.length, boxes, leafLevel] as const;
  const indicesAddress = treeScratch.copy(Uint32Array, indices).byteOffset;
  runKernel('gatherTreeEntries', indices.length, vertices, indicesAddress, entries);
  for (let level = 0; level <= leafLevel; level++)
    runKernel('buildTreeLevel', 2 ** level, level, ...tree);
  return (scratch, points, pointCount) => {
    const nearest = scratch.allocate(Uint32Array, pointCount);
    runKernel('findNearestVertices', pointCount, points, ...tree, nearest.byteOffset);
    return nearest;
  };
}
