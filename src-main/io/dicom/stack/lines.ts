import {
  distance,
  dot,
  subtract,
  vec3,
  addScaled,
  scale,
  type Vec3,
} from '@shared/geometry/vector';
import { median } from '../../../core/statistics';
import type { DicomSlice } from '../header/slice';
import { getSliceNormal, type SlicePlacement } from '../header/placement';

export type PlacedSlice = DicomSlice & { readonly placement: SlicePlacement };
/** A slice's placement and size, without pixels. */
export type SlicePlane = Pick<PlacedSlice, 'placement' | 'columns' | 'rows'>;

/** Positions are rounded, by some scanners to a tenth of a millimetre. */
export const POSITION_ROUNDING_MM = 0.1;

/** An upper bound on the slabs that one series has side by side. */
const MAX_LINE_COUNT = 32;

/** The groups of `Map.groupBy`, in order of their first item. */
export const groupIntoArrays = <T>(items: readonly T[], getKey: (item: T) => unknown): T[][] => [
  ...Map.groupBy(items, getKey).values(),
];

/** True when one affine would place both slices' far corners to within half a pixel. */
function areParallel(a: PlacedSlice, b: PlacedSlice): boolean {
  const p = a.placement;
  const q = b.placement;
  const getDrift = (axis: 'across' | 'down'): number =>
    distance(scale(p[axis], p[`${axis}Mm`]), scale(q[axis], q[`${axis}Mm`])) / p[`${axis}Mm`];
  const maxDrift = Math.min(0.5 / Math.max(a.columns, a.rows), 0.002);
  return getDrift('across') < maxDrift && getDrift('down') < maxDrift;
}

/** Slices of one size, kind, orientation and pixel spacing. */
export function groupParallelSlices(slices: readonly PlacedSlice[]): PlacedSlice[][] {
  return groupIntoArrays(slices, ({ columns, rows, kind }) => `${columns} ${rows} ${kind}`).flatMap(
    (group) => {
      const representatives: PlacedSlice[] = [];
      return groupIntoArrays(
        group,
        (slice) =>
          representatives.find((representative) => areParallel(representative, slice)) ??
          representatives[representatives.push(slice) - 1],
      );
    },
  );
}

/** Groups parallel slices by their position along the normal, in ascending order. */
export function groupByPosition(slices: readonly PlacedSlice[]): PlacedSlice[][] {
  const { placement } = slices[0];
  const normal = getSliceNormal(placement);
  const getDepthMm = (slice: PlacedSlice): number => dot(slice.placement.position, normal);
  const toleranceMm = Math.min(placement.acrossMm, placement.downMm, 1) / 25;
  let start = -Infinity;
  const sorted = [...slices].sort((a, b) => getDepthMm(a) - getDepthMm(b));
  return groupIntoArrays(sorted, (slice) =>
    getDepthMm(slice) - start > toleranceMm ? (start = getDepthMm(slice)) : start,
  );
}

/**
 * A line through the slices' first pixels. With a tilted gantry, it is not parallel to the normal.
 */
interface Line {
  readonly through: Vec3;
  /** The displacement per millimetre along the normal. */
  readonly slope: Vec3;
}

const getMedianVector = (vectors: readonly Vec3[]): Vec3 =>
  vec3((i) => median(vectors.map((v) => v[i])));

/** The median rejects outliers, and a long stride reduces the effect of rounded positions. */
function estimateSlope(points: readonly Vec3[], normal: Vec3, stride: number): Vec3 {
  const steps = points.slice(stride).map((point, index) => subtract(point, points[index]));
  return steps.length ? getMedianVector(steps.map((v) => scale(v, 1 / dot(v, normal)))) : normal;
}

/** The slices on the line that passes through the most slices. */
function selectCollinearSlices(slices: readonly PlacedSlice[]): PlacedSlice[] {
  const { placement } = slices[0];
  const normal = getSliceNormal(placement);
  const points = groupByPosition(slices).map(([first]) => first.placement.position);
  const projectToFirstPlane = (point: Vec3, slope: Vec3): Vec3 =>
    addScaled(point, slope, -dot(subtract(point, points[0]), normal));
  const selectSlicesNearLine = ({ through, slope }: Line, mm: number): PlacedSlice[] =>
    slices.filter(
      (slice) =>
        distance(
          projectToFirstPlane(slice.placement.position, slope),
          projectToFirstPlane(through, slope),
        ) < mm,
    );
  const toleranceMm = Math.max(placement.acrossMm / 2, 3 * POSITION_ROUNDING_MM);

  const slope = estimateSlope(points, normal, Math.ceil(points.length / 3));
  const medianLine = {
    slope,
    through: getMedianVector(points.map((point) => projectToFirstPlane(point, slope))),
  };
  if (selectSlicesNearLine(medianLine, toleranceMm).length === slices.length) return [...slices];

  // Long strides span two blocks with different centres, and give a line that fits neither.
  const slopes = [
    normal,
    ...[1, Math.ceil(points.length / 8)].map((n) => estimateSlope(points, normal, n)),
  ];
  const anchors = [0.5, 0, 1, 0.25, 0.75].map(
    (fraction) => points[Math.round(fraction * (points.length - 1))],
  );
  const lines = [
    medianLine,
    ...slopes.flatMap((slope) => anchors.map((through) => ({ slope, through }))),
  ];
  const support = lines.map((line) => selectSlicesNearLine(line, 2 * POSITION_ROUNDING_MM).length);
  return selectSlicesNearLine(lines[support.indexOf(Math.max(...support))], toleranceMm);
}

/** Groups parallel slices by the line that their first pixels lie on. */
export function groupCollinearSlices(slices: readonly PlacedSlice[]): PlacedSlice[][] {
  const lines: PlacedSlice[][] = [];
  let remaining = slices;
  while (remaining.length > 0) {
    const line = new Set(selectCollinearSlices(remaining));
    // No line has enough slices, and continuing the search would take quadratic time.
    if (line.size < remaining.length / MAX_LINE_COUNT)
      return [...lines, ...remaining.map((slice) => [slice])];
    lines.push([...line]);
    remaining = remaining.filter((slice) => !line.has(slice));
  }
  return lines;
}
