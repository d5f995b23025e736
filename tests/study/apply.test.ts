import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  transformPoint,
  composeAffines,
  computeDeterminant,
  createPoseTransform,
  invertAffine,
} from '@shared/geometry/affine';
import { getGridCentre } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { applyStoredTransform } from '../../src-main/workflows/export/apply';
import { compareScanFiles } from '../../src-main/workflows/compare/compare';
import { convertScan } from '../../src-main/workflows/export/convert';
import { reorient } from '../../src-main/workflows/study/reorient';
import { runStudyOnInputs } from '../../src-main/workflows/study/run-study';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { describeWith, realScan } from '../support/real-data';
import { catchDiagnostic, getCodes } from '../support/diagnostics';
import {
  LESION_CENTRE,
  applyHeadMotion,
  writeInputScans,
  flair,
  head,
  createLesionMask,
  computeLabelCentroid,
  t1,
  readVolume,
} from './visit';

const HEAD_MOTION = { pitchDeg: 5, shiftMm: [3, -4, 2] };
const lesion = createLesionMask(t1);

/** Straightens the lesion map by the sample's plane, and saves the report. */
async function alignLesion(options = {}, output = 'straight.nii') {
  const resolvePath = await writeInputScans({ 'lesion.nii': lesion });
  writeFileSync(resolvePath('typed.json'), JSON.stringify({ ...head.plane, pitch: 9 }));
  const report = await reorient(resolvePath('in', 'lesion.nii'), resolvePath(output), {
    plane: resolvePath('typed.json'),
    report: resolvePath('report.json'),
    ...options,
  });
  return { resolvePath, report, transform: resolvePath('report.json') };
}

it('repeats and inverts reorient, and a label map survives the round trip through a finer grid', async () => {
  const { resolvePath, report, transform } = await alignLesion({ voxelMm: 2.5 });
  const forward = runMidplane(
    'apply',
    resolvePath('in', 'lesion.nii'),
    '--transform',
    transform,
    '-o',
    resolvePath('again.nii'),
    '--json',
  );
  expect(forward.json().transform).toEqual(JSON.parse(JSON.stringify(report.transform)));
  expect(
    readFileSync(resolvePath('again.nii')).equals(readFileSync(resolvePath('straight.nii'))),
  ).toBe(true);
  await applyStoredTransform(resolvePath('straight.nii'), transform, resolvePath('back.nii'), {
    inverse: true,
  });
  const restored = await readVolume(resolvePath('back.nii'));
  expect(restored.shape).toEqual(lesion.shape);
  const labelled = [...lesion.data.keys()].filter(
    (index) => lesion.data[index] || restored.data[index],
  );
  expect(
    labelled.filter((index) => restored.data[index] === lesion.data[index]).length,
  ).toBeGreaterThan(0.99 * labelled.length);
});

it('inverts onto the grid of another scan, and with a report that stores no grid', async () => {
  const { resolvePath, report, transform } = await alignLesion();
  await writeScan(resolvePath('flair.nrrd'), flair);
  await applyStoredTransform(resolvePath('straight.nii'), transform, resolvePath('a.nii'), {
    inverse: true,
    like: resolvePath('flair.nrrd'),
  });
  expect((await readVolume(resolvePath('a.nii'))).shape).toEqual(flair.shape);
  writeFileSync(transform, JSON.stringify({ ...report, grids: undefined }));
  await applyStoredTransform(resolvePath('straight.nii'), transform, resolvePath('b.nii'), {
    inverse: true,
  });
  for (const name of ['a.nii', 'b.nii']) {
    expect(
      distance(computeLabelCentroid(await readVolume(resolvePath(name))), LESION_CENTRE),
    ).toBeLessThan(1.5);
  }
});

it('does not move a mask drawn on straightened DICOM, which is in scanner coordinates', async () => {
  const { resolvePath, transform } = await alignLesion({ format: 'dicom' }, 'series');
  await convertScan(resolvePath('series'), resolvePath('drawn.nii'));
  await applyStoredTransform(resolvePath('drawn.nii'), transform, resolvePath('back.nii'), {
    inverse: true,
  });
  expect(
    distance(computeLabelCentroid(await readVolume(resolvePath('back.nii'))), LESION_CENTRE),
  ).toBeLessThan(1.5);
});

