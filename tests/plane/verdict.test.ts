import { beforeAll, expect, it } from 'vitest';
import { formatDiagnostics } from '@shared/diagnostics/format';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { createSeededRandom } from '../../src-main/core/random';
import { smooth } from '../../src-main/core/volume/smooth';
import {
  withMidlineShift,
  withBiasField,
  applyDegradations,
  withCrop,
  withNoise,
  withPose,
  withThickSlices,
} from '../../validation/heads/degrade';
import {
  createCentredGrid,
  measurePlaneError,
  loadSampleHead,
} from '../../validation/heads/known-heads';
import { getCodes } from '../support/diagnostics';

let head;
beforeAll(async () => (head = withPose({})(await loadSampleHead())));

const createFilledVolume = (value) => ({
  ...createCentredGrid([0, 0, 0], [192, 192, 192], 3),
  data: Float32Array.from({ length: 64 ** 3 }, value),
});
const { normal, uniform } = createSeededRandom(1);

it.each([
  ['zeros', () => createFilledVolume(() => 0)],
  ['one value', () => createFilledVolume(() => 100)],
  ['air', () => createFilledVolume(() => -1000)],
  ['NaN', () => createFilledVolume(() => NaN)],
  ['Gaussian noise', () => createFilledVolume(() => 100 + 20 * normal())],
  ['uniform noise', () => createFilledVolume(() => 255 * uniform())],
  ['noise about zero', () => createFilledVolume(normal)],
])('fails a volume of %s', (_, createInput) => {
  const volume = createInput();
  for (const method of ['auto', 'surface', 'pca']) {
    const { quality, plane } = findPlane(volume, { method });
    expect(quality.verdict).toBe('failed');
    expect([...plane.normal, ...plane.point].every(Number.isFinite)).toBe(true);
  }
});

it('is not ok for blurred noise', () => {
  const blurredNoise = smooth(
    createFilledVolume(() => 100 + 20 * normal()),
    5,
  );
  expect(findPlane(blurredNoise).quality.verdict).not.toBe('ok');
});

it.each([0, 8])('is not ok for a sphere with noise of %d, and recognises no head', (sigma) => {
  const getSphereValue = (_, i) =>
    Math.hypot((i % 64) - 31.2, ((i >> 6) % 64) - 31.7, (i >> 12) - 31.5) < 27 ? 100 : 0;
  const noise = createSeededRandom(1).normal;
  const result = findPlane(createFilledVolume((_, i) => getSphereValue(_, i) + sigma * noise()));
  expect(result.quality.verdict).not.toBe('ok');
  expect(formatDiagnostics(result.quality.reasons)).not.toMatch(/head|midline|cranium/);
  expect([result.showsHead, result.midlineShift]).toEqual([undefined, undefined]);
});

it('is not ok for two limbs that are exact mirror images', () => {
  const getLimbValue = (_, i) => {
    const x = Math.abs((i % 64) - 31.5);
    const y = (i >> 6) % 64;
    const z = i >> 12;
    return Math.hypot(x - 20 + y / 6, z - 20 - y / 3) < 13
      ? 100 + 30 * Math.sin(x + y * z * 0.01)
      : 0;
  };
  const { reasons } = findPlane(createFilledVolume(getLimbValue)).quality;
  expect(getCodes(reasons)).toContain('plane.not-compact');
  expect(formatDiagnostics(reasons)).not.toMatch(/head|midline|cranium/);
});

it.each([
  [20, 60],
  [15, 100],
  [-70, -25],
  [-100, -12],
])('is not ok for the strip of one hemisphere from %d to %d mm', (from, to) => {
  expect(findPlane(withCrop(0, from, to)(head).volume).quality.verdict).not.toBe('ok');
});

it('reports ambiguous sides for a yaw of 72°', () => {
  const { volume, plane } = withPose({ yawDeg: 72 })(head);
  const result = findPlane(volume);
  expect(measurePlaneError(result.plane, plane).angleDeg).toBeLessThan(1.5);
  expect(result.quality.verdict).toBe('review');
  expect(getCodes(result.quality.reasons)).toContain('plane.side-ambiguous');
});

it('finds the plane under 40% noise and a 60% bias field', () => {
  const { volume, plane } = applyDegradations(head, [withBiasField(0.6), withNoise(0.4)]);
  const result = findPlane(volume);
  expect(measurePlaneError(result.plane, plane).angleDeg).toBeLessThan(1.5);
  expect(result.quality.verdict).toBe('ok');
});

it.each([
  [{ yawDeg: -17, rollDeg: 17, pitchDeg: -16 }, -10],
  [{ yawDeg: 30, rollDeg: -20 }, -12],
  [{ yawDeg: -25, rollDeg: 30, pitchDeg: 15 }, -5],
  [{ yawDeg: 20, rollDeg: 25, pitchDeg: -20 }, 0],
  [{ yawDeg: -35, rollDeg: -15 }, 8],
])('is correct or not ok for a head in pose %j that is cropped at %d mm', (pose, keptMm) => {
  const { volume, plane } = applyDegradations(head, [withPose(pose), withCrop(0, -keptMm, 200)]);
  const result = findPlane(volume);
  const isWrong = measurePlaneError(result.plane, plane).angleDeg > 3;
  expect([isWrong, result.quality.verdict]).not.toEqual([true, 'ok']);
});

it("returns the cranium's plane and reports a displaced midline", () => {
  // Slices this thick hide the fissure from the trace, which would otherwise measure the shift.
  const { plane, quality } = findPlane(
    applyDegradations(head, [withMidlineShift(7), withThickSlices(6, 0)]).volume,
  );
  expect(measurePlaneError(plane, head.plane).angleDeg).toBeLessThan(1.5);
  expect(getCodes(quality.reasons)).toContain('plane.midline-displaced');
});

it('reports high uncertainty for a thin and noisy slab', () => {
  const slab = applyDegradations(head, [
    withThickSlices(6, 1),
    withNoise(0.5),
    withCrop(1, -50, -32),
  ]);
  const { quality } = findPlane(slab.volume);
  expect(getCodes(quality.reasons)).toEqual(['plane.high-uncertainty']);
});

it('is ok for a noise-free slab of 40 mm', () => {
  const { volume, plane } = withCrop(2, -20, 20)(head);
  const result = findPlane(volume);
  expect(measurePlaneError(result.plane, plane).angleDeg).toBeLessThan(1.5);
  expect(result.quality.verdict).toBe('ok');
});
