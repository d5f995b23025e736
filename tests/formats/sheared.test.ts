import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { transformPoint, createAffine, invertAffine } from '@shared/geometry/affine';
import { getShearDeg, unravelIndex } from '@shared/geometry/grid';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { convertScan } from '../../src-main/workflows/export/convert';
import { reorient } from '../../src-main/workflows/study/reorient';
import { createTemporaryDirectory } from '../support/command';
import { describeWith } from '../support/real-data';
import { runTool } from './nibabel';
import { createNiftiBytes } from './nifti-bytes';
import { measureCornerDistanceMm, createRampVolume } from './volumes';
import { matchDiagnostic } from './matchers';

/** Each slice lies one voxel further forward than the last. */
const TILTED = createRampVolume(1, createAffine([-2, 0, 0], [0, 2, 0], [0, 2, 6], [5, 6, 7]));

it.each(['nii', 'nrrd', 'mgz', 'mha'])(
  'a sheared .%s is exact, with a warning',
  async (extension) => {
    const file = createTemporaryDirectory()(`a.${extension}`);
    const { warnings } = await writeScan(file, TILTED);
    expect(warnings).toEqual([
      matchDiagnostic('encoding.sheared-grid', { shearDeg: expect.closeTo(18.4, 1) }),
    ]);
    expect(measureCornerDistanceMm(TILTED, (await readScan(file)).volume.affine)).toBeLessThan(
      1e-4,
    );
  },
);

describeWith(['plastimatch'], 'convert --square', () => {
  it('keeps each value at its position, on a grid that ITK accepts', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('in.nii'), TILTED);
    const { warnings, shape } = await convertScan(resolvePath('in.nii'), resolvePath('out.nii'), {
      square: true,
    });
    expect([warnings, shape]).toEqual([[], [4, 10, 6]]);
    runTool(
      'plastimatch',
      'convert',
      '--input',
      resolvePath('out.nii'),
      '--output-img',
      resolvePath('theirs.mha'),
    );
    const { volume } = await readScan(resolvePath('theirs.mha'));
    expect(getShearDeg(volume)).toBeLessThan(1e-4);
    const found = [...TILTED.data].map((_, index) => {
      const point = transformPoint(TILTED.affine, unravelIndex(TILTED, index));
      const [i, j, k] = transformPoint(invertAffine(volume.affine), point).map(Math.round);
      return volume.data[i + 4 * (j + 10 * k)];
    });
    expect(found).toEqual([...TILTED.data]);
    await convertScan(resolvePath('out.nii'), resolvePath('again.nii'), { square: true });
    expect(readFileSync(resolvePath('again.nii'))).toEqual(readFileSync(resolvePath('out.nii')));
  });
});

async function readIdentityFslMatrix(fields, request = {}) {
  const resolvePath = createTemporaryDirectory();
  writeFileSync(resolvePath('in.nii'), createNiftiBytes(fields));
  writeFileSync(resolvePath('plane.json'), '{"yaw": 0, "roll": 0}');
  const records = { fsl: resolvePath('t.mat') };
  await reorient(resolvePath('in.nii'), resolvePath('out.nii'), {
    plane: resolvePath('plane.json'),
    ...records,
    ...request,
  });
  return readFileSync(resolvePath('t.mat'), 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.split(/\s+/).map(Number));
}

it('--fsl measures a tilted stack by pixdim, as FSL does, and not by the column length of the affine', async () => {
  // dcm2niix gives the distance between the slices' planes, 4 mm, where a step is 5 mm long.
  const matrix = await readIdentityFslMatrix({
    srow: [2, 0, 0, -1, 0, 3, 3, 0, 0, 0, 4, 0],
    pixdim: [1, 2, 3, 4],
  });
  expect([matrix[1][2], matrix[2][2]]).toEqual([3 / 4, 1]);
});

it.each([
  ['a sheared grid', { srow: [2, 0, 0, -1, 0, 3, 3, 0, 0, 0, 4, 0] }, true],
  ['a qform that lies elsewhere', { codes: [1, 1], quaternion: [0, 0, 0, 0, -20, -30] }, true],
  ['a plain scan', {}, false],
])('warns with --itk only if ITK may misplace the scan: %s', async (_, fields, warns) => {
  const resolvePath = createTemporaryDirectory();
  writeFileSync(resolvePath('in.nii'), createNiftiBytes(fields));
  writeFileSync(resolvePath('plane.json'), '{"yaw": 0, "roll": 0}');
  const hasItkWarning = async (records) => {
    const request = { plane: resolvePath('plane.json'), ...records, force: true };
    const { warnings } = await reorient(resolvePath('in.nii'), resolvePath('out.nii'), request);
    return warnings.some(({ code }) => code === 'export.itk-may-misplace');
  };
  expect(await hasItkWarning({ itk: resolvePath('t.tfm') })).toBe(warns);
  expect(await hasItkWarning({ fsl: resolvePath('t.mat') })).toBe(false);
});

it.each(['itk', 'fsl', 'mrtrix'])(
  '--%s is refused with DICOM output, which it would not fit',
  (form) =>
    expect(
      readIdentityFslMatrix({}, { format: 'dicom', fsl: undefined, [form]: 't' }),
    ).rejects.toThrow(`\`${form}\` would not fit DICOM output`),
);