it("applies a comparison, and the correction of a study's registered scan", async () => {
  const resolvePath = await writeInputScans({
    't1.nii': t1,
    'flair.nii': applyHeadMotion(flair, HEAD_MOTION),
  });
  await writeScan(resolvePath('mask.nii'), applyHeadMotion(createLesionMask(flair), HEAD_MOTION));
  await compareScanFiles(resolvePath('in', 't1.nii'), resolvePath('in', 'flair.nii'), {
    report: resolvePath('compared.json'),
  });
  await applyStoredTransform(
    resolvePath('mask.nii'),
    resolvePath('compared.json'),
    resolvePath('on-t1.nii'),
  );
  const onBaseline = await readVolume(resolvePath('on-t1.nii'));
  expect(onBaseline.shape).toEqual(t1.shape);
  expect(distance(computeLabelCentroid(onBaseline), LESION_CENTRE)).toBeLessThan(1.5);

  const study = await runStudyOnInputs([resolvePath('in')], resolvePath('out'), { register: true });
  const { transform } = await applyStoredTransform(
    resolvePath('mask.nii'),
    resolvePath('out', 'study.plane.json'),
    resolvePath('straight.nii'),
  );
  const drawnAt = transformPoint(
    createPoseTransform(HEAD_MOTION, getGridCentre(t1)),
    LESION_CENTRE,
  );
  expect(
    distance(transformPoint(transform, drawnAt), transformPoint(study.transform, LESION_CENTRE)),
  ).toBeLessThan(0.3);
});

it("keeps a registered scan's correction to and from DICOM, and asks for review if --plane omits it", async () => {
  const drawn = applyHeadMotion(createLesionMask(flair), HEAD_MOTION);
  const resolvePath = await writeInputScans({
    't1.nii': t1,
    'flair.nii': applyHeadMotion(flair, HEAD_MOTION),
    'mask.nii': drawn,
  });
  writeFileSync(resolvePath('typed.json'), JSON.stringify(head.plane));
  const arrangement = { register: true, views: ['axial'] };
  await runStudyOnInputs([resolvePath('in')], resolvePath('out'), {
    plane: resolvePath('typed.json'),
    ...arrangement,
  });
  const transform = resolvePath('out', 'study.plane.json');

  await applyStoredTransform(resolvePath('in', 'mask.nii'), transform, resolvePath('series'), {
    format: 'dicom',
  });
  expect(
    distance(computeLabelCentroid(await readVolume(resolvePath('series'))), LESION_CENTRE),
  ).toBeLessThan(1);
  await applyStoredTransform(
    resolvePath('out', 'mask', 'axial'),
    transform,
    resolvePath('back.nii'),
    {
      inverse: true,
    },
  );
  const restored = await readVolume(resolvePath('back.nii'));
  expect(restored.shape).toEqual(drawn.shape);
  expect(distance(computeLabelCentroid(restored), computeLabelCentroid(drawn))).toBeLessThan(1.5);

  await writeScan(resolvePath('on-t1.nii'), lesion);
  const getVerdict = async (file) =>
    (await reorient(file, undefined, { plane: transform })).quality.verdict;
  expect(await getVerdict(resolvePath('in', 'mask.nii'))).toBe('review');
  expect(await getVerdict(resolvePath('on-t1.nii'))).toBe('ok');
});

it('refuses a failed result, an edited transform and a scan outside the grid', async () => {
  const { resolvePath, report, transform } = await alignLesion();
  const applyTo = (input = resolvePath('in', 'lesion.nii')) =>
    applyStoredTransform(input, transform, resolvePath('out.nii'), {
      like: resolvePath('straight.nii'),
    });
  await writeScan(resolvePath('far.nii'), applyHeadMotion(lesion, { shiftMm: [0, 0, 900] }));
  expect((await catchDiagnostic(() => applyTo(resolvePath('far.nii'))))?.code).toBe(
    'apply.no-overlap',
  );
  writeFileSync(
    transform,
    JSON.stringify({ ...report, transform: invertAffine(report.transform) }),
  );
  await expect(applyTo()).rejects.toThrow(/disagrees with its plane/);
  writeFileSync(
    transform,
    JSON.stringify({ ...report, quality: { verdict: 'failed', reasons: [] } }),
  );
  await expect(applyTo()).rejects.toThrow(/failed/);
});

