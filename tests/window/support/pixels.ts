import type { Locator } from '@playwright/test';
import { decode } from 'fast-png';

export type Box = Record<'x' | 'y' | 'width' | 'height', number>;
export type ColourPredicate = (red: number, green: number, blue: number) => boolean;

/** Brighter than any text, so only an image's own pixels count. */
export const isWhite: ColourPredicate = (...rgb) => rgb.every((level) => level >= 250);

/** The horizontal position, from 0 to 1, of each matching pixel in a PNG or in `box`. */
export function findPixelColumns(png: Uint8Array, matchesColour: ColourPredicate, box?: Box) {
  const { data, channels, ...size } = decode(png);
  const { x = 0, y = 0, width, height } = box ?? size;
  const found: number[] = [];
  for (let row = Math.ceil(y); row < y + height; row++) {
    for (let column = Math.ceil(x); column < x + width; column++) {
      const offset = (row * size.width + column) * channels;
      if (matchesColour(data[offset], data[offset + 1], data[offset + 2]))
        found.push((column - x) / width);
    }
  }
  return found;
}

export const computeMean = (values: number[]) => values.reduce((a, b) => a + b, 0) / values.length;

export async function getElementCentre(element: Locator) {
  const { x, y, width, height } = (await element.boundingBox())!;
  return { x: x + width / 2, y: y + height / 2 };
}

/** The fraction of a view's pixels that are not grey: the cortex, or a finding. */
export async function measureColouredFraction(pane: Locator) {
  const { data, channels } = decode(await pane.screenshot());
  let coloured = 0;
  for (let offset = 0; offset < data.length; offset += channels)
    coloured += Number(Math.abs(data[offset] - data[offset + 2]) > 25);
  return (coloured * channels) / data.length;
}
