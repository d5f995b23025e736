import type { Mesh } from '@shared/geometry/mesh';
import { countTriangles } from '../../core/mesh/measure';
import { runKernel } from '../../kernels/parallel';
import { copyBytes, withScratch } from '../../kernels/scratch';

const HEADER_BYTES = 80;
const TRIANGLE_BYTES = 50;
/** Triangles that are encoded at a time, into a buffer that stays in the cache. */
const CHUNK_TRIANGLES = 2 ** 16;
/** STL has no field for its coordinates. 3D Slicer looks for this word, and assumes LPS without. */
const HEADER = 'Midplane surface in millimetres. SPACE=RAS';

/** A binary STL file's bytes. */
export function encodeStl(mesh: Mesh): Uint8Array {
  const count = countTriangles(mesh);
  const bytes = Buffer.alloc(HEADER_BYTES + 4 + count * TRIANGLE_BYTES);
  bytes.write(HEADER.padEnd(HEADER_BYTES), 'ascii');
  bytes.writeUInt32LE(count, HEADER_BYTES);
  withScratch((scratch) => {
    const positions = scratch.getReadableAddress(mesh.positions);
    const triangles = scratch.allocate(Uint32Array, 3 * CHUNK_TRIANGLES);
    const records = scratch.allocate(Uint8Array, TRIANGLE_BYTES * CHUNK_TRIANGLES);
    for (let first = 0; first < count; first += CHUNK_TRIANGLES) {
      const chunkCount = Math.min(CHUNK_TRIANGLES, count - first);
      copyBytes(mesh.triangles.subarray(3 * first, 3 * (first + chunkCount)), triangles);
      runKernel(
        'encodeStlTriangles',
        chunkCount,
        positions,
        triangles.byteOffset,
        records.byteOffset,
      );
      const target = bytes.subarray(HEADER_BYTES + 4 + first * TRIANGLE_BYTES);
      copyBytes(records.subarray(0, chunkCount * TRIANGLE_BYTES), target);
    }
  });
  return bytes;
}
