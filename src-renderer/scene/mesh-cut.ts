import { getSignedDistance, type Plane } from '@shared/geometry/plane';
import { addScaled, cross, norm, subtract, vec3, type Vec3 } from '@shared/geometry/vector';
import type { Mesh } from '@shared/geometry/mesh';
import { scaleToSubject } from '../state/subject';

/** Lifts the line off the surface, which would otherwise hide parts of it. */
const LIFT_MM = 0.8;

/** The segments in which a plane cuts a surface. */
export function intersectMesh({ positions, triangles }: Mesh, plane: Plane): Vec3[][] {
  const vertex = (index: number): Vec3 => vec3((axis) => positions[3 * index + axis]);
  const [nx, ny, nz] = plane.normal;
  const originMm = getSignedDistance(plane, [0, 0, 0]);
  const sides = new Float32Array(positions.length / 3);
  for (let index = 0, i = 0; index < sides.length; index++, i += 3) {
    sides[index] = originMm + nx * positions[i] + ny * positions[i + 1] + nz * positions[i + 2];
  }
  const isOnOppositeSides = (a: number, b: number): boolean => sides[a] < 0 !== sides[b] < 0;
  const segments: Vec3[][] = [];
  for (let t = 0; t < triangles.length; t += 3) {
    const a = triangles[t];
    const b = triangles[t + 1];
    const c = triangles[t + 2];
    if (!isOnOppositeSides(a, b) && !isOnOppositeSides(b, c)) continue;
    const outwards = cross(subtract(vertex(b), vertex(a)), subtract(vertex(c), vertex(a)));
    const crossing = (from: number, to: number): Vec3[] => {
      if (!isOnOppositeSides(from, to)) return [];
      const fraction = sides[from] / (sides[from] - sides[to]);
      const point = addScaled(vertex(from), subtract(vertex(to), vertex(from)), fraction);
      return [addScaled(point, outwards, scaleToSubject(LIFT_MM) / (norm(outwards) || 1))];
    };
    segments.push([...crossing(a, b), ...crossing(b, c), ...crossing(c, a)]);
  }
  return segments;
}
