// Point sets as x, y, z triples in world coordinates.
import { composeAffines } from '@shared/geometry/affine';
import { createReflection, getPlaneOffsetMm, type Plane } from '@shared/geometry/plane';
import type { Vec3 } from '@shared/geometry/vector';
import { mean } from '../statistics';
import { samplePositions } from '../volume/sample-positions';
import type { Mask } from '../volume/volume';

/** The least and the greatest dot product of a position with `axis`. */
export function computeProjectedRange(
  positions: Float32Array,
  axis: readonly [...Vec3, ...number[]],
): [min: number, max: number] {
  const x = axis[0];
  const y = axis[1];
  const z = axis[2];
  let min = Infinity;
  let max = -Infinity;
  for (let i = 0; i < positions.length; i += 3) {
    const projection = positions[i] * x + positions[i + 1] * y + positions[i + 2] * z;
    if (projection < min) min = projection;
    if (projection > max) max = projection;
  }
  return [min, max];
}

/** The signed distance from the plane of every `stride`th position. */
export function computePlaneDistances(
  positions: Float32Array,
  plane: Plane,
  stride = 1,
): Float64Array {
  const [x, y, z] = plane.normal;
  const offsetMm = getPlaneOffsetMm(plane);
  const distancesMm = new Float64Array(Math.ceil(positions.length / 3 / stride));
  for (let i = 0, first = 0; i < distancesMm.length; i++, first += 3 * stride) {
    distancesMm[i] =
      positions[first] * x + positions[first + 1] * y + positions[first + 2] * z - offsetMm;
  }
  return distancesMm;
}

/** The fraction of the positions whose reflection in `plane` lies in `mask`. */
export function measureMirroredFraction(positions: Float32Array, mask: Mask, plane: Plane): number {
  const reflected = { ...mask, affine: composeAffines(createReflection(plane), mask.affine) };
  return mean(samplePositions(reflected, positions, 0));
}
