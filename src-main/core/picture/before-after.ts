import {
  createIdentity,
  invertAffine,
  getColumn,
  type Affine,
  type Space,
} from '@shared/geometry/affine';
import { createPlaneAlignment, type Plane } from '@shared/geometry/plane';
import { dot } from '@shared/geometry/vector';
import type { Volume } from '../volume/volume';
import { tileCanvases, type Canvas, type Colour } from './canvas';
import { drawPolyline } from './shapes';
import { createPictureSource, drawPanelMarks, drawSlices, type SlicePanel } from './slice-panel';

/** The width of a panel, for an adult. */
const FIELD_MM = 260;
const PLANE_COLOUR: Colour = [255, 196, 0];

/** The plane's intersection with a panel that is centred on the plane's point. */
function drawPlaneLine({ canvas, grid }: SlicePanel, { normal }: Plane): void {
  const [normalX, normalY] = [0, 1].map((axis) => dot(normal, getColumn(grid.affine, axis)));
  const factor = canvas.width / (Math.hypot(normalX, normalY) || 1);
  const middle = canvas.width / 2;
  const ends = [-factor, factor].map(
    (length) => [middle - normalY * length, middle + normalX * length] as const,
  );
  drawPolyline(canvas, ends, {
    colour: PLANE_COLOUR,
    widthPx: Math.max(1, canvas.width / 300),
    opacity: 0.85,
  });
}

/** Axial above coronal, as scanned beside straightened, each with the plane as a line. */
export function drawBeforeAndAfter(
  volume: Volume,
  plane: Plane,
  pitchDeg: number,
  sizePx: number,
): Canvas {
  const source = createPictureSource(volume, FIELD_MM / sizePx);
  const frames: [title: string, worldFromFrame: Affine<Space, 'world'>][] = [
    ['Before', createIdentity<'world'>()],
    ['After', invertAffine(createPlaneAlignment(plane, pitchDeg))],
  ];
  const slices = (['axial', 'coronal'] as const).flatMap((view) =>
    frames.map(([title, worldFromFrame]) => ({
      title,
      view,
      worldFromFrame,
      centre: plane.point,
      fieldMm: FIELD_MM,
    })),
  );
  const tiles = drawSlices(source, slices, sizePx).map((panel, index) => {
    drawPlaneLine(panel, plane);
    drawPanelMarks(panel, slices[index].title);
    return panel.canvas;
  });
  return tileCanvases(tiles, frames.length);
}
