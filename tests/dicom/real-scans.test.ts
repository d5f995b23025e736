import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { transformPoint, getColumn } from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { getSignedDistance, getPlaneAngleDeg } from '@shared/geometry/plane';
import { add, normalise, vec3 } from '@shared/geometry/vector';
import { median } from '../../src-main/core/statistics';
import { createSampler } from '../../src-main/core/volume/sampler';
import { toImage } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { convertScan } from '../../src-main/workflows/export/convert';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { describeWith, realScan } from '../support/real-data';
import { runDcm2niix, getValidatorErrors } from './external-tools';
import { compareVolumes } from './series';

async function expectSameAs(input: string, expected: string) {
  const output = createTemporaryDirectory()('ours.nii');
  await convertScan(input, output);
  const actual = await readScan(output);
  const reference = await readScan(expected);
  const { value, voxels } = compareVolumes(actual.volume, reference.volume);
  expect(value, input).toBe(0);
  expect(voxels, input).toBeLessThan(0.01);
}

/** Exports a scan, converts it with dcm2niix, and checks the plane of the result. */
async function exportAndReread(input: string, ...options: string[]) {
  const directory = createTemporaryDirectory()('export');
  const run = runMidplane(
    'reorient',
    input,
    '-o',
    directory,
    '--format',
    'dicom',
    '--json',
    ...options,
  );
  expect(getValidatorErrors(directory)).toEqual([]);
  const reread = runDcm2niix(directory);
  const { volume } = await readScan(reread);
  const { plane } = runMidplane('detect', reread, '--json').json();
  const middle = { normal: normalise(getColumn(volume.affine, 0)), point: getGridCentre(volume) };
  expect(getPlaneAngleDeg(plane, middle)).toBeLessThan(1);
  expect(Math.abs(getSignedDistance(middle, plane.point))).toBeLessThan(1);
  expect(getPlaneAngleDeg(run.json().plane, middle)).toBeLessThan(0.01);
  return { volume, plane, directory, reread };
}

describeWith(['real scans'], 'convert', () => {
  it("gives dcm2niix's values at the same positions for every DICOM case", async () => {
    const cases = readdirSync(realScan('dicom')).filter((name) => name !== 'expected');
    expect(cases.length).toBeGreaterThanOrEqual(14);
    for (const name of cases) {
      await expectSameAs(realScan(`dicom/${name}`), realScan(`dicom/expected/${name}.nii.gz`));
    }
  });
});

describeWith(['real scans', 'dcm2niix', 'dciodvfy'], 'real heads', () => {
  it.each(['t1-prone-sagittal', 't1-one-side-cut-off'])('%s reads as in dcm2niix', async (name) => {
    await expectSameAs(realScan(`heads/${name}`), runDcm2niix(realScan(`heads/${name}`)));
  });

  it('a tilted CT is exported valid and straight, with brain at 20 to 45 HU', async () => {
    const { volume, plane } = await exportAndReread(realScan('heads/ct-gantry-tilt'));
    const sample = createSampler(toImage(volume));
    const offset = (i: number) => vec3((axis) => 8 * ((Math.floor(i / 7 ** axis) % 7) - 3));
    const brain = Array.from({ length: 7 ** 3 }, (_, i) => sample(add(plane.point, offset(i))));
    expect(median(brain)).toBeGreaterThan(20);
    expect(median(brain)).toBeLessThan(45);
    expect(sample(transformPoint(volume.affine, [1, 1, 1]))).toBeCloseTo(-1000);
  });

  it('an MR is exported valid and straight, in coronal slabs', async () => {
    const flags = ['--orientation', 'coronal', '--thickness', '3'];
    await exportAndReread(realScan('heads/t1-prone-sagittal'), ...flags);
  });
});

describeWith(['dcm2niix', 'dciodvfy'], 'a NIfTI scan', () => {
  it('becomes a valid new study, which Midplane and dcm2niix read alike', async () => {
    const { directory, reread } = await exportAndReread('assets/sample.nii.gz', '--voxel', '2');
    await expectSameAs(directory, reread);
  });
});
