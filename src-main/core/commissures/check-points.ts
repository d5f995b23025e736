import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { type Commissures, checkCommissureOrder } from '@shared/results/commissures';
import { getSignedDistance, type Plane } from '@shared/geometry/plane';
import { distance } from '@shared/geometry/vector';
import { measureSubject } from '../plane/subject-size';
import type { Volume } from '../volume/volume';
import { isInsideVolume } from './block';

/**
 * Limits at an adult's scale. They allow for a mass, and for animals, whose AC-PC line is
 * relatively long.
 */
const MAX_PLANE_DISTANCE_MM = 12;
const LENGTH_RANGE_MM = [15, 70];

/** The reasons why given points may not be this scan's commissures. */
export function checkGivenCommissures(
  volume: Volume,
  plane: Plane,
  commissures: Commissures,
): Diagnostic[] {
  const points = [commissures.ac, commissures.pc];
  if (!points.every((point) => isInsideVolume(volume, point))) {
    return [createDiagnostic('commissures.given-outside-scan')];
  }
  const { scale } = measureSubject(volume);
  const offPlaneMm = Math.max(...points.map((point) => Math.abs(getSignedDistance(plane, point))));
  if (offPlaneMm > MAX_PLANE_DISTANCE_MM * scale) {
    return [
      createDiagnostic('commissures.given-off-plane', {
        distanceMm: offPlaneMm,
        maxMm: MAX_PLANE_DISTANCE_MM * scale,
      }),
    ];
  }
  const lengthMm = distance(commissures.ac, commissures.pc);
  const [minMm, maxMm] = LENGTH_RANGE_MM.map((limitMm) => limitMm * scale);
  if (lengthMm < minMm || lengthMm > maxMm) {
    return [createDiagnostic('commissures.given-length-implausible', { lengthMm, minMm, maxMm })];
  }
  return checkCommissureOrder(plane, commissures);
}
