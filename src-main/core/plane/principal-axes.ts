import { createAffine } from '@shared/geometry/affine';
import { findNearestAxes } from '@shared/geometry/grid';
import { computeLevellingPitchDeg } from '@shared/geometry/levelling';
import { createPlane } from '@shared/geometry/plane';
import { cross, scale, vec3, type Vec3 } from '@shared/geometry/vector';
import type { PrincipalAxesEvidence } from '@shared/results/plane-result';
import type { Moments } from '../volume/moments';

/**
 * The plane through the centroid, normal to the principal axis nearest to left-right. The paper
 * takes the shortest axis, which is the same one unless the top or bottom of the head is cropped.
 */
export function findPrincipalPlane({ centre, axes, variancesMm2 }: Moments): PrincipalAxesEvidence {
  const order = findNearestAxes({ shape: [1, 1, 1], affine: createAffine(...axes) });
  const getOrientedAxis = (row: number): Vec3 =>
    scale(axes[order[row]], axes[order[row]][row] < 0 ? -1 : 1);
  const right = getOrientedAxis(0);
  const anterior = getOrientedAxis(1);
  const plane = createPlane(centre, right);
  return {
    plane,
    centroid: centre,
    axes: [right, anterior, cross(right, anterior)],
    // A solid ellipsoid's variance along an axis is a fifth of that semi-axis squared.
    semiAxesMm: vec3((row) => Math.sqrt(5 * variancesMm2[order[row]])),
    pitchDeg: computeLevellingPitchDeg(plane, anterior),
  };
}