it('warns of a stored plane that is a few degrees off for this scan', async () => {
  const resolvePath = await writeInputScans({
    't1.nii': t1,
    'flair.nii': flair,
    'later.nii': applyHeadMotion(t1, { yawDeg: 4 }),
  });
  await reorient(resolvePath('in', 't1.nii'), undefined, { report: resolvePath('report.json') });
  const getQuality = async (name) =>
    (await reorient(resolvePath('in', name), undefined, { plane: resolvePath('report.json') }))
      .quality;
  expect((await getQuality('flair.nii')).verdict).toBe('ok');
  expect((await getQuality('later.nii')).reasons).toMatchObject([
    { code: 'alignment.stored-plane-differs', parameters: { angleDeg: expect.closeTo(4, 0) } },
  ]);
});

describe('the mirror image', () => {
  it.each(['.nii', '.nrrd', '.mgz', '.mha'])(
    'has the lesion on the right, and stays marked in %s',
    async (extension) => {
      const { resolvePath, report, transform } = await alignLesion(
        { mirror: true },
        `mirror${extension}`,
      );
      expect(computeDeterminant(report.transform)).toBeCloseTo(-1, 9);
      const scan = await readScan(resolvePath(`mirror${extension}`));
      expect(computeLabelCentroid(scan.volume)[0]).toBeCloseTo(35, -0.5);
      expect(getCodes(scan.warnings)).toContain('formats.mirrored-input');
      await convertScan(resolvePath(`mirror${extension}`), resolvePath('copy.nii'));
      await expect(
        convertScan(resolvePath('copy.nii'), resolvePath('series'), { format: 'dicom' }),
      ).rejects.toThrow(/mirror/);
      await applyStoredTransform(resolvePath('copy.nii'), transform, resolvePath('back.nii'), {
        inverse: true,
      });
      const restored = await readScan(resolvePath('back.nii'));
      expect(restored.mirrored).toBeFalsy();
      expect(distance(computeLabelCentroid(restored.volume), LESION_CENTRE)).toBeLessThan(1.5);
    },
  );

  it('is repeated by its report, so that a mask stays on its lesion, and is never DICOM', async () => {
    const { resolvePath, report, transform } = await alignLesion({ mirror: true });
    const options = { plane: transform };
    expect((await reorient(resolvePath('in', 'lesion.nii'), undefined, options)).transform).toEqual(
      report.transform,
    );
    const asDicom = reorient(resolvePath('in', 'lesion.nii'), resolvePath('series'), {
      ...options,
      format: 'dicom',
    });
    await expect(asDicom).rejects.toThrow(/mirror/);
    expect(
      runMidplane(
        'reorient',
        resolvePath('in', 'lesion.nii'),
        '-o',
        resolvePath('series'),
        '--format',
        'dicom',
        '--mirror',
      ).status,
    ).toBe(2);
  });
});

describeWith(['real scans'], 'scans that overlay and differ in their field of view', () => {
  const resolveCasePath = (name) => realScan(`cases/pitch-splits-a-pair/${name}`);
  const findTransform = async (name, plane) =>
    (await reorient(resolveCasePath(name), undefined, plane)).transform;

  it('get one transform from a typed plane', async () => {
    const plane = { plane: resolveCasePath('typed.json') };
    const whole = await findTransform('scans/whole.nii.gz', plane);
    expect(await findTransform('scans/upper.nii.gz', plane)).toEqual(whole);
    expect(await findTransform('mask-cropped.nii.gz', plane)).toEqual(whole);
  });

  it('are rotated about the same anatomical point by acpc', async () => {
    const whole = await findTransform('scans/whole.nii.gz', { pitch: 'acpc' });
    const upper = await findTransform('scans/upper.nii.gz', { pitch: 'acpc' });
    expect(
      distance(transformPoint(composeAffines(invertAffine(whole), upper), [0, 0, 15]), [0, 0, 15]),
    ).toBeLessThan(1);
  });
});

describeWith(['mrtransform'], 'the MRtrix matrix', () => {
  it('makes MRtrix move a scan as Midplane does', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('lesion.nii'), lesion);
    writeFileSync(resolvePath('typed.json'), JSON.stringify({ ...head.plane, pitch: 9 }));
    const options = { plane: resolvePath('typed.json'), mrtrix: resolvePath('move.txt') };
    const { transform } = await reorient(resolvePath('lesion.nii'), undefined, options);
    execFileSync('mrtransform', [
      '-quiet',
      resolvePath('lesion.nii'),
      '-linear',
      resolvePath('move.txt'),
      resolvePath('peer.nii'),
    ]);
    expect(
      distance(
        computeLabelCentroid(await readVolume(resolvePath('peer.nii'))),
        transformPoint(transform, computeLabelCentroid(lesion)),
      ),
    ).toBeLessThan(0.01);
  });
});
