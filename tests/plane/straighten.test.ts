import { beforeAll, describe, expect, it } from 'vitest';
import {
  transformPoint,
  getColumn,
  composeAffines,
  computeDeterminant,
  createAffine,
  invertAffine,
} from '@shared/geometry/affine';
import { getGridCorners, getSpacingMm, unravelIndex } from '@shared/geometry/grid';
import { getSignedDistance } from '@shared/geometry/plane';
import { addScaled, distance, vec3 } from '@shared/geometry/vector';
import { correlation } from '../../src-main/core/statistics';
import { downsample } from '../../src-main/core/volume/downsample';
import { resample } from '../../src-main/core/resample/resample';
import { getFrame } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { reorient } from '../../src-main/workflows/study/reorient';
import { SAMPLE, loadSampleHead } from '../../validation/heads/known-heads';
import { createTemporaryDirectory } from '../support/command';
import { createReferenceCubic } from '../support/reference-cubic';

const MARKER = 1000;
let head;
let small;
beforeAll(async () => {
  head = await loadSampleHead();
  small = downsample(head.volume, 4);
});

async function alignVolume(volume, reslicing = {}) {
  const file = createTemporaryDirectory();
  await writeScan(file('in.nii'), volume);
  const report = await reorient(file('in.nii'), file('out.nii'), reslicing);
  return { report, volume: (await readScan(file('out.nii'))).volume };
}

const AXIS_ORDERS = ['012', '021', '102', '120', '201', '210'].map((order) =>
  [...order].map(Number),
);

/** The same anatomy at the same world position, stored with permuted and flipped axes. */
function reorderAxes(volume, order, flips) {
  const isFlipped = (axis) => (flips >> axis) & 1;
  const axes = order.map((from) => vec3((i) => (i === from ? 1 - 2 * isFlipped(i) : 0)));
  const first = vec3((i) => isFlipped(i) * (volume.shape[i] - 1));
  const affine = composeAffines(volume.affine, createAffine(...axes, first));
  const shape = order.map((from) => volume.shape[from]);
  return resample(volume, { shape, affine }, { interpolation: 'nearest' });
}

it('keeps left on the left for all 48 axis orders', async () => {
  const left = addScaled(head.plane.point, head.plane.normal, -45);
  const data = small.data.map((value, i) =>
    distance(transformPoint(small.affine, unravelIndex(small, i)), left) < 7 ? MARKER : value,
  );
  for (const order of AXIS_ORDERS) {
    for (let flips = 0; flips < 8; flips++) {
      const { volume, report } = await alignVolume(reorderAxes({ ...small, data }, order, flips));
      const marker = unravelIndex(
        volume,
        volume.data.findIndex((value) => value > 0.9 * MARKER),
      );
      expect(Math.abs(transformPoint(volume.affine, marker)[0] + 45)).toBeLessThan(8);
      expect(computeDeterminant(report.transform)).toBeCloseTo(1, 9);
    }
  }
});

describe('the straightened scan', () => {
  let defaultAlignment;
  const getDefaultAlignment = () => (defaultAlignment ??= alignVolume(small));

  it('equals a reference cubic resampling by the reported transform', async () => {
    const { volume, report } = await getDefaultAlignment();
    const source = composeAffines(
      invertAffine(small.affine),
      composeAffines(invertAffine(report.transform), volume.affine),
    );
    const sample = createReferenceCubic(small);
    const expected = volume.data.map(
      (_, i) => sample(transformPoint(source, unravelIndex(volume, i))) || 0,
    );
    expect(correlation(volume.data, expected)).toBeGreaterThan(0.999);
  });

  it('has the plane at x = 0, in the middle of a grid that holds the whole scan', async () => {
    const { volume, report } = await getDefaultAlignment();
    expect(transformPoint(report.transform, report.plane.point)[0]).toBeCloseTo(0, 6);
    const low = getGridCorners(volume)[0];
    const high = getGridCorners(volume)[7];
    expect(low[0] + high[0]).toBeCloseTo(0, 3);
    for (const corner of getGridCorners(small).map((point) =>
      transformPoint(report.transform, point),
    )) {
      expect(
        corner.every(
          (coordinate, axis) => coordinate > low[axis] - 0.1 && coordinate < high[axis] + 0.1,
        ),
      ).toBe(true);
    }
  });

  it('moves by less than 0.1° when it is straightened again', async () => {
    const file = createTemporaryDirectory();
    await reorient(SAMPLE, file('once.nii'));
    const { angles, plane } = await reorient(file('once.nii'), undefined);
    expect(Math.hypot(angles.yaw, angles.roll)).toBeLessThan(0.1);
    expect(Math.abs(getSignedDistance(plane, [0, plane.point[1], plane.point[2]]))).toBeLessThan(
      0.1,
    );
  });

  it('keeps the data type, the scaling and the voxel sizes, unless voxelMm is set', async () => {
    const affine = composeAffines(small.affine, createAffine([0.75, 0, 0], [0, 1, 0], [0, 0, 1.5]));
    const shape = [69, 58, 32];
    const scaling = { slope: 0.5, intercept: -4 };
    const stored = { ...small, data: Int16Array.from(small.data), scaling };
    const scan = resample(stored, { shape, affine });
    const { volume } = await alignVolume(scan);
    expect(volume.data).toBeInstanceOf(Int16Array);
    expect(volume.scaling).toEqual(scaling);
    expect(getSpacingMm(volume)).toEqual([3, 4, 6]);
    expect(getSpacingMm((await alignVolume(scan, { voxelMm: 5 })).volume)).toEqual([5, 5, 5]);
  });

  it('applies the same transform to every frame', async () => {
    const data = Float32Array.from([...small.data, ...small.data.map((value) => 2 * value)]);
    const { volume } = await alignVolume({ ...small, data });
    expect(correlation(getFrame(volume, 0).data, getFrame(volume, 1).data)).toBeCloseTo(1, 6);
  });

  it('has the same voxels under a new affine with headerOnly', async () => {
    const { volume, report } = await alignVolume(small, { headerOnly: true });
    expect(volume.data.every((value, i) => value === small.data[i])).toBe(true);
    const expected = composeAffines(report.transform, small.affine);
    for (const i of [0, 1, 2, 3]) {
      expect(distance(getColumn(volume.affine, i), getColumn(expected, i))).toBeLessThan(1e-4);
    }
  });
});
