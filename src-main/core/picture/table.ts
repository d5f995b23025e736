import { createCanvas, type Canvas } from './canvas';
import { CAPTION_STYLE, type CaptionLine } from './caption';
import { drawText } from './text';

/** The first column is this many times as wide as each of the others. */
const FIRST_COLUMN_WIDTH = 2;

/** The picture above a table. The first column is aligned left, and the others right. */
export function addTable(picture: Canvas, rows: readonly (readonly CaptionLine[])[]): Canvas {
  const { textSizePx, lineHeightPx, marginPx, backgroundGrey } = CAPTION_STYLE;
  const canvas = createCanvas(
    picture.width,
    picture.height + marginPx + rows.length * lineHeightPx,
  );
  canvas.data.fill(backgroundGrey).set(picture.data);
  rows.forEach((cells, row) => {
    const columnWidthPx = (picture.width - 2 * marginPx) / (cells.length - 1 + FIRST_COLUMN_WIDTH);
    const y = picture.height + marginPx + (row + 0.5) * lineHeightPx;
    cells.forEach(({ text, colour }, column) => {
      const x = marginPx + (column === 0 ? 0 : (column + FIRST_COLUMN_WIDTH) * columnWidthPx);
      drawText(canvas, text, [x, y], {
        sizePx: textSizePx,
        colour,
        align: column === 0 ? 'left' : 'right',
      });
    });
  });
  return canvas;
}
