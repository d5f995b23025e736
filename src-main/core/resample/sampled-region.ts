// Masked and conformed scans have wide borders of the outside value, which need no interpolation.
import type { Shape } from '@shared/geometry/grid';
import type { Vec3 } from '@shared/geometry/vector';
import { EXTENT_DIRECTIONS, type PaddedVolume } from './padded-volume';
import { SPLINE_SUPPORT } from './source-box';

/** A cubic spline's response to a voxel falls by this factor with each voxel of distance. */
const SPLINE_DECAY = 2 - Math.sqrt(3);
/** An integer output rounds this away, with a safety factor for the sum over many voxels. */
const MAX_ROUNDED_ERROR = 0.05;
/** Along a diagonal, more voxels contribute. Each further axis of a normal widens its margin by this. */
const DIAGONAL_MARGIN = 2;

/** The source positions p with `low` ≤ `normal` · p ≤ `high`. It is empty if `low` exceeds `high`. */
export interface PositionRange {
  readonly normal: Vec3;
  readonly low: number;
  readonly high: number;
}

/** The distance in voxels beyond which a source voxel cannot change a cubic's result. */
export function getSplineSupport(
  padded: PaddedVolume,
  outside: number,
  isRounded: boolean,
): number {
  if (!isRounded) return SPLINE_SUPPORT;
  const amplitude = Math.max(1, padded.maxValue - outside, outside - padded.minValue);
  return 1 + Math.ceil(Math.log(MAX_ROUNDED_ERROR / amplitude) / Math.log(SPLINE_DECAY));
}

/** The ranges whose intersection is the field of view of a source. */
export const listFieldRanges = (shape: Shape): PositionRange[] =>
  shape.map((size, axis) => ({
    normal: [Number(axis === 0), Number(axis === 1), Number(axis === 2)],
    low: -0.5,
    high: size - 0.5,
  }));

/** `zStep` is the normal's third component. Without `direction`, the first two are 0. */
function measureForegroundRange(
  { extents }: PaddedVolume,
  zStep: number,
  direction?: number,
): PositionRange {
  const count = EXTENT_DIRECTIONS.length;
  let low = Infinity;
  let high = -Infinity;
  for (let z = 0, offset = 0; offset < extents.length; z++, offset += 2 * count) {
    if (extents[offset] === Infinity) continue;
    low = Math.min(low, zStep * z + (direction === undefined ? 0 : extents[offset + direction]));
    high = Math.max(
      high,
      zStep * z + (direction === undefined ? 0 : extents[offset + count + direction]),
    );
  }
  const [x, y] = direction === undefined ? [0, 0] : EXTENT_DIRECTIONS[direction];
  return { normal: [x, y, zStep], low, high };
}

/**
 * The ranges along the axes and the diagonals that hold every position within `support` of a voxel
 * that is not background. Those that exclude nothing of a box of `shape` are omitted.
 */
export function listForegroundRanges(
  padded: PaddedVolume,
  shape: Shape,
  support: number,
): PositionRange[] {
  const ranges = [
    measureForegroundRange(padded, 1),
    ...[0, 1, -1].flatMap((zStep) =>
      EXTENT_DIRECTIONS.map((_, direction) => measureForegroundRange(padded, zStep, direction)),
    ),
  ];
  return ranges.flatMap(({ normal, low, high }) => {
    const margin = support + DIAGONAL_MARGIN * (normal.filter(Boolean).length - 1);
    const fieldWidth = normal.reduce(
      (sum, step, axis) => sum + Math.abs(step) * (shape[axis] - 1),
      0,
    );
    return high - low + margin >= fieldWidth
      ? []
      : [{ normal, low: low - margin, high: high + margin }];
  });
}
