import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { median } from '../../../core/statistics';
import { getContrastKey, orderFrames } from './frame-order';
import { groupByPosition, groupIntoArrays, type PlacedSlice } from './lines';

export interface FrameStack {
  /**
   * Each frame's slices in ascending order along the normal. All frames have the same positions.
   */
  readonly frames: readonly (readonly PlacedSlice[])[];
  readonly warnings: readonly Diagnostic[];
}

/** Some scanners number the diffusion images of each position in another order. */
function matchFrameOrder(
  referenceSlices: readonly PlacedSlice[],
  slices: readonly PlacedSlice[],
): PlacedSlice[] {
  const slicesByContrast = new Map(
    groupIntoArrays(slices, getContrastKey).map((group) => [getContrastKey(group[0]), group]),
  );
  const matched = referenceSlices.flatMap(
    (slice) => slicesByContrast.get(getContrastKey(slice))?.shift() ?? [],
  );
  return matched.length === slices.length ? matched : [...slices];
}

function transposeToFrames(positions: readonly PlacedSlice[][]): PlacedSlice[][] {
  const rows =
    positions[0].length > 1
      ? positions.map((slices) => matchFrameOrder(positions[0], slices))
      : positions;
  return rows[0].map((_, frame) => rows.map((slices) => slices[frame]));
}

const hasEqualCounts = (positions: readonly PlacedSlice[][]): boolean =>
  positions.every((slices) => slices.length === positions[0].length);

/**
 * The images of the frames that have every position. Undefined if the headers do not identify the
 * frames.
 */
function selectCompleteFrames(positions: readonly PlacedSlice[][]): PlacedSlice[][] | undefined {
  const getFrameKey = (slice: PlacedSlice): string =>
    `${slice.timePoint} ${slice.acquisition} ${getContrastKey(slice)}`;
  if (positions.some((slices) => groupIntoArrays(slices, getFrameKey).length < slices.length))
    return undefined;
  const completeFrames = groupIntoArrays(positions.flat(), getFrameKey).filter(
    (group) => group.length === positions.length,
  );
  const kept = new Set(completeFrames.flat());
  return kept.size
    ? positions.map((slices) => slices.filter((slice) => kept.has(slice)))
    : undefined;
}

/**
 * Without frame identifiers, positions that lack an image are dropped, unless consecutive instance
 * numbers show that the scan was interrupted.
 */
function truncateToCommonCount(positions: readonly PlacedSlice[][]): PlacedSlice[][] {
  const counts = positions.map((slices) => slices.length);
  const numbers = positions.flat().map((slice) => slice.image.instanceNumber);
  const isConsecutive = numbers
    .sort((a, b) => a - b)
    .every((number, index) => number === numbers[0] + index);
  const count = isConsecutive
    ? counts.reduce((a, b) => Math.min(a, b))
    : Math.floor(median(counts));
  return positions.filter((slices) => slices.length >= count).map((slice) => slice.slice(0, count));
}

/** Groups collinear slices into frames: echoes, time points or diffusion directions. */
export function sortIntoFrames(slices: readonly PlacedSlice[]): FrameStack {
  const { positions, isAmbiguous } = orderFrames(groupByPosition(slices));
  if (hasEqualCounts(positions)) {
    const warnings = isAmbiguous ? [createDiagnostic('dicom.frame-order-unknown')] : [];
    return { frames: transposeToFrames(positions), warnings };
  }
  const frames = transposeToFrames(
    selectCompleteFrames(positions) ?? truncateToCommonCount(positions),
  );
  const imageCount = slices.length - frames.length * frames[0].length;
  return { frames, warnings: [createDiagnostic('dicom.incomplete-frames', { imageCount })] };
}
