import type { Vec3 } from '@shared/geometry/vector';
import type { Mesh } from '@shared/geometry/mesh';
import { runKernel } from '../../kernels/parallel';
import { withScratch } from '../../kernels/scratch';

export const getVertex = ({ positions }: Pick<Mesh, 'positions'>, vertex: number): Vec3 => [
  positions[3 * vertex],
  positions[3 * vertex + 1],
  positions[3 * vertex + 2],
];

export const countTriangles = (mesh: Mesh): number => mesh.triangles.length / 3;

/** With `guide`, each triangle is first projected along the normal of the same triangle of that mesh. */
export const computeMeshAreaMm2 = (mesh: Mesh, guide = mesh): number =>
  withScratch((scratch) => {
    const positions = scratch.getReadableAddress(mesh.positions);
    const guidePositions = guide === mesh ? positions : scratch.getReadableAddress(guide.positions);
    const triangles = scratch.copy(Uint32Array, mesh.triangles).byteOffset;
    const areas = scratch.allocate(Float32Array, countTriangles(mesh));
    runKernel(
      'computeProjectedAreas',
      areas.length,
      positions,
      guidePositions,
      triangles,
      areas.byteOffset,
    );
    let sum = 0;
    for (let i = 0; i < areas.length; i++) sum += areas[i];
    return sum;
  });
