import { computeDeterminant, type Affine } from '@shared/geometry/affine';
import type { Mesh } from '@shared/geometry/mesh';

/** Applies `affine` to x, y, z triples. */
export function transformPositions(source: Float32Array, affine: Affine): Float32Array {
  const positions = new Float32Array(source.length);
  const [[xx, xy, xz, xShift], [yx, yy, yz, yShift], [zx, zy, zz, zShift]] = affine;
  for (let offset = 0; offset < source.length; offset += 3) {
    const x = source[offset];
    const y = source[offset + 1];
    const z = source[offset + 2];
    positions[offset] = xx * x + xy * y + xz * z + xShift;
    positions[offset + 1] = yx * x + yy * y + yz * z + yShift;
    positions[offset + 2] = zx * x + zy * y + zz * z + zShift;
  }
  return positions;
}

function reverseWinding(triangles: Uint32Array): void {
  for (let offset = 0; offset < triangles.length; offset += 3) {
    const first = triangles[offset];
    triangles[offset] = triangles[offset + 1];
    triangles[offset + 1] = first;
  }
}

/**
 * Applies `affine`. Under a reflection the winding is reversed, so that triangles still face
 * outwards.
 */
export function transformMesh(mesh: Mesh, affine: Affine): Mesh {
  const triangles = mesh.triangles.slice();
  if (computeDeterminant(affine) < 0) reverseWinding(triangles);
  return { positions: transformPositions(mesh.positions, affine), triangles };
}
