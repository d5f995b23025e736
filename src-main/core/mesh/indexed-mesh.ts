import type { Mesh } from '@shared/geometry/mesh';
import { runKernel } from '../../kernels/parallel';
import { getKernelRuntime } from '../../kernels/runtime';
import { withScratch, type Scratch } from '../../kernels/scratch';

/** A mesh in the kernels' memory, with the corners of its triangles indexed by vertex. */
export interface IndexedMesh {
  readonly vertexCount: number;
  /** The address of four floats for each vertex, which are followed by a vertex of zeros. */
  readonly vertices: number;
  /** Addresses, as the kernel `indexCorners` describes them. */
  readonly topology: readonly [triangles: number, starts: number, corners: number];
}

export const allocateVertices = (scratch: Scratch, vertexCount: number): number =>
  scratch.allocate(Float32Array, 4 * (vertexCount + 1)).fill(0, -4).byteOffset;

export function indexMesh(scratch: Scratch, { positions, triangles }: Mesh): IndexedMesh {
  const vertexCount = positions.length / 3;
  const vertices = allocateVertices(scratch, vertexCount);
  withScratch((temporary) =>
    runKernel('expandPoints', vertexCount, temporary.getReadableAddress(positions), vertices),
  );
  const indices = scratch.copy(Uint32Array, triangles).byteOffset;
  const starts = scratch.allocate(Uint32Array, vertexCount + 2).fill(0).byteOffset;
  const corners = scratch.allocate(Uint32Array, triangles.length).byteOffset;
  getKernelRuntime().kernels.indexCorners(indices, triangles.length, vertexCount, starts, corners);
  return { vertexCount, vertices, topology: [indices, starts, corners] };
}
