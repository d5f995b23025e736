import { getPlaneAngles, type Plane } from '@shared/geometry/plane';
import type { Pose } from '@shared/geometry/affine';

const ANGLES_DEG = [-15, -10, -5, 0, 5, 10, 15];

/** The surface-matching paper's 49 poses. */
export const PAPER_POSES: readonly Pose[] = ANGLES_DEG.flatMap((yawDeg) =>
  ANGLES_DEG.map((rollDeg) => ({ yawDeg, rollDeg })),
);

/** That paper's measure: the mean of the errors in yaw and in roll. */
export function computeMeanAngularErrorDeg(plane: Plane, expected: Plane): number {
  const a = getPlaneAngles(plane);
  const b = getPlaneAngles(expected);
  return (Math.abs(a.yaw - b.yaw) + Math.abs(a.roll - b.roll)) / 2;
}
