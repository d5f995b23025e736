import { transformVector } from './affine';
import { createPlaneAlignment, type Plane } from './plane';
import { RADIANS_PER_DEGREE, type Vec3 } from './vector';

/** The pitch that makes the projection of `forward` onto the plane point along +y. */
export function computeLevellingPitchDeg(plane: Plane, forward: Vec3): number {
  const [, anterior, superior] = transformVector(createPlaneAlignment(plane), forward);
  return -Math.atan2(superior, anterior) / RADIANS_PER_DEGREE;
}
