// Where a label map differs from one thick slice to the next, each pixel gets the fraction of the
// gap at which it changes label. The fractions of a connected region are spread evenly, ordered by
// distance from the outlines. A label's area therefore changes linearly between slices, which
// preserves its volume and its centre, and its outline moves as the anatomy does.
import type { VoxelArray } from '../volume/volume';
import type { SourceBox } from './source-box';

/** The chamfer distance of a straight and of a diagonal step. */
const STRAIGHT_STEP = 3;
const DIAGONAL_STEP = 4;
const MAX_DEPTH = 100 * STRAIGHT_STEP;

/** Each pixel's distance to the nearest pixel with another label, within its slice. */
function computeDepths(labels: VoxelArray, width: number): Uint16Array {
  const depths = new Uint16Array(labels.length).fill(MAX_DEPTH);
  const height = labels.length / width;
  const offsets = Int32Array.of(1, width + 1, width, width - 1);
  for (const direction of [1, -1]) {
    for (let row = 0; row < height; row++) {
      const y = direction > 0 ? row : height - 1 - row;
      for (let column = 0; column < width; column++) {
        const pixel = y * width + (direction > 0 ? column : width - 1 - column);
        let depth = depths[pixel];
        // The four neighbours that this pass has already visited.
        for (
          let neighbour = column > 0 ? 0 : 2;
          neighbour < (column < width - 1 ? 4 : 3);
          neighbour++
        ) {
          const index = pixel - direction * offsets[neighbour];
          if (index < 0 || index >= labels.length) continue;
          const step = neighbour & 1 ? DIAGONAL_STEP : STRAIGHT_STEP;
          depth = Math.min(depth, labels[index] === labels[pixel] ? depths[index] + step : step);
        }
        depths[pixel] = depth;
      }
    }
  }
  return depths;
}

function fillPairTransitions(
  lower: VoxelArray,
  upper: VoxelArray,
  width: number,
  getDepths: () => readonly Uint16Array[],
  transitions: Uint8Array,
): void {
  for (let seed = 0; seed < lower.length; seed++) {
    if (transitions[seed] || Object.is(lower[seed], upper[seed])) continue;
    const region = [seed];
    transitions[seed] = 1;
    for (const pixel of region) {
      const x = pixel % width;
      for (const neighbour of [
        x > 0 ? pixel - 1 : -1,
        x < width - 1 ? pixel + 1 : -1,
        pixel - width,
        pixel + width,
      ]) {
        if (transitions[neighbour] !== 0) continue;
        if (lower[neighbour] !== lower[seed] || upper[neighbour] !== upper[seed]) continue;
        transitions[neighbour] = 1;
        region.push(neighbour);
      }
    }
    const [lowerDepths, upperDepths] = getDepths();
    const getOrder = (pixel: number): number => lowerDepths[pixel] / upperDepths[pixel];
    region.sort((a, b) => getOrder(a) - getOrder(b));
    region.forEach((pixel, rank) => {
      transitions[pixel] = Math.max(1, Math.round((255 * (rank + 0.5)) / region.length));
    });
  }
}

/** Writes the fraction of each pixel of each slice but the last to `transitions`, in 255ths. */
export function fillLabelTransitions(
  { frame, shape: [width, height, depth] }: SourceBox,
  transitions: Uint8Array,
): void {
  const size = width * height;
  const getSlice = (slice: number): VoxelArray => frame.subarray(slice * size, (slice + 1) * size);
  const depthCache = new Map<number, Uint16Array>();
  const getDepths = (slice: number): Uint16Array =>
    depthCache.getOrInsertComputed(slice, () => computeDepths(getSlice(slice), width));
  transitions.fill(0);
  for (let slice = 0; slice < depth - 1; slice++) {
    fillPairTransitions(
      getSlice(slice),
      getSlice(slice + 1),
      width,
      () => [getDepths(slice), getDepths(slice + 1)],
      transitions.subarray(slice * size, (slice + 1) * size),
    );
    depthCache.delete(slice);
  }
}
