// Reconstructs the grid of a DICOM segmentation, which omits its empty frames.
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { addScaled, dot, scale, subtract } from '@shared/geometry/vector';
import { percentile } from '../../../core/statistics';
import { getSliceNormal } from '../header/placement';
import { computeStackGeometry } from './geometry';
import {
  POSITION_ROUNDING_MM,
  groupCollinearSlices,
  groupByPosition,
  groupParallelSlices,
  type PlacedSlice,
} from './lines';
import type { SliceSpan, SliceStack } from './stack';

/** This many equal gaps establish the slice spacing. Fewer may be gaps between separate lesions. */
const MIN_EQUAL_GAPS = 3;
/** A larger count means that the positions or the spacing are invalid. */
const MAX_SLICE_COUNT = 20_000;

const getGaps = (depthsMm: readonly number[]): number[] =>
  depthsMm.slice(1).map((depth, index) => depth - depthsMm[index]);

/** The slice spacing of the segmented scan, if every gap is an integer multiple of it. */
function findUniformStepMm(
  gaps: readonly number[],
  { declaredSpacingMm, thicknessMm }: PlacedSlice,
): number | undefined {
  const smallest = gaps.reduce((a, b) => Math.min(a, b), Infinity);
  const nearest = gaps.filter((gap) => gap < smallest + 2 * POSITION_ROUNDING_MM);
  const measured = nearest.reduce((sum, gap) => sum + gap, 0) / nearest.length;
  const candidates = nearest.length < MIN_EQUAL_GAPS ? [thicknessMm, measured] : [measured];
  const isMultiple = (step: number, gap: number): boolean =>
    gap > step / 2 &&
    Math.abs(gap - step * Math.round(gap / step)) <= Math.min(step / 5, 2 * POSITION_ROUNDING_MM);
  return [Math.abs(declaredSpacingMm ?? 0), ...candidates].find(
    (step = 0) => step > 0 && gaps.every((gap) => isMultiple(step, gap)),
  );
}

/**
 * With uneven spacing, a frame extends halfway to each neighbour, but not across omitted frames.
 */
function computeNonUniformSpans(
  depthsMm: readonly number[],
  stepMm: number,
  thicknessMm = 0,
): SliceSpan[] {
  const gaps = getGaps(depthsMm);
  const getHalfGapMm = (index: number): number => {
    if (gaps[index] === undefined) return 0;
    const typicalGapMm = Math.max(
      thicknessMm,
      Math.min(gaps[index], Math.max(gaps[index - 1] ?? 0, gaps[index + 1] ?? 0)),
    );
    return (gaps[index] < 1.5 * typicalGapMm ? gaps[index] : typicalGapMm) / 2;
  };
  return depthsMm.map((depth, index) => {
    const nearestSlice = Math.round(depth / stepMm);
    const from = (depth - getHalfGapMm(index - 1)) / stepMm;
    const to = (depth + getHalfGapMm(index)) / stepMm;
    return [Math.min(nearestSlice, Math.ceil(from)), Math.max(nearestSlice, Math.ceil(to) - 1)];
  });
}

/** The stack of one segmentation, or undefined if its frames are not parallel and collinear. */
export function buildSegmentationStack(slices: readonly PlacedSlice[]): SliceStack | undefined {
  if (groupParallelSlices(slices).flatMap(groupCollinearSlices).length > 1) return undefined;
  const positions = groupByPosition(slices);
  const [[first]] = positions;
  const normal = getSliceNormal(first.placement);
  const offsets = positions.map(([{ placement }]) =>
    subtract(placement.position, first.placement.position),
  );
  const depthsMm = offsets.map((offset) => dot(offset, normal));
  const gaps = getGaps(depthsMm);
  const extentMm = depthsMm[gaps.length];

  const uniformStepMm = findUniformStepMm(gaps, first);
  const approximateStepMm = uniformStepMm ?? (gaps.length ? percentile(gaps, 0) : 1);
  const steps = Math.round(extentMm / approximateStepMm);
  if (steps > MAX_SLICE_COUNT) return undefined;
  const stepMm = steps ? extentMm / steps : approximateStepMm;
  const spans = uniformStepMm
    ? depthsMm.map((depth): SliceSpan => [Math.round(depth / stepMm), Math.round(depth / stepMm)])
    : computeNonUniformSpans(depthsMm, stepMm, first.thicknessMm);

  // A grid needs a slice step, so a single frame gets a second plane temporarily.
  const step = steps ? scale(offsets[gaps.length], 1 / steps) : scale(normal, stepMm);
  const planes = Array.from({ length: Math.max(steps, 1) + 1 }, (_, index) => ({
    ...first,
    placement: { ...first.placement, position: addScaled(first.placement.position, step, index) },
  }));
  const { grid, warnings } = computeStackGeometry(planes);
  const uneven = createDiagnostic('dicom.segmentation-uneven-spacing');
  return {
    frames: [positions.flat()],
    spans: positions.flatMap((coincident, index) => coincident.map(() => spans[index])),
    geometry: { grid: { ...grid, shape: [first.columns, first.rows, steps + 1] }, warnings },
    warnings: uniformStepMm || !steps ? warnings : [...warnings, uneven],
  };
}
