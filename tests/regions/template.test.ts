import { existsSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { listVoxelsNear } from '../../src-main/core/brain/seed';
import { findRegionNames } from '../../src-main/core/regions/name-region';
import { mean } from '../../src-main/core/statistics';
import { downsample } from '../../src-main/core/volume/downsample';
import { createMask, createMaskFromIndices } from '../../src-main/core/volume/masks';
import { createVolume, toImage } from '../../src-main/core/volume/volume';
import { readScan } from '../../src-main/io/scans/read-scan';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { loadRegionTemplate } from '../../src-main/io/shipped/template';
import { measureTemplateRegions } from '../../src-main/workflows/regions/measure-regions';
import { measureRegionsFile } from '../../src-main/workflows/regions/regions';
import { simulateFunctionalScan, transformTemplatePoint } from '../../validation/brains/simulated';
import {
  computeDice,
  readImage,
  surveyVolume,
  wrapAsScan,
} from '../../validation/brains/surveyed-heads';
import { SAMPLE } from '../../validation/heads/known-heads';
import {
  addDensity,
  createMirroredHead,
  createTerritoryMask,
} from '../../validation/regions/changes';
import { createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';
import { describeWith, realScan } from '../support/real-data';

const measureHead = ({ scan, survey, sides }, options = {}) =>
  measureTemplateRegions(scan, survey, sides, options);
const withValues = (head, volume) => ({ ...head, scan: wrapAsScan(volume) });
const findRow = ({ regions }, name) => regions.find((row) => row.name === name);
const selectLabel = (volume, label) => createMask(volume, (index) => volume.data[index] === label);

it('ships a template whose image and label extents are exactly symmetric', async () => {
  const { image, labels } = await loadRegionTemplate();
  const isSymmetric = ({ data, shape: [width] }, convert) =>
    data.every(
      (value, index) => convert(value) === convert(data[index + width - 1 - 2 * (index % width)]),
    );
  expect([isSymmetric(image, Number), isSymmetric(labels, Boolean)]).toEqual([true, true]);
});

describe('the regions of the sample', () => {
  let head, measurement;
  const createBall = (centre, radiusMm) =>
    createMaskFromIndices(
      head.scan.volume,
      listVoxelsNear(head.scan.volume, transformTemplatePoint(head, centre), radiusMm),
    );

  beforeAll(async () => {
    head = await surveyVolume(downsample(await readImage(SAMPLE), 2));
    measurement = await measureHead(head);
  });

  it.each([
    [[-11, -18, 8], 10],
    [[11, -18, 8], 49],
    [[-26, 2, 0], 12],
    [[13, 14, 10], 50],
    [[-30, 45, 20], 20101],
    [[35, -65, -40], 47],
  ])('have at %j the label %i', (point, label) => {
    const [index] = listVoxelsNear(measurement.labels, transformTemplatePoint(head, point), 0);
    expect(measurement.labels.data[index]).toBe(label);
  });

  it('have the volume of their labels, and a healthy range', () => {
    const { left, healthyVolumeIndex } = findRow(measurement.result, 'thalamus');
    expect(measurement.result.quality.verdict).toBe('ok');
    expect(left.volumeMl).toBeCloseTo(
      0.008 * measurement.labels.data.filter((label) => label === 10).length,
    );
    expect(healthyVolumeIndex.headCount).toBe(19);
  });

  it.each([
    [[26, 2, 0], 5, 'putamen'],
    [[-55, -20, -15], 10, 'temporal lobe'],
    [[-38, 42, 46], 3, 'frontal lobe'],
  ])('name a ball at %j of radius %i as %s', (centre, radiusMm, name) => {
    expect(findRegionNames(measurement.registration, createBall(centre, radiusMm))[0]).toBe(name);
  });

  it('have indices under 1% once the head is mirrored', async () => {
    const { regions } = (await measureHead(await surveyVolume(createMirroredHead(head, 1.5))))
      .result;
    expect(
      Math.max(...regions.flatMap((row) => [row.volumeIndex, row.meanIndex]).map(Math.abs)),
    ).toBeLessThan(1);
  });

  it('keep their position under a lesion, which needs review unless its mask is given', async () => {
    const lesion = createBall([-28, 0, 5], 20);
    const { volume } = head.scan;
    const changed = withValues(
      head,
      createVolume(
        volume,
        volume.data.map((value, index) => (lesion.data[index] ? 30 : value)),
      ),
    );
    expect(getCodes((await measureHead(changed)).result.quality.reasons)).toEqual([
      'regions.unmatched-tissue',
      'regions.extreme-volume-index',
    ]);
    const { result, labels } = await measureHead(changed, { lesion });
    const { left, right } = findRow(result, 'putamen');
    expect(result.quality.reasons).toEqual([
      expect.objectContaining({ code: 'regions.template-registered' }),
    ]);
    expect(
      computeDice(selectLabel(labels, 12), selectLabel(measurement.labels, 12)),
    ).toBeGreaterThan(0.7);
    expect(left.lesionMl / left.volumeMl).toBeGreaterThan(0.8);
    expect(right.lesionMl).toBe(0);
  });

  it.each([
    ['alone', 'functional', 'review'],
    ['with its T1', 'T1', 'ok'],
  ])('measure a PET whose left side is a fifth lower, %s', async (mode, contrast, verdict) => {
    const getPath = createTemporaryDirectory();
    const brain = createMask(measurement.labels, (index) => measurement.labels.data[index] > 0);
    await writeScan(
      getPath('pet.nii'),
      simulateFunctionalScan(head, brain, 'PET', ([x]) => (x < 0 ? 0.8 : 1)),
    );
    await writeScan(getPath('t1.nii'), head.scan.volume);
    const report = await measureRegionsFile(
      getPath('pet.nii'),
      mode === 'alone' ? {} : { reference: getPath('t1.nii') },
    );
    expect(report).toMatchObject({ contrast, quality: { verdict } });
    // The true index is -22.2.
    expect(Math.abs(findRow(report, 'frontal lobe').meanIndex + 22.2)).toBeLessThan(4);
  });

  it('are not written for a uniform sphere', async () => {
    const getPath = createTemporaryDirectory();
    await writeScan(getPath('ball.nii'), toImage(createBall([0, -18, 10], 70)));
    const report = await measureRegionsFile(getPath('ball.nii'), { output: getPath('out.nii') });
    expect([report.quality.verdict, report.regions, existsSync(getPath('out.nii'))]).toEqual([
      'failed',
      [],
      false,
    ]);
  });
});

describeWith(['real scans'], 'the regions of real scans', () => {
  const surveyRealScan = async (name) => surveyVolume((await readScan(realScan(name))).volume);

  it('overlap the manual labels of a held-out head by more than 0.8', async () => {
    const { labels } = await measureHead(await surveyRealScan('hemispheres/oasis-1004.nii.gz'));
    const manual = await readImage(realScan('hemispheres/oasis-1004_labels.nii.gz'));
    const pairs = Object.entries({ 10: 60, 49: 59, 12: 58, 51: 57, 11: 37, 50: 36, 4: 52, 43: 51 });
    expect(
      mean(
        pairs.map(([own, other]) =>
          computeDice(selectLabel(labels, Number(own)), selectLabel(manual, other)),
        ),
      ),
    ).toBeGreaterThan(0.8);
  });

  it('report a territory that is 4 HU darker, and not the side opposite a subdural', async () => {
    const head = await surveyRealScan('lesions/ct-7860208e.nii.gz');
    expect((await measureHead(head)).result.darkerTerritories).toEqual([]);
    const darker = withValues(head, addDensity(head, createTerritoryMask(head, 'right'), -4));
    expect((await measureHead(darker)).result.darkerTerritories).toMatchObject([
      { side: 'right', sideCertain: false },
    ]);
  });

  it.each([
    ['cbf', 1],
    ['tmax', -1],
  ])('show the right-sided stroke in a %s map alone', async (name, sign) => {
    const { result } = await measureHead(await surveyRealScan(`lesions/perfusion-${name}.nii.gz`));
    expect(result.contrast).toBe('functional');
    expect(sign * findRow(result, 'insula').meanIndex).toBeGreaterThan(30);
    expect(findRow(result, 'cerebellum')?.truncated ?? true).toBe(true);
  });
});
