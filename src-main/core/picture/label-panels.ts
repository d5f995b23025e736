// Slices with a label map drawn over them.
import { invertAffine, transformPoint, type Point } from '@shared/geometry/affine';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { resample } from '../resample/resample';
import type { Volume } from '../volume/volume';
import { blendPixel, tileCanvases, type Canvas, type Colour } from './canvas';
import {
  createPictureSource,
  drawPanelMarks,
  drawScaleBar,
  drawSlices,
  type SlicePanel,
  type SliceView,
} from './slice-panel';

const PANEL_SIZE_PX = 420;
const COLUMN_COUNT = 3;
/** The width of a panel, for an adult. */
const FIELD_MM = 230;
/** The axis of the aligned frame that is normal to each view. */
const NORMAL_AXES: Readonly<Record<SliceView, number>> = { sagittal: 0, coronal: 1, axial: 2 };

export interface LabelSlice {
  readonly view: SliceView;
  /** A point in the slice. */
  readonly through: Point<'world'>;
  readonly title?: string;
}

export interface LabelOverlay {
  readonly labels: Volume;
  /** A label without a colour is not drawn. */
  readonly getColour: (label: number) => Colour | undefined;
  /** The opacity inside the outlines. */
  readonly fillOpacity: number;
  readonly outlineWidthPx: number;
}

function drawLabelOverlay(
  { canvas, grid }: SlicePanel,
  { labels, getColour, fillOpacity, outlineWidthPx }: LabelOverlay,
): void {
  const { data } = resample(labels, grid, { interpolation: 'nearest', outside: 0 });
  const { width } = canvas;
  const neighbourOffsets = [-1, 1, -width, width].map((step) => step * outlineWidthPx);
  data.forEach((label, index) => {
    const colour = label > 0 ? getColour(label) : undefined;
    if (!colour) return;
    const isOutline = neighbourOffsets.some((offset) => data[index + offset] !== label);
    blendPixel(
      canvas,
      index % width,
      Math.floor(index / width),
      colour,
      isOutline ? 0.9 : fillOpacity,
    );
  });
}

export interface LabelPanelOptions {
  /** The slices are straightened by this plane. */
  readonly plane: Plane;
  readonly slices: readonly LabelSlice[];
  readonly overlay: LabelOverlay;
  readonly areSidesUncertain: boolean;
}

/** The slices in rows of three, each centred on the plane's point. */
export function drawLabelPanels(
  volume: Volume,
  { plane, slices, overlay, areSidesUncertain }: LabelPanelOptions,
): Canvas {
  const source = createPictureSource(volume, FIELD_MM / PANEL_SIZE_PX, areSidesUncertain);
  const alignedFromWorld = createPlaneAlignment(plane);
  const worldFromFrame = invertAffine(alignedFromWorld);
  const planeCentre = transformPoint(alignedFromWorld, plane.point);
  const sliceOptions = slices.map(({ view, through }) => {
    const axis = NORMAL_AXES[view];
    const [x, y, z] = planeCentre.with(axis, transformPoint(alignedFromWorld, through)[axis]);
    const centre = transformPoint(worldFromFrame, [x, y, z]);
    return { view, worldFromFrame, centre, fieldMm: FIELD_MM };
  });
  const tiles = drawSlices(source, sliceOptions, PANEL_SIZE_PX).map((panel, index) => {
    drawLabelOverlay(panel, overlay);
    drawPanelMarks(panel, slices[index].title);
    if (index === 0) drawScaleBar(panel);
    return panel.canvas;
  });
  return tileCanvases(tiles, COLUMN_COUNT);
}
