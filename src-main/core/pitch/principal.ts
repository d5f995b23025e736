import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { transformVector } from '@shared/geometry/affine';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { RADIANS_PER_DEGREE } from '@shared/geometry/vector';
import type { Pitch } from '@shared/geometry/pitch';
import { DEFAULT_PLANE_OPTIONS } from '@shared/results/plane-result';
import { extractHeadMask } from '../plane/subject-size';
import { computeMoments } from '../volume/moments';
import type { Volume } from '../volume/volume';

/** Below this ratio, a small change in the length of the neck rotates the axes by many degrees. */
const MIN_MOMENT_RATIO = 1.1;
/** Near 45°, either axis could be the anterior-posterior one. */
const MAX_PITCH_DEG = 40;

/** The smallest pitch that aligns the head's principal axes within the plane. */
export function computePrincipalPitch(volume: Volume, plane: Plane): Pitch {
  const { axes, variancesMm2 } = computeMoments(
    extractHeadMask(volume, DEFAULT_PLANE_OPTIONS.headHeightMm),
  );
  const alignedAxes = axes.map((axis) => transformVector(createPlaneAlignment(plane), axis));
  const [yy, zz, yz] = [
    [1, 1],
    [2, 2],
    [1, 2],
  ].map(([a, b]) =>
    alignedAxes.reduce((sum, axis, i) => sum + variancesMm2[i] * axis[a] * axis[b], 0),
  );
  const eigenvalueGap = Math.hypot(yy - zz, 2 * yz);
  const pitchDeg = -Math.atan((2 * yz) / (yy - zz)) / 2 / RADIANS_PER_DEGREE || 0;
  const reviewReasons: Diagnostic[] = [];
  if (!(yy + zz + eigenvalueGap > MIN_MOMENT_RATIO * (yy + zz - eigenvalueGap))) {
    reviewReasons.push(createDiagnostic('pitch.equal-moments'));
  } else if (Math.abs(pitchDeg) > MAX_PITCH_DEG) {
    reviewReasons.push(createDiagnostic('pitch.diagonal-axes', { pitchDeg }));
  }
  return { pitchDeg, reviewReasons };
}
