// Anti-aliased polygons and lines.
import { clamp } from '@shared/geometry/vector';
import { blendPixel, type Canvas, type Colour, type PixelPoint } from './canvas';

export type PictureContour = readonly PixelPoint[];

/** Coverage is exact along a scan line, and sampled at this many scan lines in each pixel row. */
const SCAN_LINES_PER_ROW = 8;

/** The covered fraction of each pixel of a rectangle, row by row. */
export interface Coverage {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly fractions: Float32Array;
}

interface Crossing {
  readonly x: number;
  readonly direction: number;
}

/** The half-open range of whole pixels that the points span along `axis`, within 0 to `size`. */
function findPixelRange(points: PictureContour, axis: 0 | 1, size: number): [number, number] {
  const values = points.map((point) => point[axis]).filter(Number.isFinite);
  const first = clamp(Math.floor(Math.min(...values)), 0, size);
  return [first, clamp(Math.ceil(Math.max(...values)), first, size)];
}

/** Where the contours cross each scan line of the pixel rows from `top` to `bottom` − 1. */
function findCrossings(
  contours: readonly PictureContour[],
  top: number,
  bottom: number,
): Crossing[][] {
  const lines: Crossing[][] = [];
  for (let line = top * SCAN_LINES_PER_ROW; line < bottom * SCAN_LINES_PER_ROW; line++)
    lines.push([]);
  const findNextLine = (y: number): number =>
    clamp(Math.ceil((y - top) * SCAN_LINES_PER_ROW - 0.5), 0, lines.length);
  for (const contour of contours) {
    contour.forEach(([x0, y0], index) => {
      const [x1, y1] = contour[(index + 1) % contour.length];
      const endLine = findNextLine(Math.max(y0, y1));
      for (let line = findNextLine(Math.min(y0, y1)); line < endLine; line++) {
        const y = top + (line + 0.5) / SCAN_LINES_PER_ROW;
        const x = x0 + ((y - y0) / (y1 - y0)) * (x1 - x0);
        lines[line].push({ x, direction: Math.sign(y1 - y0) });
      }
    });
  }
  return lines;
}

/** The pixels of `canvas` that closed contours cover, by the nonzero winding rule. */
export function rasteriseContours(canvas: Canvas, contours: readonly PictureContour[]): Coverage {
  const points = contours.flat();
  const [left, right] = findPixelRange(points, 0, canvas.width);
  const [top, bottom] = findPixelRange(points, 1, canvas.height);
  const width = right - left;
  const fractions = new Float32Array(width * (bottom - top));
  findCrossings(contours, top, bottom).forEach((crossings, line) => {
    const rowOffset = Math.floor(line / SCAN_LINES_PER_ROW) * width - left;
    let winding = 0;
    let start = left;
    for (const { x: end, direction } of crossings.sort((a, b) => a.x - b.x)) {
      const endPixel = winding === 0 ? left : Math.min(end, right);
      for (let x = Math.max(left, Math.floor(start)); x < endPixel; x++) {
        fractions[rowOffset + x] +=
          (Math.min(end, x + 1) - Math.max(start, x)) / SCAN_LINES_PER_ROW;
      }
      winding += direction;
      start = end;
    }
  });
  return { left, top, width, fractions };
}

export function paintCoverage(
  canvas: Canvas,
  { left, top, width, fractions }: Coverage,
  colour: Colour,
  opacity = 1,
): void {
  for (let index = 0; index < fractions.length; index++) {
    if (fractions[index] === 0) continue;
    const y = top + Math.floor(index / width);
    blendPixel(canvas, left + (index % width), y, colour, opacity * fractions[index]);
  }
}

export const fillContours = (
  canvas: Canvas,
  contours: readonly PictureContour[],
  colour: Colour,
  opacity = 1,
): void => paintCoverage(canvas, rasteriseContours(canvas, contours), colour, opacity);

export interface LineStyle {
  readonly colour: Colour;
  readonly widthPx: number;
  readonly opacity?: number;
}

export function drawPolyline(
  canvas: Canvas,
  points: PictureContour,
  { colour, widthPx, opacity }: LineStyle,
): void {
  const segments = points.slice(1).map(([x1, y1], index): PictureContour => {
    const [x0, y0] = points[index];
    const factor = widthPx / 2 / (Math.hypot(x1 - x0, y1 - y0) || 1);
    const dx = (y0 - y1) * factor;
    const dy = (x1 - x0) * factor;
    return [
      [x0 + dx, y0 + dy],
      [x1 + dx, y1 + dy],
      [x1 - dx, y1 - dy],
      [x0 - dx, y0 - dy],
    ];
  });
  fillContours(canvas, segments, colour, opacity);
}
