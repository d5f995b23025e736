import { createAffine } from '@shared/geometry/affine';
import type { Plane } from '@shared/geometry/plane';
import { add, cross, normalise, scale } from '@shared/geometry/vector';
import type { Shift } from '@shared/results/midline-result';
import type { Volume } from '../volume/volume';
import { tileCanvases, type Canvas, type PixelPoint } from './canvas';
import { drawPolyline } from './shapes';
import {
  createPictureSource,
  drawPanelMarks,
  drawScaleBar,
  drawSlices,
  projectToPanel,
  type SlicePanel,
} from './slice-panel';
import { drawText } from './text';

const PANEL_SIZE_PX = 560;
/** For an adult: the widths of the whole slice and of the enlarged part. */
const OVERVIEW_FIELD_MM = 230;
const DETAIL_FIELD_MM = 80;
const TICK_HALF_LENGTH_PX = 7;
const LABEL_OFFSET_PX = 12;

export const SHIFT_COLOURS = {
  falx: [255, 196, 0],
  traced: [70, 215, 235],
  calliper: [255, 90, 120],
} as const;

export type DrawnShift = Pick<Shift, 'shiftMm' | 'falx' | 'traced' | 'calliper' | 'up'>;

function drawShift(panel: SlicePanel, { falx, traced, calliper, shiftMm }: DrawnShift): void {
  const { canvas } = panel;
  const [falxPoints, tracedPoints, ends] = [falx, traced, calliper].map((points) =>
    points.map((point) => projectToPanel(panel, point)),
  );
  drawPolyline(canvas, tracedPoints, { colour: SHIFT_COLOURS.traced, widthPx: 1.5, opacity: 0.85 });
  drawPolyline(canvas, falxPoints, { colour: SHIFT_COLOURS.falx, widthPx: 1.5, opacity: 0.85 });
  const colour = SHIFT_COLOURS.calliper;
  const ticks = ends.map(([x, y]): PixelPoint[] => [
    [x, y - TICK_HALF_LENGTH_PX],
    [x, y + TICK_HALF_LENGTH_PX],
  ]);
  for (const points of [ends, ...ticks]) drawPolyline(canvas, points, { colour, widthPx: 2.5 });
  const labelX = Math.max(ends[0][0], ends[1][0]) + LABEL_OFFSET_PX;
  drawText(canvas, `${shiftMm.toFixed(1)} mm`, [labelX, ends[1][1]], {
    sizePx: 22,
    colour,
    hasHalo: true,
  });
}

/** The slice in which the shift was measured, whole and enlarged, with the calliper. */
export function drawShiftPanels(
  volume: Volume,
  plane: Plane,
  shift: DrawnShift,
  areSidesUncertain: boolean,
): Canvas {
  const source = createPictureSource(volume, DETAIL_FIELD_MM / PANEL_SIZE_PX, areSidesUncertain);
  const anterior = normalise(cross(shift.up, plane.normal));
  const worldFromFrame = createAffine<'aligned', 'world'>(
    cross(anterior, shift.up),
    anterior,
    shift.up,
  );
  const fields = [
    { centre: scale(add(...shift.falx), 0.5), fieldMm: OVERVIEW_FIELD_MM },
    { centre: scale(add(...shift.calliper), 0.5), fieldMm: DETAIL_FIELD_MM },
  ];
  const slices = fields.map((field) => ({ view: 'axial' as const, worldFromFrame, ...field }));
  const tiles = drawSlices(source, slices, PANEL_SIZE_PX).map((panel) => {
    drawShift(panel, shift);
    drawPanelMarks(panel);
    drawScaleBar(panel);
    return panel.canvas;
  });
  return tileCanvases(tiles, tiles.length);
}
