import { TABLE_SIZE, createColourTable, type ColourMap } from '../theme/colours';
import type { GreyWindow } from './grey-window';
import { getLabelColour } from './label-colours';
import type { PlacedVolume, Raster } from './sample-section';

/** A colour-mapped layer. Values whose magnitude is below `threshold` are transparent. */
export interface ColourLayer extends PlacedVolume {
  readonly kind: 'colour';
  readonly colourMap: ColourMap;
  readonly range: readonly [number, number];
  readonly threshold?: number;
  /** Values below this are transparent too. */
  readonly minimum?: number;
  readonly opacity?: number;
  /** It is taken through the thick slab, as the scan under it is. */
  readonly followsSlab?: boolean;
  /** With a name, the status bar gives its value. */
  readonly name?: string;
}

/** A label map, with one colour for each label and an opaque outline. */
export interface LabelLayer extends PlacedVolume, Pick<ColourLayer, 'opacity' | 'name'> {
  readonly kind: 'labels';
  readonly outlined?: boolean;
  /** Where its colours begin, so that two maps do not share them. */
  readonly firstColour?: number;
}

/**
 * A second grey volume. `fusion` shows the first in orange and the second in blue, so that where
 * they agree is grey. `swap` shows the second alone.
 */
export interface ComparisonLayer extends PlacedVolume {
  readonly kind: 'fusion' | 'checker' | 'swap';
  /** The volume's own window when absent. */
  readonly window?: GreyWindow;
  /** Set by the view. Both volumes need the same interpolation, or its effect looks like a difference. */
  readonly interpolated?: PlacedVolume;
}

export type Layer = ColourLayer | LabelLayer | ComparisonLayer;

const DEFAULT_OPACITY = 0.7;
const CHECKER_SQUARES = 10;

export function paintGrey(pixels: Uint8ClampedArray, values: Float32Array, grey: GreyWindow): void {
  const words = new Uint32Array(pixels.buffer);
  const black = grey.level - grey.width / 2;
  const gain = 255 / grey.width;
  for (let i = 0; i < values.length; i++) {
    const level = (values[i] - black) * gain;
    const byte = level > 0 ? (level < 255 ? (level + 0.5) | 0 : 255) : 0;
    words[i] = 0xff000000 | (byte * 0x010101);
  }
}

export function paintColours(
  pixels: Uint8ClampedArray,
  values: ArrayLike<number>,
  layer: Omit<ColourLayer, 'volume'>,
): void {
  const { colourMap, range, threshold = 0, minimum = -Infinity, opacity = DEFAULT_OPACITY } = layer;
  const table = createColourTable(colourMap);
  const gain = (TABLE_SIZE - 1) / (range[1] - range[0] || 1);
  for (let i = 0; i < values.length; i++) {
    if (!(Math.abs(values[i]) >= threshold && values[i] >= minimum)) continue;
    const entry =
      3 * Math.round(Math.min(TABLE_SIZE - 1, Math.max(0, (values[i] - range[0]) * gain)));
    for (let c = 0; c < 3; c++)
      pixels[4 * i + c] += (table[entry + c] - pixels[4 * i + c]) * opacity;
    pixels[4 * i + 3] = 255;
  }
}

export function paintLabels(
  pixels: Uint8ClampedArray,
  values: Float32Array,
  { volume, outlined, firstColour = 0, opacity = DEFAULT_OPACITY }: LabelLayer,
  { columns }: Raster,
): void {
  const colours = new Map(
    volume.labels?.map((label, index) => [Math.fround(label), getLabelColour(firstColour + index)]),
  );
  const [fill, edge] = outlined ? [0, 1] : [opacity, Math.min(1, 2.5 * opacity)];
  for (let i = 0; i < values.length; i++) {
    const label = values[i];
    const colour = label ? colours.get(label) : undefined;
    if (!colour) continue;
    const differs = (step: number): boolean => (values[i + step] ?? label) !== label;
    const fraction =
      differs(-1) || differs(1) || differs(-columns) || differs(columns) ? edge : fill;
    for (let c = 0; c < 3; c++) pixels[4 * i + c] += (colour[c] - pixels[4 * i + c]) * fraction;
  }
}

/** Combines two grey pictures into the first. */
export function paintComparison(
  pixels: Uint8ClampedArray,
  second: Uint8ClampedArray,
  { kind }: ComparisonLayer,
  { columns, rows }: Raster,
): void {
  const square = Math.min(columns, rows) / CHECKER_SQUARES;
  for (let row = 0, index = 0; row < rows; row++) {
    const band = Math.floor((row + 0.5 - rows / 2) / square);
    for (let column = 0; column < columns; column++, index += 4) {
      if (kind === 'fusion') {
        pixels[index + 1] = (pixels[index] + second[index]) >> 1;
        pixels[index + 2] = second[index];
        continue;
      }
      const isOddSquare = (band + Math.floor((column + 0.5 - columns / 2) / square)) & 1;
      if (kind === 'swap' || isOddSquare)
        pixels[index] = pixels[index + 1] = pixels[index + 2] = second[index];
    }
  }
}
