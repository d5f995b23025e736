// The memory layout that `common/guided.ts` in the kernels reads.
import type { Shape } from '@shared/geometry/grid';
import { clamp } from '@shared/geometry/vector';
import type { Scratch } from '../../kernels/scratch';
import type { DisplacementFields } from './slice-displacement';
import type { SliceGuide } from './slice-guide';

/** CT values above the knee are compressed before blending. A lower knee would shrink bleeds. */
const KNEE_HU = 60;
const KNEE_SCALE_HU = 5;
const MAX_AIR_HU = -950;
/** Keeps a position's cell off the last node, so that the next node exists. */
const NODE_MARGIN = 1.001;

/** For each slice pair, the two gaps before and after it, relative to its own. The end gaps repeat. */
const listNeighbourGaps = (gaps: readonly number[]): number[] =>
  gaps.flatMap((gap, pair) =>
    [-2, -1, 1, 2].map((offset) => gaps[clamp(pair + offset, 0, gaps.length - 1)] / gap),
  );

/** Returns the address of the settings, which are 32-bit floats followed by 32-bit integers. */
export function writeGuidedLayout(
  scratch: Scratch,
  [nx, ny]: Shape,
  { gaps, ctScaling }: SliceGuide,
  fields: DisplacementFields,
): number {
  const { slope, intercept } = ctScaling ?? { slope: 1, intercept: 0 };
  const floats = Float32Array.of(
    fields.columns - NODE_MARGIN,
    fields.rows - NODE_MARGIN,
    fields.nodePixels,
    nx - 1,
    ny - 1,
    gaps.length - 1,
    (KNEE_HU - intercept) / slope,
    KNEE_SCALE_HU / slope,
    (MAX_AIR_HU - intercept) / slope,
  );
  const fieldRowBytes = 8 * fields.columns;
  const integers = [
    fields.address,
    fieldRowBytes,
    fieldRowBytes * fields.rows,
    scratch.copy(Float32Array, listNeighbourGaps(gaps)).byteOffset,
    Number(ctScaling !== undefined),
  ];
  return scratch.copy(Uint32Array, [...new Uint32Array(floats.buffer), ...integers]).byteOffset;
}
