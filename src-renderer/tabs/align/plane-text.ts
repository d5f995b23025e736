import {
  getPlaneAngles,
  getSignedDistance,
  getPlaneAngleDeg,
  type Plane,
} from '@shared/geometry/plane';
import { formatDecimal } from '../../controls/number-text';
import { formatLength } from '../../state/subject';

/** Less than this cannot be seen on a slice. */
const VISIBLE_DEG = 0.5;

export const formatPlaneDifference = (plane: Plane, other: Plane): string =>
  `${formatDecimal(getPlaneAngleDeg(plane, other))}° and ${formatLength(Math.abs(getSignedDistance(plane, other.point)))} mm`;

/** Describes the head's pose, with the patient's sides if `sidesKnown`. */
export function formatPose(plane: Plane, sidesKnown: boolean, isHead = true): string {
  const { yaw, roll } = getPlaneAngles(plane);
  const part = (verb: string, rightDeg: number): string[] => {
    const side = sidesKnown ? ` to the ${rightDeg > 0 ? 'right' : 'left'}` : '';
    return Math.abs(rightDeg) < VISIBLE_DEG
      ? []
      : [`${verb} ${formatDecimal(Math.abs(rightDeg))}°${side}`];
  };
  const parts = [...part('turned', -yaw), ...part('tilted', roll)];
  return `The ${isHead ? 'head' : 'subject'} was ${parts.join(' and ') || 'already straight'}.`;
}
