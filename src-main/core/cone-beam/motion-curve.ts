import type { ViewPose } from '@shared/results/cone-beam';
import { ZERO_POSE } from './poses';

/** Motion is a uniform cubic B-spline over the views: one pose for each control point, in a row. */
export interface MotionCurve {
  readonly views: number;
  readonly controls: number;
}

/** The four control points that shape a view's pose. */
export interface SplineSupport {
  readonly first: number;
  readonly weights: readonly number[];
}

export const POSE_SIZE = ZERO_POSE.length;

export const createMotionCurve = (views: number, knots: number): MotionCurve => ({
  views,
  controls: knots + 2,
});

export function getSplineSupport({ views, controls }: MotionCurve, view: number): SplineSupport {
  const position = (view / (views - 1)) * (controls - 3);
  const first = Math.min(controls - 4, Math.floor(position));
  const t = position - first;
  const s = 1 - position + first;
  const computeInnerWeight = (x: number): number => 2 / 3 - x * x + (x * x * x) / 2;
  return { first, weights: [s ** 3 / 6, computeInnerWeight(t), computeInnerWeight(s), t ** 3 / 6] };
}

export const evaluatePose = (
  parameters: readonly number[],
  { first, weights }: SplineSupport,
): ViewPose =>
  ZERO_POSE.map((_, i) =>
    weights.reduce((sum, weight, k) => sum + weight * parameters[(first + k) * POSE_SIZE + i], 0),
  );
