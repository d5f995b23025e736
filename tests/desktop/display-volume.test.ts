import { expect, it } from 'vitest';
import { createAffine, createIdentity } from '@shared/geometry/affine';
import { getGridCentre, countVoxels } from '@shared/geometry/grid';
import { createDisplayLabels, createDisplayVolume } from '../../src-main/api/display-volume';
import { createThumbnail } from '../../src-main/api/thumbnail';

function computeDisplayedValues(data, scaling?) {
  const display = createDisplayVolume({
    shape: [data.length, 1, 1],
    affine: createIdentity(),
    data,
    scaling,
  });
  return Array.from(display.data, (stored) => stored * display.slope + display.intercept);
}

it.each([
  Uint8Array.of(0, 255),
  Int8Array.of(-128, 127),
  Uint16Array.of(0, 1, 40_000, 65_535),
  Int32Array.of(100_000, 100_001, 165_535),
  Float32Array.of(-1024, 0, 37, 3071),
  Float64Array.of(7, 7),
])('preserves integer values: %o', (data) => {
  expect(computeDisplayedValues(data)).toEqual([...data]);
});

it('applies scaling, and displays non-finite values as zero', () => {
  expect(computeDisplayedValues(Uint16Array.of(0, 50_000), { slope: -2, intercept: 5 })).toEqual([
    5, -99_995,
  ]);
  const [small, notANumber, infinite, large] = computeDisplayedValues(
    Float32Array.of(-1e-4, NaN, Infinity, 3e-3),
  );
  expect([notANumber, infinite]).toEqual([0, 0]);
  expect(small).toBeCloseTo(-1e-4, 7);
  expect(large).toBeCloseTo(3e-3, 7);
});

it('downsamples the fine axes of a large scan without moving its centre', () => {
  const affine = createAffine([0.5, 0, 0], [0, 0.5, 0], [0, 0, 5], [3, 4, 5]);
  const scan = { shape: [64, 64, 8], affine, data: new Int16Array(64 * 64 * 8).fill(9) } as const;
  const display = createDisplayVolume(scan, countVoxels(scan) / 4);
  expect(display.shape).toEqual([32, 32, 8]);
  expect(getGridCentre(display)).toEqual(getGridCentre(scan));
  expect(display.range).toEqual([9, 9]);
});

it.each([1, -1])("puts the patient's left at a thumbnail's right, with an x step of %d", (step) => {
  const affine = createAffine([step, 0, 0], [0, 1, 0], [0, 0, 1], [-9.5 * step, -9.5, 0]);
  const leftAndAnterior = (i: number) => ((i % 20) - 9.5) * step < 0 && Math.floor(i / 20) % 20 > 9;
  const data = Uint8Array.from({ length: 20 * 20 * 3 }, (_, i) => (leftAndAnterior(i) ? 100 : 0));
  const { pixels, width } = createThumbnail({ shape: [20, 20, 3], affine, data });
  const quarters = [24, 72].flatMap((row) =>
    [24, 72].map((column) => pixels[row * width + column]),
  );
  expect(quarters).toEqual([0, 255, 0, 0]);
});

/** A ball of white matter at 100, in cortex at 70, in a scalp of this value. */
function createSphericalHead(scalp: number) {
  const data = Int16Array.from({ length: 40 ** 3 }, (_, i) => {
    const radius = Math.hypot((i % 40) - 19.5, (Math.floor(i / 40) % 40) - 19.5, i / 1600 - 19.5);
    return radius < 10 ? 97 + (i % 7) : radius < 17 ? 70 : radius < 19 ? scalp : 0;
  });
  return { shape: [40, 40, 40], affine: createIdentity(), data };
}

it.each([0, 60, 110, 400])('shows white matter as a middle grey, under a scalp of %i', (scalp) => {
  const [black, white] = createDisplayVolume(createSphericalHead(scalp)).window;
  expect((100 - black) / (white - black)).toBeGreaterThan(0.42);
  expect((100 - black) / (white - black)).toBeLessThan(0.72);
});

it('creates no new label when it downsamples a label map', () => {
  const head = createSphericalHead(0);
  const data = head.data.map((value) => (value > 90 ? 2035 : value && 17));
  const display = createDisplayLabels({ ...head, data }, 5000);
  expect(display.data.length).toBeLessThanOrEqual(5000);
  expect(display.labels).toEqual([17, 2035]);
});
