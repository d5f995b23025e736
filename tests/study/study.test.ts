import { existsSync, readFileSync, readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { formatDiagnostic } from '@shared/diagnostics/format';
import {
  transformPoint,
  composeAffines,
  createAffine,
  createPoseTransform,
} from '@shared/geometry/affine';
import {
  getGridCentre,
  getGridCorners,
  getSpacingMm,
  unravelIndex,
  countVoxels,
} from '@shared/geometry/grid';
import { getSignedDistance } from '@shared/geometry/plane';
import { distance } from '@shared/geometry/vector';
import { downsample } from '../../src-main/core/volume/downsample';
import { toImage } from '../../src-main/core/volume/volume';
import { listSeries } from '../../src-main/io/dicom/list-series';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { discoverScans } from '../../src-main/workflows/discovery/discover-scans';
import { rankReferenceCandidates } from '../../src-main/workflows/discovery/select-reference';
import { alignStudy } from '../../src-main/workflows/study/align-study';
import { planStudy } from '../../src-main/workflows/study/plan-study';
import { runStudyOnInputs } from '../../src-main/workflows/study/run-study';
import { getValidatorErrors } from '../dicom/external-tools';
import { createSlices, writeDicomDirectory } from '../dicom/series';
import { runMidplane, createTemporaryDirectory } from '../support/command';
import { describeWith, realScan } from '../support/real-data';
import { catchDiagnostic } from '../support/diagnostics';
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
const findScanEntry = (report, name) => report.scans.find(({ input }) => input.endsWith(name));
/** Writes the sample's known plane, which avoids the time of a detection. */
function writePlaneFile(resolvePath) {
  writeFileSync(resolvePath('plane.json'), JSON.stringify(head.plane));
  return resolvePath('plane.json');
}

it('moves all scans by one transform, keeps labels, and reports the one that it cannot read', async () => {
  const resolvePath = await writeInputScans({
    'flair.nrrd': flair,
    'lesion.nii.gz': createLesionMask(flair),
    'broken.nii': flair,
    'whole.nii': t1,
  });
  truncateSync(resolvePath('in', 'broken.nii'), 1000);
  const run = runMidplane(
    'study',
    resolvePath('in'),
    '-o',
    resolvePath('out'),
    '--pitch',
    '12',
    '--json',
  );
  expect(run.status).toBe(1);
  expect(run.stderr).toMatch(/^error: .*broken\.nii: /m);
  const report = run.json();
  expect(report.reference.input).toBe(resolvePath('in', 'whole.nii'));
  expect(report.quality.verdict).toBe('ok');
  const written = ['flair.nrrd', 'lesion.nii.gz', 'whole.nii'];
  expect(readdirSync(resolvePath('out')).sort()).toEqual([...written, 'study.plane.json'].sort());
  expect(JSON.parse(readFileSync(resolvePath('out', 'study.plane.json'), 'utf8'))).toEqual(report);
  for (const name of written) {
    expect(findScanEntry(report, name)).toMatchObject({
      output: name,
      transform: report.transform,
    });
  }
  expect(findScanEntry(report, 'flair.nrrd').movedMm).toBeLessThan(0.5);
  const lesion = await readVolume(resolvePath('out', 'lesion.nii.gz'));
  expect(new Set(lesion.data)).toEqual(new Set([0, 3, 17]));
  expect(
    distance(computeLabelCentroid(lesion), transformPoint(report.transform, LESION_CENTRE)),
  ).toBeLessThan(1);
  expect(computeLabelCentroid(lesion)[0]).toBeCloseTo(-35, -0.5);
});

it('names a file of an unsupported format once in its error', async () => {
  const resolvePath = await writeInputScans({ 'lesion.nii': createLesionMask(flair) });
  writeFileSync(resolvePath('in', 'scan.mnc'), 'CDF');
  const { error } = findScanEntry(
    await runStudyOnInputs([resolvePath('in')], resolvePath('out'), {
      plane: writePlaneFile(resolvePath),
    }),
    'mnc',
  );
  expect(error.parameters.file).toBe(resolvePath('in', 'scan.mnc'));
  expect(formatDiagnostic(error).split(': ')[1]).toMatch(/^it is a MINC/);
});

it('takes the scan that shows anatomy as the reference', async () => {
  const resolvePath = await writeInputScans({
    'a.nii': createLesionMask(t1),
    'b.nii': flair,
    'c.nii': flair,
  });
  const plan = planStudy(await discoverScans([resolvePath('in')]), {
    plane: writePlaneFile(resolvePath),
  });
  expect((await alignStudy(plan)).reference.stem).toBe('b');
});

it('prefers a whole, fine, anatomical scan of the head', () => {
  const createDescriptor = (description, shape, spacingMm, frames = 1, modality = 'MR') => ({
    header: { description, modality, size: { shape, spacingMm, frames } },
  });
  const descriptors = [
    createDescriptor('bold', [64, 64, 36], [3, 3, 3.5], 200),
    createDescriptor('spine', [512, 512, 300], [0.5, 0.5, 0.6]),
    createDescriptor('slab', [512, 512, 40], [0.4, 0.4, 0.5]),
    createDescriptor('thick', [512, 512, 30], [0.45, 0.45, 5]),
    createDescriptor('flair', [256, 256, 176], [1, 1, 1]),
    createDescriptor('mprage', [256, 256, 176], [1, 1, 1]),
  ];
  expect(
    rankReferenceCandidates(descriptors)
      .map(({ header }) => header.description)
      .slice(0, 3),
  ).toEqual(['mprage', 'flair', 'thick']);
});

describe('a patient who moved', () => {
  const writeMovedStudy = () =>
    writeInputScans({
      't1.nii': t1,
      'a-mask.nii': applyHeadMotion(createLesionMask(flair), HEAD_MOTION),
      'flair.nii': applyHeadMotion(flair, HEAD_MOTION),
    });

  it('is reported, and placed by the headers', async () => {
    const resolvePath = await writeMovedStudy();
    const report = await runStudyOnInputs([resolvePath('in')], resolvePath('out'), {
      plane: writePlaneFile(resolvePath),
    });
    expect(report.quality.verdict).toBe('review');
    const warning = report.warnings.find(({ code }) => code === 'discovery.patient-moved');
    expect(warning.parameters.file).toBe(resolvePath('in', 'flair.nii'));
    expect(warning.parameters.movedMm).toSatisfy((movedMm) => movedMm >= 5 && movedMm < 10);
    expect(findScanEntry(report, 'flair.nii').transform).toEqual(report.transform);
  });

  it('is corrected by register, with the mask that was drawn on that scan', async () => {
    const resolvePath = await writeMovedStudy();
    const options = { register: true, oneGrid: true };
    const report = await runStudyOnInputs([resolvePath('in')], resolvePath('out'), {
      plane: writePlaneFile(resolvePath),
      ...options,
    });
    expect(report.quality.verdict).toBe('ok');
    const corrected = composeAffines(
      findScanEntry(report, 'flair.nii').transform,
      createPoseTransform(HEAD_MOTION, getGridCentre(t1)),
    );
    expect(
      distance(
        transformPoint(corrected, LESION_CENTRE),
        transformPoint(report.transform, LESION_CENTRE),
      ),
    ).toBeLessThan(0.3);
    const [mask, reference] = await Promise.all(
      ['a-mask.nii', 't1.nii'].map((name) => readVolume(resolvePath('out', name))),
    );
    expect([mask.shape, mask.affine]).toEqual([reference.shape, reference.affine]);
    expect(
      distance(computeLabelCentroid(mask), transformPoint(report.transform, LESION_CENTRE)),
    ).toBeLessThan(1);
  });

  it("lies in the reference's coordinates and frame of reference as DICOM", async () => {
    const resolvePath = await writeMovedStudy();
    const options = {
      plane: writePlaneFile(resolvePath),
      register: true,
      format: 'dicom',
    };
    await runStudyOnInputs([resolvePath('in')], resolvePath('out'), options);
    const [mask, reference] = await Promise.all(
      ['a-mask', 't1'].map((name) => readScan(resolvePath('out', name))),
    );
    expect(distance(computeLabelCentroid(mask.volume), LESION_CENTRE)).toBeLessThan(1);
    expect(mask.identity.frameOfReferenceUid).toBe(reference.identity.frameOfReferenceUid);
  });
});

it('refuses scans of different patients before it writes anything', async () => {
  const resolvePath = await writeInputScans({ 'sub-01_T1w.nii': flair, 'sub-02_T1w.nii': flair });
  const dicom = [
    writeDicomDirectory(createSlices()),
    writeDicomDirectory(createSlices({ series: 5 }, { PatientID: 'P2' })),
  ];
  for (const inputs of [[resolvePath('in')], dicom]) {
    const error = await catchDiagnostic(() => runStudyOnInputs(inputs, resolvePath('out')));
    expect(error?.code).toBe('discovery.different-patients');
  }
  expect(existsSync(resolvePath('out'))).toBe(false);
});

it('replaces no input and no earlier result, and gives scans with the same name distinct outputs', async () => {
  const resolvePath = await writeInputScans({
    'one/t1.nii': createLesionMask(t1),
    'two/t1.nii': createLesionMask(flair),
  });
  const inputs = [resolvePath('in', 'one', 't1.nii'), resolvePath('in', 'two', 't1.nii')];
  const plane = writePlaneFile(resolvePath);
  await expect(
    runStudyOnInputs([resolvePath('in')], resolvePath('in'), { plane, force: true }),
  ).rejects.toThrow(/replace an input/);
  const { scans } = await runStudyOnInputs(inputs, resolvePath('in', 'out'), { plane });
  expect(scans.map(({ output }) => output)).toEqual(['one_t1.nii', 'two_t1.nii']);
  await expect(runStudyOnInputs(inputs, resolvePath('in', 'out'), { plane })).rejects.toThrow(
    /exists already/,
  );
  const secondReport = await runStudyOnInputs([resolvePath('in')], resolvePath('in', 'out'), {
    plane,
    force: true,
  });
  expect(secondReport.scans.map(({ input }) => input)).toEqual(inputs);
});

describeWith(['dciodvfy'], 'the routine set', () => {
  it("is three centred series of default thickness, cropped to the head, in their source's study", async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('in'), downsample(head.volume, 2), { format: 'dicom' });
    const options = { views: ['axial', 'coronal', 'sagittal'] };
    const { scans, transform } = await runStudyOnInputs([resolvePath('in')], resolvePath('out'), {
      plane: writePlaneFile(resolvePath),
      ...options,
    });
    const [source] = await listSeries(resolvePath('in'));
    const series = await listSeries(resolvePath('out'));
    expect(series.map(({ orientation }) => orientation)).toEqual(options.views);
    expect(series.map(({ studyUid }) => studyUid)).toEqual(Array(3).fill(source.studyUid));
    for (const [view, thicknessMm] of [
      ['axial', 5],
      ['coronal', 3],
      ['sagittal', 3],
    ]) {
      const directory = resolvePath('out', scans[0].views[view]);
      const volume = await readVolume(directory);
      expect(getSpacingMm(volume)[2]).toBeCloseTo(thicknessMm, 3);
      expect(getSignedDistance(head.plane, getGridCentre(volume))).toBeCloseTo(0, 2);
      const halfWidth = Math.max(
        ...getGridCorners(volume).map((corner) => transformPoint(transform, corner)[0]),
      );
      expect(halfWidth).toBeGreaterThan(90);
      expect(halfWidth).toBeLessThan(110);
      expect(getValidatorErrors(directory)).toEqual([]);
    }
  });
});

