import { parseHexColour, type Rgb } from '../theme/colours';

/** Far apart from each other, from grey, and from the plane's amber. */
const FIRST_COLOURS = [
  ...['#ff3b4e', '#2fd05f', '#3d8bff', '#f2ee3a', '#e05cff', '#25dbe0'],
  ...['#ff8c2e', '#9a7bff', '#b4f06a', '#ff9ec4', '#0f9b8a', '#b9713d'],
].map(parseHexColour);
const GOLDEN_ANGLE_DEG = 137.508;

/**
 * The colour of the label at `index`. After the fixed palette, hues advance by the golden angle.
 */
export function getLabelColour(index: number): Rgb {
  if (index < FIRST_COLOURS.length) return FIRST_COLOURS[index];
  const sixth = ((index * GOLDEN_ANGLE_DEG) % 360) / 60;
  const bright = 255 - 45 * (index % 3);
  const saturation = index % 2 ? 0.85 : 0.55;
  const channel = (offset: number): number => {
    const turn = (offset + sixth) % 6;
    return Math.round(bright * (1 - saturation * Math.max(0, Math.min(turn, 4 - turn, 1))));
  };
  return [channel(5), channel(3), channel(1)];
}
