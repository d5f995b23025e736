// The outlines of Inter, from `scripts/make-font.mjs`. A picture does not depend on the system's fonts.
import type { PixelPoint } from './canvas';
import inter from './inter.json';
import type { PictureContour } from './shapes';

/** All lengths are in font units, with y upwards. */
interface Glyph {
  readonly advanceWidth: number;
  /** A contour is a list of segments, each with the x and y of its control points and its end. */
  readonly contours: readonly (readonly (readonly number[])[])[];
  /** What is added to `advanceWidth` if the next character is one of `before`. */
  readonly kerning: readonly { readonly units: number; readonly before: string }[];
}

interface Font {
  readonly unitsPerEm: number;
  readonly capHeight: number;
  readonly missingGlyph: Glyph;
  readonly glyphs: Readonly<Partial<Record<string, Glyph>>>;
}

export interface TextLayout {
  /** Each glyph, with the x of its origin. */
  readonly glyphs: readonly { readonly glyph: Glyph; readonly x: number }[];
  readonly width: number;
}

export const FONT: Font = inter;

const SEGMENTS_PER_CURVE = 5;

export function layOutText(text: string): TextLayout {
  const characters = [...text.normalize()];
  let width = 0;
  const glyphs = characters.map((character, index) => {
    const glyph = FONT.glyphs[character] ?? FONT.missingGlyph;
    const next = characters.at(index + 1);
    const kerning = next ? glyph.kerning.find(({ before }) => before.includes(next)) : undefined;
    const x = width;
    width += glyph.advanceWidth + (kerning?.units ?? 0);
    return { glyph, x };
  });
  return { glyphs, width };
}

/** De Casteljau's algorithm, for a Bézier curve of any degree. */
function evaluateBezier(controls: PictureContour, t: number): PixelPoint {
  if (controls.length === 1) return controls[0];
  const reduced = controls.slice(1).map(([x, y], index): PixelPoint => {
    const [previousX, previousY] = controls[index];
    return [previousX + t * (x - previousX), previousY + t * (y - previousY)];
  });
  return evaluateBezier(reduced, t);
}

function flattenContour(segments: Glyph['contours'][number]): PictureContour {
  const contour: PixelPoint[] = [];
  for (const segment of segments) {
    const points = Array.from({ length: segment.length / 2 }, (_, index): PixelPoint => [
      segment[2 * index],
      segment[2 * index + 1],
    ]);
    if (points.length === 1) {
      contour.push(points[0]);
      continue;
    }
    const controls = [contour[contour.length - 1], ...points];
    for (let step = 1; step <= SEGMENTS_PER_CURVE; step++) {
      contour.push(evaluateBezier(controls, step / SEGMENTS_PER_CURVE));
    }
  }
  return contour;
}

const polygonCache = new Map<Glyph, PictureContour[]>();

/** A glyph's outline as polygons. */
export const getGlyphPolygons = (glyph: Glyph): readonly PictureContour[] =>
  polygonCache.getOrInsertComputed(glyph, () => glyph.contours.map(flattenContour));
