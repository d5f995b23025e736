import type { Space } from '@shared/geometry/affine';
import { clamp } from '@shared/geometry/vector';
import { percentile } from '../statistics';
import type { Image, Mask } from '../volume/volume';
import { createCanvas, blendPixel, type Canvas } from './canvas';

const COLUMNS = 3;
/** Small sections are enlarged by a whole factor, to about this size. */
const PANEL_PIXELS = 480;
/** The lower end of the organ's grey range, which distinguishes it from the black background. */
const MIN_ORGAN_GREY = 40;

/** Sections side by side, at one scale and in one grey window, with their second axis upwards. */
export function drawSectionSheet(
  sections: readonly { image: Image<Space>; mask: Mask<Space> }[],
): Canvas {
  const values = sections.flatMap(({ image, mask }) => [
    ...image.data.filter((_, i) => mask.data[i]),
  ]);
  const low = percentile(values, 0.01);
  const high = percentile(values, 0.995);
  const sizes = [0, 1].map((i) => Math.max(...sections.map(({ image }) => image.shape[i])));
  const zoom = Math.max(1, Math.round(PANEL_PIXELS / Math.max(...sizes)));
  const [width, height] = sizes.map((size) => size * zoom);
  const canvas = createCanvas(
    width * Math.min(COLUMNS, sections.length),
    height * Math.ceil(sections.length / COLUMNS),
  );
  sections.forEach(({ image, mask }, panel) => {
    const [nx, ny] = image.shape;
    const left = (panel % COLUMNS) * width + ((width - nx * zoom) >> 1);
    const bottom = Math.floor(panel / COLUMNS) * height + ((height + ny * zoom) >> 1) - 1;
    for (let y = 0; y < ny * zoom; y++) {
      for (let x = 0; x < nx * zoom; x++) {
        const pixel = Math.floor(x / zoom) + nx * Math.floor(y / zoom);
        const fraction = high > low ? clamp((image.data[pixel] - low) / (high - low), 0, 1) : 1;
        const grey = MIN_ORGAN_GREY + (255 - MIN_ORGAN_GREY) * fraction;
        if (mask.data[pixel]) blendPixel(canvas, left + x, bottom - y, [grey, grey, grey]);
      }
    }
  });
  return canvas;
}
