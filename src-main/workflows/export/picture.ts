import type { Plane } from '@shared/geometry/plane';
import { vec3 } from '@shared/geometry/vector';
import { drawBeforeAndAfter } from '../../core/picture/before-after';
import type { Colour } from '../../core/picture/canvas';
import { computeReferenceFrame } from '../../core/volume/reference-frame';
import type { Volume } from '../../core/volume/volume';
import { encodePng } from '../../io/results/png';

/** 64 colours with two bits in each channel, and then 32 greys. */
const PALETTE = Array.from({ length: 96 }, (_, index): Colour =>
  vec3((channel) =>
    index < 64 ? 85 * ((index >> (4 - 2 * channel)) & 3) : Math.round((255 * (index - 64)) / 31),
  ),
);

/** A PNG of four panels: axial and coronal, before and after straightening. */
export function encodeBeforeAfterPng(
  volume: Volume,
  { plane, pitchDeg = 0 }: { plane: Plane; pitchDeg?: number },
  panelPixels = 480,
): Uint8Array {
  return encodePng(drawBeforeAndAfter(computeReferenceFrame(volume), plane, pitchDeg, panelPixels));
}

/** The same panels with a palette of 64 colours and 32 greys, at a quarter of the size. */
export function encodeThumbnailPng(
  volume: Volume,
  { plane, pitchDeg = 0 }: { plane: Plane; pitchDeg?: number },
  panelPixels: number,
): Uint8Array {
  const {
    width,
    height,
    data: rgb,
  } = drawBeforeAndAfter(computeReferenceFrame(volume), plane, pitchDeg, panelPixels);
  const data = new Uint8Array(width * height);
  for (let index = 0; index < data.length; index++) {
    const r = rgb[3 * index];
    const g = rgb[3 * index + 1];
    const b = rgb[3 * index + 2];
    data[index] = r === g && g === b ? 64 + (r >> 3) : 16 * (r >> 6) + 4 * (g >> 6) + (b >> 6);
  }
  return encodePng({ width, height, data }, PALETTE);
}
