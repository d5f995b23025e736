import { createCanvas, type Canvas, type Colour } from './canvas';
import { drawPolyline } from './shapes';
import { drawText, measureTextWidth } from './text';

export interface CaptionLine {
  readonly text: string;
  readonly colour: Colour;
}

const TEXT_SIZE_PX = 20;
const LINE_HEIGHT_PX = 30;
const MARGIN_PX = 18;
const SWATCH_SIZE_PX = 16;
/** Added to the widest entry, for its swatch and the gap to the next column. */
const LEGEND_PADDING_PX = 56;
const LEGEND_TEXT_COLOUR: Colour = [235, 235, 235];
const BACKGROUND_GREY = 24;

export const CAPTION_STYLE = {
  textSizePx: TEXT_SIZE_PX,
  lineHeightPx: LINE_HEIGHT_PX,
  marginPx: MARGIN_PX,
  backgroundGrey: BACKGROUND_GREY,
};

/** Breaks a line between words. A word that is wider than `maxWidthPx` gets a line of its own. */
function wrapLine({ text, colour }: CaptionLine, maxWidthPx: number): CaptionLine[] {
  const [firstWord, ...words] = text.split(' ');
  const rows = [firstWord];
  for (const word of words) {
    const extended = `${rows.at(-1)} ${word}`;
    if (measureTextWidth(extended, TEXT_SIZE_PX) <= maxWidthPx) rows[rows.length - 1] = extended;
    else rows.push(word);
  }
  return rows.map((row) => ({ text: row, colour }));
}

/** The picture above a legend, in columns with a swatch for each entry, and lines of text. */
export function addCaption(
  picture: Canvas,
  lines: readonly CaptionLine[],
  legend: readonly CaptionLine[] = [],
): Canvas {
  const innerWidthPx = picture.width - 2 * MARGIN_PX;
  const rows = lines.flatMap((line) => wrapLine(line, innerWidthPx));
  const columnWidthPx =
    LEGEND_PADDING_PX +
    Math.max(0, ...legend.map(({ text }) => measureTextWidth(text, TEXT_SIZE_PX)));
  const columnCount = Math.max(1, Math.floor(innerWidthPx / columnWidthPx));
  const legendRowCount = Math.ceil(legend.length / columnCount);
  const getRowCentre = (row: number): number =>
    picture.height + MARGIN_PX + (row + 0.5) * LINE_HEIGHT_PX;
  const canvas = createCanvas(
    picture.width,
    picture.height + 2 * MARGIN_PX + (legendRowCount + rows.length) * LINE_HEIGHT_PX,
  );
  canvas.data.fill(BACKGROUND_GREY).set(picture.data);
  legend.forEach(({ text, colour }, index) => {
    const x = MARGIN_PX + (index % columnCount) * columnWidthPx;
    const y = getRowCentre(Math.floor(index / columnCount));
    drawPolyline(
      canvas,
      [
        [x, y],
        [x + SWATCH_SIZE_PX, y],
      ],
      { colour, widthPx: SWATCH_SIZE_PX },
    );
    drawText(canvas, text, [x + 1.5 * SWATCH_SIZE_PX, y], {
      sizePx: TEXT_SIZE_PX,
      colour: LEGEND_TEXT_COLOUR,
    });
  });
  rows.forEach(({ text, colour }, row) =>
    drawText(canvas, text, [MARGIN_PX, getRowCentre(legendRowCount + row)], {
      sizePx: TEXT_SIZE_PX,
      colour,
    }),
  );
  return canvas;
}
