import type { Mesh } from '@shared/geometry/mesh';
import { runKernel } from '../../../kernels/parallel';
import { withScratch, type Scratch } from '../../../kernels/scratch';
import { indexMesh } from '../../mesh/indexed-mesh';
import { sampleStratified } from '../../statistics';
import { createNearestVertexFinder } from './nearest-vertex';

/** Returns six floats for each point: the nearest vertex, and the outward unit normal there. */
export type TangentPlaneFinder = (points: Float32Array) => Float32Array;

/** Nearest-point queries on a closed surface. Points are x, y, z triples. */
export interface SurfaceIndex {
  /** Searches all vertices, or a subsample of about `count`, which is faster. */
  createTangentPlaneFinder(count?: number): TangentPlaneFinder;
  /** To the triangles around each point's nearest vertex. Positive outside. */
  computeSignedDistancesMm(points: Float32Array): Float32Array;
}

/** The index lasts as long as `indexScratch`. */
export function createSurfaceIndex(indexScratch: Scratch, surface: Mesh): SurfaceIndex {
  const mesh = indexMesh(indexScratch, surface);
  const meshAddresses = [mesh.vertices, ...mesh.topology] as const;
  const indices = new Uint32Array(mesh.vertexCount).map((_, vertex) => vertex);
  const findAmongAll = createNearestVertexFinder(indexScratch, mesh, indices);
  return {
    createTangentPlaneFinder(count) {
      const findNearest = count
        ? createNearestVertexFinder(indexScratch, mesh, sampleStratified(indices, count))
        : findAmongAll;
      return (points) =>
        withScratch((scratch) => {
          const pointCount = points.length / 3;
          const nearest = findNearest(scratch, scratch.getReadableAddress(points), pointCount);
          const planes = scratch.allocate(Float32Array, 6 * pointCount);
          runKernel(
            'computeTangentPlanes',
            pointCount,
            nearest.byteOffset,
            ...meshAddresses,
            planes.byteOffset,
          );
          return planes.slice();
        });
    },
    computeSignedDistancesMm: (points) =>
      withScratch((scratch) => {
        const distancesMm = scratch.allocate(Float32Array, points.length / 3);
        const address = scratch.getReadableAddress(points);
        const query = [
          address,
          findAmongAll(scratch, address, distancesMm.length).byteOffset,
        ] as const;
        runKernel(
          'computeSignedDistances',
          distancesMm.length,
          ...query,
          ...meshAddresses,
          distancesMm.byteOffset,
        );
        return distancesMm.slice();
      }),
  };
}
