import {
  composeAffines,
  createAffine,
  invertAffine,
  createRotation,
  createTranslation,
  type Affine,
} from '@shared/geometry/affine';
import { computeBodyBounds, type OrientedOrgan } from '../oriented-organ';
import type { SurfaceTransform } from './fit-surface';

type BodyTransform = Affine<'body', 'body'>;

const REFLECTION: BodyTransform = createAffine([1, 0, 0], [0, 1, 0], [0, 0, -1]);
/** The capture range of the fit is about half of this angle. */
const ROLL_STEP_DEG = 45;
/** End-aligned starts are added if the lengths differ by more than this fraction. */
const MIN_MISSING_LENGTH_FRACTION = 0.08;

/** The long axis along each body axis in both directions, at several angles about itself. */
function listStartOrientations(): { orientation: BodyTransform; isLengthwise: boolean }[] {
  const axisRotations = [
    ...[0, 180, 90, 270].map((angleDeg) => createRotation<'body'>([0, 0, 1], angleDeg)),
    ...[90, 270].map((angleDeg) => createRotation<'body'>([0, 1, 0], angleDeg)),
  ];
  return axisRotations.flatMap((axisRotation, i) => {
    const isLengthwise = i < 2;
    const stepDeg = isLengthwise ? ROLL_STEP_DEG : 90;
    return Array.from({ length: 360 / stepDeg }, (_, k) => ({
      orientation: composeAffines(
        axisRotation,
        composeAffines(createRotation<'body'>([1, 0, 0], k * stepDeg), REFLECTION),
      ),
      isLengthwise,
    }));
  });
}

/**
 * Reflections that map the other side approximately onto the healthy one. An injury changes the
 * centre and the axes, so every pairing of axes is tried, and a shortened bone is also aligned at
 * each end.
 */
export function createMirrorStarts(
  healthy: OrientedOrgan,
  other: OrientedOrgan,
): SurfaceTransform[] {
  const lengths = [healthy, other].map(computeBodyBounds).map(({ low, high }) => high[0] - low[0]);
  const lengthDifferenceMm = Math.abs(lengths[0] - lengths[1]);
  const shifts =
    lengthDifferenceMm > MIN_MISSING_LENGTH_FRACTION * lengths[0]
      ? [0, -lengthDifferenceMm / 2, lengthDifferenceMm / 2]
      : [0];
  const worldFromBody = invertAffine(healthy.frame.bodyFromWorld);
  return listStartOrientations().flatMap(({ orientation, isLengthwise }) =>
    (isLengthwise ? shifts : [0]).map((shiftMm) => {
      const shifted = composeAffines(createTranslation<'body'>([shiftMm, 0, 0]), orientation);
      return composeAffines(worldFromBody, composeAffines(shifted, other.frame.bodyFromWorld));
    }),
  );
}
