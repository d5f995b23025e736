import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { SAMPLE } from '../../tests/window/support/workstation';

const WIDTH = 208;
const HEIGHT = 232;
const HEADER_BYTES = 352;
const LESION = { voxel: [135, 118, 93], radius: 13, gain: 90 };

/** The sample with a made-up lesion. */
export function createLesionSample(): Buffer {
  const bytes = gunzipSync(readFileSync(SAMPLE));
  const [x, y, z] = LESION.voxel;
  for (let i = 0; i < bytes.length - HEADER_BYTES; i++) {
    const column = i % WIDTH;
    const row = Math.floor(i / WIDTH) % HEIGHT;
    const slice = Math.floor(i / WIDTH / HEIGHT);
    const relativeDistanceSquared =
      ((column - x) ** 2 + (row - y) ** 2 + (slice - z) ** 2) / LESION.radius ** 2;
    if (relativeDistanceSquared < 3)
      bytes[HEADER_BYTES + i] = Math.min(
        255,
        bytes[HEADER_BYTES + i] + LESION.gain * Math.exp(-(relativeDistanceSquared ** 2)),
      );
  }
  return bytes;
}
