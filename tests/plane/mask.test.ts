import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { transformPoint, createTranslation, composeAffines } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { add, distance } from '@shared/geometry/vector';
import { beforeAll, describe, expect, it } from 'vitest';
import { findPlane } from '../../src-main/core/plane/find-plane';
import { restrictToRegion } from '../../src-main/core/volume/region-of-interest';
import { downsample } from '../../src-main/core/volume/downsample';
import { createMask } from '../../src-main/core/volume/masks';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { detectPlane } from '../../src-main/workflows/alignment/detect-plane';
import { createDetectionMask } from '../../src-main/workflows/alignment/mask';
import { reorient } from '../../src-main/workflows/study/reorient';
import { withPose } from '../../validation/heads/degrade';
import {
  measurePlaneError,
  createMirroredHead,
  loadSampleHead,
} from '../../validation/heads/known-heads';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { catchDiagnostic } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';

let head;
beforeAll(async () => {
  head = withPose({ yawDeg: 14, rollDeg: -9 }, 3)(createMirroredHead(await loadSampleHead(), 3));
});

const offsetFromCentre = (offset) => add(head.plane.point, offset);
const createWorldMask = (grid, predicate) =>
  createMask(grid, (i) => predicate(transformPoint(grid.affine, unravelIndex(grid, i))));
const createSphereMask = (offset, radiusMm, grid = head.volume) =>
  createWorldMask(grid, (point) => distance(point, offsetFromCentre(offset)) < radiusMm);

describe('the boundary of a mask', () => {
  it.each([
    [
      'an asymmetric box',
      () => ({
        box: { low: offsetFromCentre([-45, -70, -40]), high: offsetFromCentre([75, 80, 60]) },
      }),
    ],
    ['a sphere off the midline', () => ({ mask: createSphereMask([15, 0, 10], 62) })],
  ])('does not bias the plane: %s', (_, region) => {
    const { plane, quality } = findPlane(head.volume, region());
    expect(measurePlaneError(plane, head.plane).angleDeg).toBeLessThan(0.1);
    expect(measurePlaneError(plane, head.plane).offsetMm).toBeLessThan(0.1);
    expect(quality).toMatchObject({ verdict: 'ok', symmetry: expect.closeTo(1, 1) });
  });

  it('does not lower the symmetry around an excluded lesion', () => {
    const lesion = createSphereMask([38, 15, 20], 35);
    // Inverted contrast stays within the tissue's range, so the lesion is not excluded automatically.
    const data = head.volume.data.map((value, i) => (lesion.data[i] ? 150 - value : value));
    const mask = createDetectionMask(
      head.volume,
      { volume: createSphereMask([38, 15, 20], 37) },
      true,
    );
    expect(findPlane({ ...head.volume, data }).quality.symmetry).toBeLessThan(0.85);
    expect(findPlane({ ...head.volume, data }, { mask }).quality.symmetry).toBeGreaterThan(0.97);
  });

  it('does not create symmetry in noise', async () => {
    const data = head.volume.data.map((_, i) => 100 + 20 * ((Math.sin(i) * 43758.5453) % 1));
    const scan = { path: 'noise.nii', volume: { ...head.volume, data }, orientationKnown: true };
    const { quality } = await detectPlane(scan, { mask: createSphereMask([0, 0, 0], 75) });
    expect(quality.reasons.at(-1).code).toBe('alignment.region-restricted');
    expect(quality.verdict).not.toBe('ok');
    expect(quality.symmetry).toBeLessThan(0.3);
  });
});

describe('a region of interest is refused', () => {
  const createSphere = () => createSphereMask([0, 0, 0], 40);
  function createDistantSphere() {
    const sphere = createSphere();
    return { ...sphere, affine: composeAffines(createTranslation([900, 0, 0]), sphere.affine) };
  }
  const createNanMask = () => ({ ...head.volume, data: head.volume.data.map(() => NaN) });

  it.each([
    ['alignment.mask-empty', false, createNanMask],
    ['alignment.mask-outside-scan', false, createDistantSphere],
    ['alignment.mask-outside-scan', true, createDistantSphere],
    ['alignment.mask-excludes-scan', true, () => createSphereMask([0, 0, 0], 999)],
  ])('with %s, for a mask with invert %s', async (code, invert, createInput) => {
    const mask = { path: 'm.nii', volume: createInput() };
    const diagnostic = await catchDiagnostic(() => createDetectionMask(head.volume, mask, invert));
    expect(diagnostic).toMatchObject({ code, parameters: { file: 'm.nii' } });
  });

  it.each([
    ['no voxel', [300, 0, 0], [400, 50, 50]],
    ['one slice', [-50, -50, 0], [50, 50, 3]],
  ])('for a box that contains %s', async (_, low, high) => {
    const box = { low: offsetFromCentre(low), high: offsetFromCentre(high) };
    const diagnostic = await catchDiagnostic(() => restrictToRegion(head.volume, { box }));
    expect(diagnostic.code).toBe('resample.region-too-small');
  });
});

it('accepts a mask on another grid, reports it, writes the whole scan, and never overwrites it', async () => {
  const file = createTemporaryDirectory();
  const mask = createSphereMask([10, 0, 10], 65, downsample(head.volume, 6));
  await writeScan(file('head.nii'), head.volume);
  await writeScan(file('mask.hdr'), mask);
  const flags = ['-o', file('straight.nii'), '--mask', file('mask.hdr'), '--json'];
  const report = runMidplane('reorient', file('head.nii'), ...flags).json();
  expect(report.mask).toEqual({ file: file('mask.hdr') });
  expect(report.subject.widthMm).toBeLessThan(140);
  const sumVoxels = ({ data }) => data.reduce((sum, value) => sum + value, 0);
  const written = await readScan(file('straight.nii'));
  expect(sumVoxels(written.volume) / sumVoxels(head.volume)).toBeCloseTo(1, 1);

  const library = createRequire(import.meta.url)('midplane');
  const result = await library.findPlane(await readScan(file('head.nii')), { mask });
  expect(result.plane).toEqual(report.plane);

  const request = { mask: file('mask.img'), force: true };
  await expect(reorient(file('head.nii'), file('mask.hdr'), request)).rejects.toThrow(/an input/);
  expect(runMidplane('detect', file('head.nii'), '--invert-mask').status).toBe(2);
});

describeWith(['real scans'], 'a fetus in utero', () => {
  it('is found and measured within its mask, and its plane can be used again', async () => {
    const file = createTemporaryDirectory();
    const { planes } = JSON.parse(readFileSync(realScan('small/reference.json'), 'utf8'));
    const reference = planes.find(({ mask }) => mask);
    const scan = realScan(reference.scan);
    const mask = realScan(reference.mask);
    const records = { report: file('plane.json') };
    const { plane, quality, subject } = await reorient(scan, undefined, {
      mask,
      ...records,
    });
    expect(measurePlaneError(plane, reference).angleDeg).toBeLessThan(2.5);
    expect(measurePlaneError(plane, reference).offsetMm).toBeLessThan(1);
    expect(quality.verdict).toBe('ok');
    expect(subject.widthMm).toBeGreaterThan(50);
    expect(subject.widthMm).toBeLessThan(80);
    const reused = await reorient(scan, undefined, { plane: records.report, mask });
    expect(reused.quality.verdict).toBe('ok');
  });
});
