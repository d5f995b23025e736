/** What is drawn on images and plots. Neighbours differ in lightness, not in hue alone. */
export const COLOURS = {
  plane: '#ffc24b',
  /** The plane's line on skin or bone, where its own colour is too pale. */
  cut: '#ff8a1f',
  automaticPlane: '#5cc8ff',
  crosshair: '#7fd6a8',
  skin: '#c9b5a6',
  bone: '#e3dccb',
  blue: '#5cb3ff',
  orange: '#ff9350',
  green: '#5fd39a',
  purple: '#c39bff',
  red: '#ff6b72',
  grey: '#93a0b2',
  text: '#e6eaf0',
} as const;

export const SERIES_COLOURS = [
  COLOURS.blue,
  COLOURS.orange,
  COLOURS.green,
  COLOURS.purple,
  COLOURS.red,
];

export type Rgb = readonly [number, number, number];

/** `#rrggbb` as three numbers from 0 to 255. */
export function parseHexColour(hex: string): Rgb {
  const bits = parseInt(hex.slice(1), 16);
  return [bits >> 16, (bits >> 8) & 255, bits & 255];
}

/** Evenly spaced colours, from the low end of a range to the high end. */
export type ColourMap = readonly string[];

export const COLOUR_MAPS = {
  viridis: ['#440154', '#414487', '#2a788e', '#22a884', '#7ad151', '#fde725'],
  heat: ['#000004', '#420a68', '#932667', '#dd513a', '#fca50a', '#fcffa4'],
  hot: ['#400000', '#c81400', '#ff7a00', '#ffd21e', '#ffffe0'],
  rainbow: ['#3a1fa8', '#1f7bff', '#19d3c5', '#5ae03c', '#ffe11e', '#ff8519', '#e61414'],
  grey: ['#000000', '#ffffff'],
  diverging: ['#9fe8ff', '#2f8bff', '#20242c', '#ff5a36', '#ffe27a'],
} as const satisfies Record<string, ColourMap>;

export const TABLE_SIZE = 256;

/** A colour map as `TABLE_SIZE` red, green and blue triples. */
export function createColourTable(map: ColourMap): Uint8ClampedArray {
  const stops = map.map(parseHexColour);
  return Uint8ClampedArray.from({ length: TABLE_SIZE * 3 }, (_, index) => {
    const position = (Math.floor(index / 3) / (TABLE_SIZE - 1)) * (stops.length - 1);
    const below = Math.min(Math.floor(position), stops.length - 2);
    const low = stops[below][index % 3];
    const high = stops[below + 1][index % 3];
    return low + (high - low) * (position - below);
  });
}
