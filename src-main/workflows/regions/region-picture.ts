import { invertAffine, transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { scale, add, vec3 } from '@shared/geometry/vector';
import { TEMPLATE_REGIONS } from '@shared/results/region-labels';
import type { RegionResult, RegionRow } from '@shared/results/region-result';
import type { Canvas, Colour } from '../../core/picture/canvas';
import { addCaption, type CaptionLine } from '../../core/picture/caption';
import { drawLabelPanels, type LabelSlice } from '../../core/picture/label-panels';
import { addTable } from '../../core/picture/table';
import type { LabelVolume } from '../../core/registration/displacement-field';
import { percentile } from '../../core/statistics';
import { isHounsfield } from '../../core/volume/hounsfield';
import { sampleVoxelIndices } from '../../core/volume/masks';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import { encodePng } from '../../io/results/png';
import type { Scan } from '../../io/scans/scan';
import { createPlainLine, createVerdictLines, hasUncertainSides } from '../export/result-picture';

const REGION_COLOURS: Readonly<Partial<Record<string, Colour>>> = {
  'frontal lobe': [240, 95, 90],
  'parietal lobe': [90, 200, 110],
  'temporal lobe': [80, 150, 255],
  'occipital lobe': [250, 205, 70],
  'cingulate gyrus': [190, 120, 255],
  insula: [255, 150, 50],
  'cerebral white matter': [235, 225, 200],
  thalamus: [0, 190, 170],
  caudate: [170, 235, 70],
  putamen: [255, 90, 210],
  pallidum: [110, 100, 255],
  hippocampus: [255, 250, 110],
  amygdala: [140, 255, 220],
  'ventral diencephalon': [190, 70, 70],
  'lateral ventricle': [70, 220, 255],
  cerebellum: [200, 145, 90],
};
const OTHER_LABELS = { text: 'other labels', colour: [160, 160, 175] } as const;
const SAMPLE_COUNT = 5000;

/** Each slice lies at a quantile of the labelled voxels along its normal. */
const SLICE_QUANTILES = [
  { view: 'axial', axis: 2, quantiles: [0.1, 0.3, 0.5, 0.8] },
  { view: 'coronal', axis: 1, quantiles: [0.45, 0.7] },
] as const;

/** The slices, and the plane with its point at the centroid of the labels. */
function selectSlices(
  labels: LabelVolume,
  normal: Plane['normal'],
): { plane: Plane; slices: LabelSlice[] } {
  const points = Array.from(
    sampleVoxelIndices(labels, SAMPLE_COUNT, (index) => labels.data[index] > 0),
    (index) => transformPoint(labels.affine, unravelIndex(labels, index)),
  );
  const plane = { normal, point: scale(points.reduce(add), 1 / points.length) };
  const alignedFromWorld = createPlaneAlignment(plane);
  const alignedPoints = points.map((point) => transformPoint(alignedFromWorld, point));
  const slices = SLICE_QUANTILES.flatMap(({ view, axis, quantiles }) =>
    quantiles.map((quantile) => {
      const positionMm = percentile(
        alignedPoints.map((point) => point[axis]),
        quantile,
      );
      return {
        view,
        through: transformPoint(
          invertAffine(alignedFromWorld),
          vec3((index) => (index === axis ? positionMm : 0)),
        ),
      };
    }),
  );
  return { plane, slices };
}

function formatIndex(index: number | null): string {
  if (index === null) return '';
  const rounded = Number(index.toFixed(1));
  return `${rounded > 0 ? '+' : ''}${rounded.toFixed(1)}%`;
}

function createTableRow({
  name,
  left,
  right,
  volumeIndex,
  meanIndex,
  truncated,
}: RegionRow): CaptionLine[] {
  const volumes = [left, right].map(({ volumeMl }) => volumeMl.toFixed(1));
  const means = [left, right].map(({ mean }) =>
    mean === null ? '' : Math.abs(mean) >= 100 ? mean.toFixed(0) : mean.toPrecision(3),
  );
  return [
    { text: truncated ? `${name} *` : name, colour: REGION_COLOURS[name] ?? OTHER_LABELS.colour },
    ...[...volumes, formatIndex(volumeIndex), ...means, formatIndex(meanIndex)].map(
      createPlainLine,
    ),
  ];
}

/** `labels` must have a labelled voxel. A region has one colour, on both sides and in the table. */
export function drawRegionPicture(
  scan: Scan,
  result: RegionResult,
  labels: LabelVolume,
  closingLines: readonly CaptionLine[],
): Canvas {
  const presentLabels = new Set(labels.data);
  const regions = TEMPLATE_REGIONS.map(({ name, left, right }) => ({
    colour: REGION_COLOURS[name] ?? OTHER_LABELS.colour,
    labels: [...left, ...right].filter((label) => presentLabels.has(label)),
  })).filter((region) => region.labels.length > 0);
  const colours = new Map(
    regions.flatMap(({ colour, labels }) => labels.map((label) => [label, colour] as const)),
  );
  const hasOtherLabels = presentLabels.values().some((label) => label > 0 && !colours.has(label));
  const panels = drawLabelPanels(computeReferenceFrame(scan.volume), {
    // A given label map needs no plane, and is then drawn along the scanner's axes.
    ...selectSlices(labels, result.plane?.normal ?? [1, 0, 0]),
    overlay: {
      labels,
      getColour: (label) => colours.get(label) ?? OTHER_LABELS.colour,
      fillOpacity: 0.18,
      outlineWidthPx: 1,
    },
    areSidesUncertain: hasUncertainSides(scan),
  });
  const rows = result.regions.filter(({ name }) => REGION_COLOURS[name]);
  const unit = isHounsfield(scan.volume) ? 'HU' : 'mean';
  const heading = [
    'Region',
    'Left mL',
    'Right mL',
    'Index',
    `Left ${unit}`,
    `Right ${unit}`,
    'Index',
  ];
  const table = addTable(panels, [heading.map(createPlainLine), ...rows.map(createTableRow)]);
  const notes = [
    'An index is 200 × (left − right) / (left + right).',
    ...(rows.some(({ truncated }) => truncated)
      ? ['* Part of the region lies outside the scan.']
      : []),
  ];
  return addCaption(
    table,
    [createPlainLine(notes.join(' ')), ...closingLines],
    hasOtherLabels ? [OTHER_LABELS] : [],
  );
}

export const encodeRegionsPng = (
  scan: Scan,
  result: RegionResult,
  labels: LabelVolume,
): Uint8Array =>
  encodePng(drawRegionPicture(scan, result, labels, createVerdictLines(result.quality)));
