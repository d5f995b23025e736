import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { distance } from '@shared/geometry/vector';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { applyStoredTransform } from '../../src-main/workflows/export/apply';
import { reorient } from '../../src-main/workflows/study/reorient';
import { runStudyOnInputs } from '../../src-main/workflows/study/run-study';
import {
  LESION_CENTRE,
  applyHeadMotion,
  writeInputScans,
  head,
  createLesionMask,
  computeLabelCentroid,
  t1,
  readVolume,
} from '../study/visit';
import { getCodes } from '../support/diagnostics';

async function createStudyFiles(scans = { 't1.nii': t1, 'lesion.nii': createLesionMask(t1) }) {
  const resolvePath = await writeInputScans(scans);
  writeFileSync(resolvePath('plane.json'), JSON.stringify(head.plane));
  const plane = resolvePath('plane.json');
  return { resolvePath, plane, mirrorOptions: { plane, mirror: true } };
}

it('gives `review` to a mirrored mask in a study that is not mirrored', async () => {
  const { resolvePath, plane, mirrorOptions } = await createStudyFiles();
  await reorient(resolvePath('in', 'lesion.nii'), resolvePath('mirrored.nii'), mirrorOptions);
  const report = await runStudyOnInputs(
    [resolvePath('in', 't1.nii'), resolvePath('mirrored.nii')],
    resolvePath('out'),
    {
      plane,
    },
  );
  expect(report.quality.verdict).toBe('review');
  expect(getCodes(report.scans[1].warnings)).toContain('discovery.mirror-mismatch');
});

it('inverts a mask that was drawn on a mirror image, without marking it as mirrored', async () => {
  const { resolvePath, mirrorOptions } = await createStudyFiles();
  const mirrorAndInvert = async (input, output) => {
    await runStudyOnInputs([resolvePath(input)], resolvePath(output), mirrorOptions);
    await writeScan(
      resolvePath(`${output}-drawn.nii`),
      await readVolume(resolvePath(output, 'lesion.nii')),
    );
    const transform = resolvePath(output, 'study.plane.json');
    await applyStoredTransform(
      resolvePath(`${output}-drawn.nii`),
      transform,
      resolvePath(`${output}-back.nii`),
      {
        inverse: true,
      },
    );
    return readScan(resolvePath(`${output}-back.nii`));
  };
  const native = await mirrorAndInvert('in', 'once');
  expect(native.mirrored).toBeFalsy();
  expect(distance(computeLabelCentroid(native.volume), LESION_CENTRE)).toBeLessThan(2);
  expect((await mirrorAndInvert('once', 'twice')).mirrored).toBe(true);

  const transform = resolvePath('once', 'study.plane.json');
  await applyStoredTransform(
    resolvePath('in', 'lesion.nii'),
    transform,
    resolvePath('mistake.nii'),
    {
      inverse: true,
    },
  );
  expect((await readScan(resolvePath('mistake.nii'))).mirrored).toBe(true);
  const asDicom = { inverse: true, format: 'dicom' };
  await expect(
    applyStoredTransform(resolvePath('once-drawn.nii'), transform, resolvePath('series'), asDicom),
  ).rejects.toThrow(/mirror/);
});

it.each(['nifti', 'dicom'])(
  'skips earlier %s outputs inside the input directory',
  async (format) => {
    const { resolvePath, plane } = await createStudyFiles({ 't1.nii': t1 });
    await runStudyOnInputs([resolvePath('in')], resolvePath('in', 'first'), { plane, format });
    await writeScan(resolvePath('in', 'first', 'drawn.nii'), createLesionMask(t1));
    const { scans, warnings } = await runStudyOnInputs([resolvePath('in')], resolvePath('second'), {
      plane,
    });
    expect(scans.map(({ output }) => output)).toEqual(['first/drawn.nii', 't1.nii']);
    expect(warnings).toContainEqual(
      createDiagnostic('discovery.earlier-results-skipped', { file: resolvePath('in', 'first') }),
    );
  },
);

it('treats a mirror image as neither the reference nor another patient', async () => {
  const { resolvePath, plane, mirrorOptions } = await createStudyFiles({ 't1.nii': t1 });
  await reorient(resolvePath('in', 't1.nii'), resolvePath('in', 'a-t1.nii'), mirrorOptions);
  const { reference, scans, quality } = await runStudyOnInputs(
    [resolvePath('in')],
    resolvePath('out'),
    { plane },
  );
  expect(reference.input).toBe(resolvePath('in', 't1.nii'));
  expect(quality.verdict).toBe('review');
  expect(scans[0].error).toBeUndefined();
  expect(getCodes(scans[0].warnings)).toContain('discovery.mirror-mismatch');
});

it('refuses to replace an input series', async () => {
  const { resolvePath, plane } = await createStudyFiles();
  await writeScan(resolvePath('dicom', 'source'), t1, { format: 'dicom' });
  const options = { plane, format: 'dicom', force: true };
  const [{ output }] = (
    await runStudyOnInputs([resolvePath('dicom')], resolvePath('dicom'), options)
  ).scans;
  const readFirstSlice = () =>
    readFileSync(resolvePath('dicom', output, readdirSync(resolvePath('dicom', output))[0]));
  const before = readFirstSlice();
  await expect(
    runStudyOnInputs([resolvePath('dicom')], resolvePath('dicom'), options),
  ).rejects.toThrow(/input/);
  expect(readFirstSlice()).toEqual(before);
});

it('keeps a field map with its magnitude image when that is registered', async () => {
  const moved = applyHeadMotion(t1, { pitchDeg: 5, shiftMm: [3, -4, 2] });
  const ramp = {
    ...moved,
    data: Float32Array.from(moved.data, (_, index) => (index % 9973) / 7.3),
  };
  const { resolvePath, plane } = await createStudyFiles({
    't1.nii': t1,
    'sub-1_fieldmap.nii': ramp,
    'sub-1_magnitude.nii': moved,
  });
  const options = { plane, reference: 't1.nii', register: true };
  const { scans } = await runStudyOnInputs([resolvePath('in')], resolvePath('out'), options);
  const [fieldMap, magnitude] = scans.filter(({ input }) => input.includes('sub-1'));
  expect(magnitude.registered).toBe(true);
  expect(fieldMap.transform).toEqual(magnitude.transform);
});
