import type { Canvas, Colour, PixelPoint } from './canvas';
import { FONT, getGlyphPolygons, layOutText } from './font';
import { paintCoverage, rasteriseContours } from './shapes';

export interface TextStyle {
  readonly sizePx: number;
  readonly colour: Colour;
  /** Which part of the text is at the given x. The default is `left`. */
  readonly align?: keyof typeof ALIGNMENT_FRACTIONS;
  /** A black outline, which keeps the text legible on a bright image. */
  readonly hasHalo?: boolean;
}

const ALIGNMENT_FRACTIONS = { left: 0, centre: 0.5, right: 1 };
const HALO_COLOUR: Colour = [0, 0, 0];
const HALO_OFFSETS: readonly PixelPoint[] = [
  [-1, -1],
  [1, -1],
  [-1, 1],
  [1, 1],
];

export const measureTextWidth = (text: string, sizePx: number): number =>
  (layOutText(text).width * sizePx) / FONT.unitsPerEm;

/** Draws one line, with its capitals centred vertically on `y`. */
export function drawText(canvas: Canvas, text: string, [x, y]: PixelPoint, style: TextStyle): void {
  const { sizePx, colour, align = 'left', hasHalo } = style;
  const pixelsPerUnit = sizePx / FONT.unitsPerEm;
  const { glyphs, width } = layOutText(text);
  // A baseline on a pixel boundary keeps horizontal strokes sharp.
  const baseline = Math.round(y + (FONT.capHeight * pixelsPerUnit) / 2);
  const coverages = glyphs.map(({ glyph, x: originUnits }) => {
    const penUnits = originUnits - ALIGNMENT_FRACTIONS[align] * width;
    const toPixel = ([u, v]: PixelPoint): PixelPoint => [
      x + (penUnits + u) * pixelsPerUnit,
      baseline - v * pixelsPerUnit,
    ];
    return rasteriseContours(
      canvas,
      getGlyphPolygons(glyph).map((contour) => contour.map(toPixel)),
    );
  });
  for (const [dx, dy] of hasHalo ? HALO_OFFSETS : []) {
    for (const { left, top, ...coverage } of coverages) {
      paintCoverage(canvas, { ...coverage, left: left + dx, top: top + dy }, HALO_COLOUR);
    }
  }
  for (const coverage of coverages) paintCoverage(canvas, coverage, colour);
}
