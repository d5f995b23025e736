import type { Mesh } from '@shared/geometry/mesh';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';
import { allocateVertices, indexMesh } from './indexed-mesh';

/** Taubin's λ and μ: the first pass smooths and shrinks, and the second expands. */
const TAUBIN_WEIGHTS = [0.6307, -0.6732];
/** Matches the kernel's. */
const LISTED_NEIGHBOURS = 8;

/** Moves each vertex towards the mean of its neighbours, by each of `steps` in turn. */
const relaxVertices = (mesh: Mesh, steps: readonly number[], iterationCount: number): Mesh =>
  withScratch((scratch) => {
    const { vertexCount, vertices, topology } = indexMesh(scratch, mesh);
    const neighbours = scratch.allocate(Uint32Array, LISTED_NEIGHBOURS * vertexCount).byteOffset;
    runKernel('listNeighbours', vertexCount, ...topology, vertexCount, neighbours);
    let source = vertices;
    let target = allocateVertices(scratch, vertexCount);
    for (let pass = 0; pass < steps.length * iterationCount; pass++) {
      const step = steps[pass % steps.length];
      runKernel('relaxVertices', vertexCount, source, target, ...topology, neighbours, step);
      [source, target] = [target, source];
    }
    const positions = scratch.allocate(Float32Array, mesh.positions.length);
    runKernel('compactPoints', vertexCount, source, positions.byteOffset);
    return { positions: positions.slice(), triangles: mesh.triangles };
  });

/** Removes the staircase artefact of a closed mesh without shrinking it (Taubin smoothing). */
export const smoothMesh = (mesh: Mesh, iterationCount = 10): Mesh =>
  relaxVertices(mesh, TAUBIN_WEIGHTS, iterationCount);

/** Laplacian smoothing, which converges faster than `smoothMesh` but shrinks the mesh. */
export const smoothMeshLaplacian = (mesh: Mesh, iterationCount: number): Mesh =>
  relaxVertices(mesh, [TAUBIN_WEIGHTS[0]], iterationCount);
