import { expect, it } from 'vitest';
import { findMidline } from '../../src-main/core/midline/find-midline';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { readScan } from '../../src-main/io/scans/read-scan';
import { toInternalScan, readScan as readPublicScan } from '../../src-main/library/public-scan';

const HEAD = 'assets/template/head.nii.gz';

it('gives the same midline from the cached analysis as from a new one', async () => {
  const { volume } = await readScan(HEAD);
  const mirrorPlane = findPlane(volume).evidence.interior!.plane;
  const cached = findMidline(volume, mirrorPlane);
  expect(cached.surface).toBeDefined();
  expect(cached.shift!.shiftMm).toBeCloseTo(
    findMidline({ ...volume }, mirrorPlane).shift!.shiftMm,
    3,
  );
});

it('analyses a library scan again after its voxels have changed', async () => {
  const scan = await readPublicScan(HEAD);
  expect(findPlane(toInternalScan(scan).volume).quality.verdict).toBe('ok');
  scan.volume.data.fill(0);
  expect(findPlane(toInternalScan(scan).volume).quality.verdict).toBe('failed');
});

it("shares a library scan's analysis until its geometry changes", async () => {
  const scan = await readPublicScan(HEAD);
  const { volume } = toInternalScan(scan);
  expect(toInternalScan(scan).volume).toBe(volume);
  scan.volume.affine[0][3] += 10;
  const movedVolume = toInternalScan(scan).volume;
  expect(movedVolume).not.toBe(volume);
  expect(movedVolume.affine[0][3] - volume.affine[0][3]).toBeCloseTo(10);
});
