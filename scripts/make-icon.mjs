// Draws assets/icon.png: a head from above, divided by its plane. Packaging derives the other
// formats.
import { writeFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { resolveFromRoot } from './build/paths.mjs';

const SIZE = 1024;

// Each shape is its signed distance, negative inside, on a square from -1 to 1 with y upwards.
const roundedBox = (halfWidth, halfHeight, radius) => (x, y) => {
  const dx = Math.abs(x) - halfWidth + radius;
  const dy = Math.abs(y) - halfHeight + radius;
  return Math.hypot(Math.max(dx, 0), Math.max(dy, 0)) + Math.min(Math.max(dx, dy), 0) - radius;
};
const oval = (cx, cy, rx, ry) => (x, y) =>
  (Math.hypot((x - cx) / rx, (y - cy) / ry) - 1) * Math.min(rx, ry);
const skull = (x, y) => oval(0, -0.03, 0.47, 0.56)(x * (1 + 0.14 * y), y);
const head = (x, y) =>
  Math.min(
    skull(x, y),
    oval(0, 0.5, 0.13, 0.14)(x, y),
    oval(0.47, -0.06, 0.07, 0.13)(Math.abs(x), y),
  );
const half = (side) => (x, y) => Math.max(head(x, y), 0.055 - side * x);

const LAYERS = [
  [roundedBox(0.86, 0.86, 0.36), [17, 24, 36]],
  [half(-1), [232, 238, 246]],
  [half(1), [128, 150, 180]],
  [roundedBox(0.022, 0.75, 0.022), [255, 190, 60]],
];

function computeColour(x, y) {
  const cover = (shape) => Math.min(1, Math.max(0, 0.5 - (shape(x, y) * SIZE) / 2));
  const paint = (below, [shape, colour]) =>
    below.map((value, channel) => value + (colour[channel] - value) * cover(shape));
  const [[tile, background]] = LAYERS;
  return [...LAYERS.reduce(paint, background), 255 * cover(tile)];
}

const data = new Uint8ClampedArray(SIZE * SIZE * 4);
const coordinate = (pixel) => (2 * pixel + 1) / SIZE - 1;
for (let i = 0; i < SIZE * SIZE; i++) {
  data.set(computeColour(coordinate(i % SIZE), -coordinate(Math.floor(i / SIZE))), i * 4);
}
writeFileSync(resolveFromRoot('assets/icon.png'), encode({ width: SIZE, height: SIZE, data }));
