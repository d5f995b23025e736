import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import {
  RAS_FROM_LPS,
  composeAffines,
  invertAffine,
  transformPoint,
} from '@shared/geometry/affine';
import type { Grid } from '@shared/geometry/grid';
import { vec3 } from '@shared/geometry/vector';
import { TAG } from '../header/attributes';
import {
  getElementNumber,
  getElementNumbers,
  getElementText,
  getSequenceItems,
} from '../header/data-set';
import type { DataSet } from '../header/data-set';
import { readSliceHeader } from '../header/slice-header';
import { getCornerRange } from '../stack/lattice';
import type { SliceStack } from '../stack/stack';
import { buildLabelMap, type SegmentDescription, type SegmentLabelMap } from './label-map';
import { rasteriseContours, type Contour } from './rasterise-contours';
import { readSegmentNames } from './segment-names';

const ROI_ATTRIBUTES = { sequence: TAG.rois, number: TAG.roiNumber, name: TAG.roiName };
/** Planning systems round contour coordinates, so a planar contour may span this many slices. */
const MAX_CONTOUR_SLICE_SPAN = 0.5;

/** ROI numbers are the labels, unless one is outside the range of 16-bit labels. */
function assignLabels(roiNumbers: readonly number[]): Map<number, number> {
  const areValid = roiNumbers.every(
    (number) => Number.isInteger(number) && number > 0 && number < 2 ** 16,
  );
  return new Map(roiNumbers.map((number, index) => [number, areValid ? number : index + 1]));
}

function readContours(roiContour: DataSet, roiNumber: number, grid: Grid): Contour[] {
  const voxelFromLps = composeAffines(invertAffine(grid.affine), RAS_FROM_LPS);
  return getSequenceItems(roiContour, TAG.contours).flatMap((item) => {
    if (!getElementText(item, TAG.contourData)) return [];
    const coordinates = getElementNumbers(item, TAG.contourData, Infinity);
    if (coordinates.length === 0 || coordinates.length % 3 !== 0) {
      throw new InputError(createDiagnostic('dicom.invalid-contour', { roiNumber }));
    }
    const points = Array.from({ length: coordinates.length / 3 }, (_, index) =>
      transformPoint(
        voxelFromLps,
        vec3((axis) => coordinates[3 * index + axis]),
      ),
    );
    const isClosed = getElementText(item, TAG.contourType)?.startsWith('CLOSED') ?? true;
    const [minK, maxK] = getCornerRange(points, 2);
    const sliceSpan = maxK - minK;
    if (isClosed && sliceSpan > MAX_CONTOUR_SLICE_SPAN) {
      throw new InputError(
        createDiagnostic('dicom.contour-not-in-slice', { roiNumber, sliceSpan }),
      );
    }
    return { points, isClosed };
  });
}

const extendsBeyond = ({ shape }: Grid, { points }: Contour): boolean =>
  points.some((point) =>
    point.some((coordinate, axis) => coordinate < -0.75 || coordinate > shape[axis] - 0.25),
  );

const listLabels = (
  segments: readonly SegmentDescription[],
): { labels: number[]; names: string[] } => ({
  labels: segments.map(({ label }) => label),
  names: segments.map(({ name }) => name),
});

/** The labels that the structures of a structure set get. */
export async function readStructureLabels({ frames: [[slice]] }: SliceStack): Promise<number[]> {
  const names = await readSegmentNames(readSliceHeader(slice), ROI_ATTRIBUTES);
  return [...assignLabels([...names.keys()]).values()];
}

/** Reads an RT structure set as a label map on the grid of `stack`. */
export async function readStructureSet(stack: SliceStack): Promise<SegmentLabelMap> {
  const { frames, geometry, selectedSegment } = stack;
  const { grid } = geometry;
  const [[slice]] = frames;
  const names = await readSegmentNames(readSliceHeader(slice), ROI_ATTRIBUTES);
  // The header is read again, since its buffer may have been reused during the await.
  const itemsByRoi = Map.groupBy(
    getSequenceItems(readSliceHeader(slice), TAG.roiContours),
    (item) => getElementNumber(item, TAG.referencedRoiNumber) ?? 0,
  );
  const segments = [...assignLabels([...new Set([...names.keys(), ...itemsByRoi.keys()])])]
    .filter(([, label]) => label === (selectedSegment ?? label))
    .map(([roiNumber, label]) => {
      const items = itemsByRoi.get(roiNumber) ?? [];
      const contours = items.flatMap((item) => readContours(item, roiNumber, grid));
      const colour = getElementNumbers(items[0], TAG.roiColour);
      return {
        label,
        name: names.get(roiNumber) ?? '',
        colour: colour.length === 3 ? colour : undefined,
        runs: rasteriseContours(contours, geometry),
        isClipped: contours.some((contour) => extendsBeyond(grid, contour)),
      };
    });

  const drawn = segments.filter(({ runs }) => runs.length > 0);
  const labelMap = buildLabelMap(drawn, grid);
  const warnings = (
    [
      ['dicom.structure-set-rasterised', drawn],
      ['dicom.clipped-structures', drawn.filter(({ isClipped }) => isClipped)],
      ['dicom.empty-structures', segments.filter(({ runs }) => runs.length === 0)],
    ] as const
  ).flatMap(([code, listed]) => (listed.length ? createDiagnostic(code, listLabels(listed)) : []));
  return { ...labelMap, warnings: [...warnings, ...labelMap.warnings] };
}
