import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { refinePlaneCall } from '@shared/api/plane';
import type { WorldBox } from '@shared/geometry/box';
import { type Plane, getPlaneAngleDeg, getSignedDistance } from '@shared/geometry/plane';
import { request } from '../../api/client';
import { showWarning, showSuccess } from '../../state/notices';
import { type Task, notifyTaskError } from '../../state/tasks';
import { getLengthDecimals } from '../../state/subject';

/** Returns the most symmetric plane near `start`, if there is one, and shows a notice. */
export async function requestRefinedPlane(
  task: Task,
  scan: string,
  start: Plane,
  box?: WorldBox,
): Promise<Plane | undefined> {
  const found = await task.run('Refining the plane', (options) =>
    request(refinePlaneCall, { scan, plane: start, box }, options),
  );
  notifyTaskError(task);
  if (!found) return undefined;
  const { verdict, reasons } = found.quality;
  if (verdict === 'failed') {
    showWarning(createDiagnostic('window.refine-failed'));
    return undefined;
  }
  const refined = createDiagnostic('window.refined', {
    angleDeg: getPlaneAngleDeg(found.plane, start),
    offsetMm: Math.abs(getSignedDistance(found.plane, start.point)),
    decimals: getLengthDecimals(),
  });
  if (verdict === 'ok') showSuccess(refined);
  else showWarning(refined, reasons[0]);
  return found.plane;
}
