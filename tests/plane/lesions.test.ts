import { getPlaneAngleDeg, getSignedDistance } from '@shared/geometry/plane';
import { transformPoint } from '@shared/geometry/affine';
import { countVoxels, unravelIndex } from '@shared/geometry/grid';
import { normalise } from '@shared/geometry/vector';
import { beforeAll, describe, expect, it } from 'vitest';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { segmentHead } from '../../src-main/core/plane/head';
import { mapHeadSurface } from '../../src-main/core/plane/surface-map';
import { readScan } from '../../src-main/io/scans/read-scan';
import { applyDegradations, withPose, withThickSlices } from '../../validation/heads/degrade';
import {
  createCentredGrid,
  createMirroredHead,
  loadRealHead,
  loadSampleHead,
  measurePlaneError,
} from '../../validation/heads/known-heads';
import { listPatients } from '../../validation/heads/labelled-heads';
import { withLargeLesion } from '../../validation/heads/large-lesion';
import { isHeldOut } from '../../validation/heads/split';
import { describeWith, realScan } from '../support/real-data';

let head;
beforeAll(async () => {
  head = withPose({ yawDeg: 9, rollDeg: -6 }, 3)(createMirroredHead(await loadSampleHead(), 3));
});

const addLesion = (options) =>
  withLargeLesion({
    positionMm: [40, 0, 15],
    axisRatios: [1, 1, 1],
    brainFraction: 1 / 3,
    ...options,
  })(head);

describe('a lesion of a third of the brain', () => {
  it.each([
    { brightness: 5 },
    { brightness: 5, isTextured: true },
    { brightness: 2, axisRatios: [1, 2, 1.5] },
    { brightness: 0.3 },
  ])('changes the plane by less than 1° and leaves it ok: %j', (options) => {
    const { plane, quality } = findPlane(addLesion(options).volume);
    expect(measurePlaneError(plane, head.plane).angleDeg).toBeLessThan(1);
    expect(measurePlaneError(plane, head.plane).offsetMm).toBeLessThan(1);
    expect(quality.verdict).toBe('ok');
  });

  it('is not segmented instead of the head', () => {
    const { volumeMl } = segmentHead(addLesion({ brightness: 5 }).volume);
    expect(volumeMl / segmentHead(head.volume).volumeMl).toBeCloseTo(1, 1);
  });
});

it('keeps the symmetric inserts of a phantom, which alone determine its plane', () => {
  const grid = createCentredGrid([0, 0, 0], [200, 200, 200], 4);
  const data = Float32Array.from({ length: countVoxels(grid) }, (_, index) => {
    const [x, y, z] = transformPoint(grid.affine, unravelIndex(grid, index));
    if (Math.hypot(Math.abs(x) - 32, y - 35, z - 20) < 22) return 190;
    return Math.hypot(x / 72, y / 92, z / 80) < 1 ? 100 : 0;
  });
  const { plane, quality } = findPlane({ ...grid, data });
  expect(getPlaneAngleDeg(plane, { normal: [1, 0, 0] })).toBeLessThan(0.5);
  expect(quality.verdict).toBe('ok');
});

describe('a slab that is padded inside its grid', () => {
  const normal = normalise([0.25, 0.1, -1]);
  let slab;
  beforeAll(() => {
    const { volume, plane } = head;
    const cut = { normal, point: plane.point };
    const isPadding = (index) =>
      getSignedDistance(cut, transformPoint(volume.affine, unravelIndex(volume, index))) > 5;
    slab = { ...volume, data: volume.data.map((value, index) => (isPadding(index) ? 0 : value)) };
  });

  it('has one cut plane, with the normal of the cut', () => {
    const { cutPlanes } = mapHeadSurface(segmentHead(slab));
    expect(cutPlanes).toHaveLength(1);
    expect(getPlaneAngleDeg(cutPlanes[0], { normal })).toBeLessThan(1.5);
  });

  it('is told apart from a whole head, which has no cut plane at that angle', () => {
    const { cutPlanes } = mapHeadSurface(segmentHead(head.volume));
    expect(cutPlanes.filter((cut) => getPlaneAngleDeg(cut, { normal }) < 2)).toEqual([]);
  });

  it.each([
    ['auto', 1.5],
    ['surface', 4],
  ])('does not bias the plane of %s by more than %d°', (method, maxAngleDeg) => {
    const { plane } = findPlane(slab, { method });
    expect(getPlaneAngleDeg(plane, head.plane)).toBeLessThan(maxAngleDeg);
  });
});

describeWith(['real scans'], 'real patients', () => {
  const findScanPlane = async (scan) => findPlane((await readScan(realScan(scan))).volume);

  it('are ok and within 3° of their reference', async () => {
    for (const { scan, plane: reference } of listPatients()) {
      if (isHeldOut(scan) || !reference) continue;
      const { plane, quality } = await findScanPlane(scan);
      expect(getPlaneAngleDeg(plane, reference), scan).toBeLessThan(3);
      expect(quality.verdict, scan).toBe('ok');
    }
  });

  it('include a large infarct whose plane is within 3° in another pose', async () => {
    const { scan, plane } = listPatients().find((patient) => patient.scan.includes('dwi-large'));
    const degradations = [withPose({ yawDeg: 10, rollDeg: -9 }), withThickSlices(5)];
    const rescan = applyDegradations(await loadRealHead({ scan, ...plane }), degradations);
    expect(getPlaneAngleDeg(findPlane(rescan.volume).plane, rescan.plane)).toBeLessThan(3);
  });

  it('give the same plane within 3° in CBF and in Tmax', async () => {
    const cbf = await findScanPlane('lesions/perfusion-cbf.nii.gz');
    const tmax = await findScanPlane('lesions/perfusion-tmax.nii.gz');
    expect(getPlaneAngleDeg(cbf.plane, tmax.plane)).toBeLessThan(3);
    expect([cbf.quality.verdict, tmax.quality.verdict]).toEqual(['ok', 'ok']);
  });

  it('include a healthy brain whose folds do not match about its fissure', async () => {
    const result = await findScanPlane('cases/healthy-brain-refused/input/t1.nii.gz');
    expect(result).toMatchObject({ fittedTo: 'fissure', quality: { verdict: 'ok' } });
  });

  it('include an adult whose shoulders and table are in the scan', async () => {
    const result = await findScanPlane('cases/shoulders-inflate-size/input/ct.nii.gz');
    expect(result).toMatchObject({ subject: { scale: 1 }, quality: { verdict: 'ok' } });
  });
});
