import { addScaled, clamp, cross, dot, subtract, type Vec3 } from '@shared/geometry/vector';
import { getPixelRay, getSourcePosition, type Camera } from './camera';
import type { Projections } from './projections';
import type { Trajectory } from './trajectory';

const FULL_CIRCLE = 2 * Math.PI;
/** A short scan fades in and out over this angle. Longer is smoother; shorter is less noisy. */
const FADE = Math.PI / 6;
/** A detector is offset if one side of its fan is less than this fraction of the other. */
const MAX_OFFSET_FAN_RATIO = 0.8;

/** The angles, about the axis, between the ray through the axis and the detector's two edges. */
export interface FanAngles {
  readonly narrow: number;
  /** Signed: it says on which side the fan is wide. */
  readonly wide: number;
  /** A full circle whose detector is shifted sideways, to see each half of a wide object in turn. */
  readonly isOffset: boolean;
}

function getVectorToAxis(camera: Camera, { centre, axis }: Trajectory): Vec3 {
  const toCentre = subtract(centre, getSourcePosition(camera));
  return addScaled(toCentre, axis, -dot(toCentre, axis));
}

const computeFanAngle = (inward: Vec3, ray: Vec3, axis: Vec3): number =>
  Math.atan2(dot(cross(inward, ray), axis), dot(inward, ray));

export function measureFanAngles(
  { cameras, width, height }: Projections,
  trajectory: Trajectory,
): FanAngles {
  const edges = cameras.map((camera) =>
    [0, width - 1].map((u) =>
      computeFanAngle(
        getVectorToAxis(camera, trajectory),
        getPixelRay(camera, u, height / 2),
        trajectory.axis,
      ),
    ),
  );
  const low = Math.max(...edges.map((both) => Math.min(...both)));
  const high = Math.min(...edges.map((both) => Math.max(...both)));
  const [narrow, wide] = high > -low ? [-low, high] : [high, low];
  const isOffset =
    trajectory.isFullCircle && narrow > 0 && narrow < MAX_OFFSET_FAN_RATIO * Math.abs(wide);
  return { narrow, wide, isOffset };
}

/** The angular weight of each view: half the angle to each neighbour. */
export function computeAngularSteps({ angles, order, arc, isFullCircle }: Trajectory): number[] {
  const beyond = isFullCircle ? FULL_CIRCLE - arc : arc / (order.length - 1);
  const padded = [-beyond, ...order.map((view) => angles[view]), arc + beyond];
  const steps: number[] = [];
  order.forEach((view, index) => (steps[view] = (padded[index + 2] - padded[index]) / 2));
  return steps;
}

const smoothStep = (fraction: number): number =>
  Math.sin((Math.PI / 2) * clamp(fraction, 0, 1)) ** 2;

/**
 * Each line in the trajectory's plane is seen once or twice, and its weights add up to one: smooth
 * short-scan weights as Parker's are, for any arc. Each column also gets the distance to the axis.
 */
export function computeColumnWeights(
  { cameras, width, height }: Projections,
  view: number,
  trajectory: Trajectory,
  fan: FanAngles,
): number[] {
  const { arc, angles, axis, isFullCircle } = trajectory;
  const margin = arc / (angles.length - 1) / 2;
  const getCoverage = (angle: number): number =>
    smoothStep((angle + margin) / FADE) * smoothStep((arc + margin - angle) / FADE);
  const computeRayWeight = (gamma: number): number => {
    if (fan.isOffset) return smoothStep(0.5 + (Math.sign(fan.wide) * gamma) / (2 * fan.narrow));
    if (isFullCircle) return 0.5;
    const opposite = ((angles[view] + Math.PI + 2 * gamma + margin) % FULL_CIRCLE) - margin;
    return getCoverage(angles[view]) / (getCoverage(angles[view]) + getCoverage(opposite));
  };
  const inward = getVectorToAxis(cameras[view], trajectory);
  const first = getPixelRay(cameras[view], 0, height / 2);
  const step = subtract(getPixelRay(cameras[view], 1, height / 2), first);
  return Array.from({ length: width }, (_, u) => {
    const ray = addScaled(first, step, u);
    return computeRayWeight(computeFanAngle(inward, ray, axis)) * dot(inward, ray);
  });
}
