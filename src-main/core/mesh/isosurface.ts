import type { Space } from '@shared/geometry/affine';
import type { Mesh } from '@shared/geometry/mesh';
import { getKernelRuntime } from '../../kernels/runtime';
import { copyBytes, withScratch, type Scratch } from '../../kernels/scratch';
import {
  allocateLike,
  getVoxelTypeCode,
  type Image,
  type Mask,
  type VoxelArray,
} from '../volume/volume';
import { CUBE_CASES } from './cube-cases';
import { transformMesh } from './transform';

/** A cube has up to five triangles. Its case is their number of corners, then those corners. */
const CASE_BYTES = 16;

/** One slice, and its arrays with a border, as the kernels describe them. */
interface Layer {
  readonly slice: VoxelArray;
  readonly inside: Uint8Array;
  readonly edgeVertices: number;
}

function packCases(scratch: Scratch): number {
  const cases = scratch.allocate(Uint8Array, CUBE_CASES.length * CASE_BYTES);
  CUBE_CASES.forEach((edges, corners) => cases.set([edges.length, ...edges], corners * CASE_BYTES));
  return cases.byteOffset;
}

/** For each edge of the first cube between two layers, the address of its vertex's index. */
const listEdgeAddresses = (layers: readonly Layer[], width: number): number[] =>
  Array.from({ length: 24 }, (_, edge) => {
    const axis = edge % 3;
    const end = Math.floor(edge / 3) | (1 << axis);
    return layers[end >> 2].edgeVertices + 4 * (3 * ((end & 1) + ((end >> 1) & 1) * width) + axis);
  });

function concatenate<T extends Float32Array | Uint32Array>(
  chunks: readonly T[],
  allocate: (length: number) => T,
): T {
  const values = allocate(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    copyBytes(chunk, values.subarray(offset));
    offset += chunk.length;
  }
  return values;
}

/**
 * The surface around the voxels above `level`, by marching cubes. Every edge belongs to exactly two
 * triangles, which face outwards. Where the object meets the volume's edge, it is capped there.
 */
export function extractIsosurface(volume: Image<Space> | Mask<Space>, level: number): Mesh {
  const [nx, ny, nz] = volume.shape;
  const layerSize = (nx + 2) * (ny + 2);
  const type = getVoxelTypeCode(volume.data);
  const { kernels } = getKernelRuntime();
  return withScratch((scratch) => {
    const layers = [0, 1].map((): Layer => ({
      slice: allocateLike(scratch, volume.data, nx * ny),
      inside: scratch.allocate(Uint8Array, layerSize).fill(0),
      edgeVertices: scratch.allocate(Uint32Array, 3 * layerSize).byteOffset,
    }));
    const cases = packCases(scratch);
    const edges = scratch.allocate(Uint32Array, 24);
    const slicePositions = scratch.allocate(Float32Array, 9 * layerSize);
    const sliceTriangles = scratch.allocate(Uint32Array, (CASE_BYTES - 1) * layerSize);
    const positionChunks: Float32Array[] = [];
    const triangleChunks: Uint32Array[] = [];
    for (let z = 0, vertexCount = 0; z <= nz; z++) {
      const [below, layer] = layers.reverse();
      const [insideBelow, inside] = layers.map((each) => each.inside.byteOffset);
      if (z < nz) {
        copyBytes(volume.data.subarray(z * nx * ny, (z + 1) * nx * ny), layer.slice);
        kernels.classifySlice(layer.slice.byteOffset, type, nx, ny, level, inside);
      } else layer.inside.fill(0);
      const slices = [layer.slice.byteOffset, below.slice.byteOffset, type, nx, ny, nz, z] as const;
      const output = [layer.edgeVertices, vertexCount, slicePositions.byteOffset] as const;
      const addedCount = kernels.addSliceVertices(...slices, level, inside, insideBelow, ...output);
      vertexCount += addedCount;
      positionChunks.push(slicePositions.slice(0, 3 * addedCount));
      edges.set(listEdgeAddresses(layers, nx + 2));
      const tables = [cases, edges.byteOffset, sliceTriangles.byteOffset] as const;
      const cornerCount = kernels.addSliceTriangles(insideBelow, inside, nx, ny, ...tables);
      triangleChunks.push(sliceTriangles.slice(0, cornerCount));
    }
    const voxelMesh = {
      positions: concatenate(positionChunks, (length) => scratch.allocate(Float32Array, length)),
      triangles: concatenate(triangleChunks, (length) => scratch.allocate(Uint32Array, length)),
    };
    return transformMesh(voxelMesh, volume.affine);
  });
}
