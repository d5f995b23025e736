import type { Point } from './affine';
import { vec3 } from './vector';

/**
 * An axis-aligned box in world coordinates, from its left posterior inferior corner to the
 * opposite.
 */
export interface WorldBox {
  readonly low: Point<'world'>;
  readonly high: Point<'world'>;
}

/** The axis-aligned bounding box of `points`. */
export const computeWorldBounds = (points: readonly Point<'world'>[]): WorldBox => ({
  low: vec3((axis) => Math.min(...points.map((point) => point[axis]))),
  high: vec3((axis) => Math.max(...points.map((point) => point[axis]))),
});
