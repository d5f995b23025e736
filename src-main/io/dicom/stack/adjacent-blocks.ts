// Finds the blocks of CT slices that are parts of one scan, such as a head's base and vertex.
import { addScaled, getVectorAngleDeg, distance, dot, subtract } from '@shared/geometry/vector';
import { RADIANS_PER_DEGREE, type Vec3 } from '@shared/geometry/vector';
import { getSliceNormal, shiftPlacement } from '../header/placement';
import { SECONDS_PER_DAY, parseSecondsOfDay } from '../header/time';
import type { PlacedSlice, SlicePlane } from './lines';
import { getSliceCount, type SliceBlock, type SliceStack } from './stack';

/** A gantry tilts by at most 30°. A larger difference means a separate view. */
const MAX_ROTATION_DEG = 30;
/** About two thick slices. Blocks with a larger gap cover different body parts. */
const MAX_GAP_MM = 10;
/** Blocks that overlap by more than this fraction of the shorter one are repeated scans. */
const MAX_OVERLAP_FRACTION = 1 / 3;
/** Blocks at different tilts are planned to meet at the skull, about this far from their centre. */
const HEAD_RADIUS_MM = 100;
/** After a longer pause, the patient has probably moved or been given contrast. */
const MAX_PAUSE_SECONDS = 180;

const getSliceCentre = ({ placement, columns, rows }: SlicePlane): Vec3 =>
  shiftPlacement(placement, (columns - 1) / 2, (rows - 1) / 2).position;

const getEndSlices = ({ frames: [slices] }: SliceStack): [PlacedSlice, PlacedSlice] => [
  slices[0],
  slices[slices.length - 1],
];

/** The signed distance from the plane of `from` to the centre of `to`. */
export const getNormalOffsetMm = (from: SlicePlane, to: SlicePlane): number =>
  dot(subtract(getSliceCentre(to), getSliceCentre(from)), getSliceNormal(from.placement));

const getExtentMm = (stack: SliceStack): number => getNormalOffsetMm(...getEndSlices(stack));
export const getStackSpacingMm = (stack: SliceStack): number =>
  getExtentMm(stack) / (getSliceCount(stack) - 1);

/** The unscanned distance between two blocks at their centre. Negative if they overlap. */
export const getBlockGapMm = (lower: SliceStack, upper: SliceStack): number =>
  getNormalOffsetMm(getEndSlices(lower)[1], getEndSlices(upper)[0]) -
  (getStackSpacingMm(lower) + getStackSpacingMm(upper)) / 2;

function getPauseSeconds(lower: SliceStack, upper: SliceStack): number {
  const [before, after] = [lower, upper].map((stack) =>
    getEndSlices(stack).map(({ metadata }) => parseSecondsOfDay(metadata.acquisitionTime)),
  );
  const differences = before.flatMap((first) => after.map((other) => Math.abs(first - other)));
  return (
    Math.min(...differences.map((seconds) => Math.min(seconds, SECONDS_PER_DAY - seconds))) || 0
  );
}

function haveSameAcquisitionSettings(lower: SliceStack, upper: SliceStack): boolean {
  const [a] = getEndSlices(lower);
  const [b] = getEndSlices(upper);
  if (!a.technique || !b.technique || lower.frames.length !== upper.frames.length) return false;
  return (
    a.technique.kernel === b.technique.kernel &&
    a.technique.contentKey === b.technique.contentKey &&
    a.kind === b.kind &&
    a.image.visitKey === b.image.visitKey &&
    (a.image.seriesUid !== b.image.seriesUid ||
      !a.image.frameOfReferenceUid ||
      a.image.frameOfReferenceUid === b.image.frameOfReferenceUid) &&
    getPauseSeconds(lower, upper) <= MAX_PAUSE_SECONDS
  );
}

function areAdjacent(lower: SliceStack, upper: SliceStack): boolean {
  const [, top] = getEndSlices(lower);
  const [bottom] = getEndSlices(upper);
  const lowerPlacement = top.placement;
  const upperPlacement = bottom.placement;
  const rotationDeg = Math.max(
    getVectorAngleDeg(lowerPlacement.across, upperPlacement.across),
    getVectorAngleDeg(lowerPlacement.down, upperPlacement.down),
  );
  if (rotationDeg > MAX_ROTATION_DEG) return false;
  const projectedCentre = addScaled(
    getSliceCentre(top),
    getSliceNormal(lowerPlacement),
    getNormalOffsetMm(top, bottom),
  );
  const fieldMm = Math.min(
    top.columns * lowerPlacement.acrossMm,
    bottom.columns * upperPlacement.acrossMm,
  );
  if (distance(projectedCentre, getSliceCentre(bottom)) > fieldMm / 3) return false;

  const tiltDeg = getVectorAngleDeg(getSliceNormal(lowerPlacement), getSliceNormal(upperPlacement));
  const wedgeMm = HEAD_RADIUS_MM * Math.tan(tiltDeg * RADIANS_PER_DEGREE);
  const shorterMm = Math.min(
    ...[lower, upper].map((stack) => getExtentMm(stack) + getStackSpacingMm(stack)),
  );
  const overlapMm = Math.min(MAX_OVERLAP_FRACTION * shorterMm + wedgeMm, shorterMm / 2);
  const gapMm = getBlockGapMm(lower, upper);
  return gapMm <= MAX_GAP_MM + wedgeMm && -gapMm <= overlapMm;
}

/**
 * Groups blocks into chains in ascending order along the normal. A block with two possible
 * successors is not joined, since the headers do not say which of them is the repeat.
 */
export function chainAdjacentBlocks<T extends SliceBlock>(blocks: readonly T[]): T[][] {
  const links = blocks.flatMap((lower) =>
    blocks
      .filter((upper) => upper !== lower && haveSameAcquisitionSettings(lower.stack, upper.stack))
      .filter((upper) => areAdjacent(lower.stack, upper.stack))
      .map((upper) => ({ lower, upper })),
  );
  // Removes a link that skips over a thin block.
  const direct = links.filter(
    ({ lower, upper }) =>
      !links.some(
        (first) =>
          first.lower === lower &&
          links.some((second) => second.lower === first.upper && second.upper === upper),
      ),
  );
  const unambiguous = direct.filter((link) =>
    direct.every(
      (other) => other === link || (other.lower !== link.lower && other.upper !== link.upper),
    ),
  );
  const buildChain = (block: T): T[] => {
    const next = unambiguous.find(({ lower }) => lower === block)?.upper;
    return next ? [block, ...buildChain(next)] : [block];
  };
  return blocks
    .filter((block) => !unambiguous.some(({ upper }) => upper === block))
    .map(buildChain);
}
