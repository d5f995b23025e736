export type Colour = readonly [red: number, green: number, blue: number];

/** A position in pixels from the top left corner. The first pixel's centre is (0.5, 0.5). */
export type PixelPoint = readonly [x: number, y: number];

/** Rows of red, green and blue bytes, from the top left. */
export interface Canvas {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

export const createCanvas = (width: number, height: number): Canvas => ({
  width,
  height,
  data: new Uint8Array(3 * width * height),
});

/** Blends `colour` into one pixel. A pixel outside the canvas is ignored. */
export function blendPixel(
  canvas: Canvas,
  x: number,
  y: number,
  colour: Colour,
  opacity = 1,
): void {
  if (x < 0 || y < 0 || x >= canvas.width || y >= canvas.height) return;
  const { data } = canvas;
  const offset = 3 * (y * canvas.width + x);
  for (let channel = 0; channel < 3; channel++) {
    data[offset + channel] += (colour[channel] - data[offset + channel]) * opacity;
  }
}

/** Joins canvases of one size into a grid, row by row. */
export function tileCanvases(tiles: readonly Canvas[], columnCount: number): Canvas {
  const { width, height } = tiles[0];
  const canvas = createCanvas(width * columnCount, height * Math.ceil(tiles.length / columnCount));
  tiles.forEach(({ data }, index) => {
    const left = (index % columnCount) * width;
    const top = Math.floor(index / columnCount) * height;
    for (let y = 0; y < height; y++) {
      const row = data.subarray(3 * y * width, 3 * (y + 1) * width);
      canvas.data.set(row, 3 * ((top + y) * canvas.width + left));
    }
  });
  return canvas;
}