it('creates no dark or bright band beside the skull in the views of a CT with thick slices', async () => {
  const affine = createAffine([3, 0, 0], [0, 3, 0], [0, 0, 6], [-96, -96, -96]);
  const grid = { shape: [65, 65, 33], affine };
  const data = Int16Array.from({ length: countVoxels(grid) }, (_, index) => {
    const radius = distance(transformPoint(affine, unravelIndex(grid, index)), [0, 0, 0]);
    return radius < 70 ? 30 : radius < 85 ? 1500 : -1000;
  });
  const resolvePath = await writeInputScans({ 'ct.nii': { ...grid, data } });
  const options = { plane: writePlaneFile(resolvePath), views: ['coronal'] };
  await runStudyOnInputs([resolvePath('in')], resolvePath('out'), options);
  const view = toImage(await readVolume(resolvePath('out', 'ct', 'coronal')));
  const inside = view.data.filter(
    (_, index) => distance(transformPoint(view.affine, unravelIndex(view, index)), [0, 0, 0]) < 70,
  );
  expect(inside.reduce((min, value) => Math.min(min, value))).toBeGreaterThan(29);
});

describeWith(['real scans'], 'a real study', () => {
  it('overlays though its series have different frames of reference', async () => {
    const resolvePath = createTemporaryDirectory();
    const report = await runStudyOnInputs(
      [realScan('studies/t1-and-diffusion')],
      resolvePath('out'),
      {
        headerOnly: true,
      },
    );
    const [diffusion] = report.scans.filter(({ series }) => series !== report.reference.series);
    expect(report.reference.output).toMatch(/t1/i);
    expect(diffusion.movedMm).toBeLessThan(1);
    expect(diffusion.transform).toEqual(report.transform);
    expect(existsSync(resolvePath('out', diffusion.output.replace('.nii.gz', '.bvec')))).toBe(true);
  });

  it("refuses another person's head among files that name no patient", async () => {
    const resolvePath = createTemporaryDirectory();
    const inputs = ['IXI012', 'IXI094'].map((name) => realScan(`heads/ixi/${name}.nii.gz`));
    const { scans } = await runStudyOnInputs(inputs, resolvePath('out'), { reference: inputs[0] });
    expect(scans.map(({ output }) => output)).toEqual(['IXI012.nii.gz', undefined]);
    expect(scans[1].error.code).toBe('discovery.different-anatomy');
  });
});
