import { beforeEach, expect, it } from 'vitest';
import { describeFinding } from '@shared/results/asymmetry-result';
import { transformPoint } from '@shared/geometry/affine';
import { extractBrain } from '../../src-main/core/brain/extract';
import { cropBlankSlices } from '../../src-main/core/brain/blank-slices';
import { listVoxelsNear } from '../../src-main/core/brain/seed';
import { surveyHead } from '../../src-main/core/brain/survey';
import { mean } from '../../src-main/core/statistics';
import { fillHoles } from '../../src-main/core/volume/components';
import {
  computeMaskVolumeMm3,
  countMaskVoxels,
  createMask,
  listMaskIndices,
} from '../../src-main/core/volume/masks';
import { closeMask, erode } from '../../src-main/core/volume/morphology';
import { thresholdImage, toImage } from '../../src-main/core/volume/volume';
import { measureAsymmetry } from '../../src-main/workflows/asymmetry/asymmetry';
import { segmentBrainByThreshold } from '../../validation/brains/ct-recipe';
import {
  wrapAsScan,
  computeDice,
  surveyVolume,
  readImage,
} from '../../validation/brains/surveyed-heads';
import { describeWith, realScan } from '../support/real-data';
import { getCodes } from '../support/diagnostics';

describeWith(['real scans'], 'a CT of the shoulders, the neck and half the brain', () => {
  let head;
  /** The scan with other values within a ball, whose centre is given in the template. */
  function withBall(centre, radiusMm, change) {
    const volume = toImage(head.scan.volume);
    const position = transformPoint(head.survey.placed.worldFromTemplate, centre);
    for (const i of listVoxelsNear(volume, position, radiusMm))
      volume.data[i] = change(volume.data[i]);
    return volume;
  }
  const measureHeadAsymmetry = (volume, options = {}) =>
    measureAsymmetry(wrapAsScan(volume), head.sides, { placed: head.survey.placed, ...options });

  // Unlike beforeAll, this does not run when the tests are skipped.
  beforeEach(async () => {
    head ??= await surveyVolume(await readImage(realScan('ct/neck-3.nii.gz')));
  });

  it('matches the threshold segmentation and reports the fraction outside the scan', () => {
    const { mask, contrast, quality } = extractBrain(head.scan.volume, head.survey);
    expect(contrast).toBe('CT');
    expect(computeDice(mask, segmentBrainByThreshold(head.scan.volume))).toBeGreaterThan(0.96);
    expect(quality.reasons).toMatchObject([
      { code: 'brain.outside-field-of-view', parameters: { fraction: expect.closeTo(0.45, 1) } },
    ]);
  });

  it('reports a skull defect', () => {
    const volume = withBall([65, -45, -5], 50, (hounsfield) => Math.min(40, hounsfield));
    const { quality } = extractBrain(volume, surveyHead(volume, head.survey.placed));
    expect(getCodes(quality.reasons)).toContain('brain.skull-defect');
  });

  it('is compared in the brain alone, in Hounsfield units', async () => {
    const volume = withBall([-35, -55, 5], 16, (hounsfield) => hounsfield - 20);
    const { result } = await measureHeadAsymmetry(volume, { thresholdHu: 9 });
    expect(result).toMatchObject({ region: 'brain', thresholdHu: 9, thresholdPercent: 15 });
    expect(result.findings.length).toBeLessThanOrEqual(2);
    expect(result.findings[0].side).toBe('left');
    expect(Math.abs(result.findings[0].differenceHu! + 20)).toBeLessThan(3);
    expect(describeFinding(result.findings[0])).toMatch(/\d+ HU darker than the right/);
  });

  it('has no asymmetry index', async () => {
    await expect(measureHeadAsymmetry(head.scan.volume, { measure: 'index' })).rejects.toThrow(
      /is CT/,
    );
  });

  it('is cropped at its blank slices, although contoured organs extend into them', async () => {
    expect(cropBlankSlices(await readImage(realScan('ct/neck-133.nii.gz'))).shape[2]).toBe(82);
  });
});

describeWith(['real scans'], 'a CT after surgery or with a subdural', () => {
  const extractFrom = async (name) => {
    const { scan, survey } = await surveyVolume(await readImage(realScan(name)));
    return { scan, ...extractBrain(scan.volume, survey) };
  };

  it('gives a mask under the scalp of a craniectomy, with the gap as the only reason', async () => {
    const { scan, mask, quality } = await extractFrom('cases/craniectomy-brain/input/ct.nii.gz');
    expect(quality).toMatchObject({ verdict: 'review', reasons: [{ code: 'brain.skull-defect' }] });
    // The intact head has 1,412 mL.
    expect(computeMaskVolumeMm3(mask) / 1000).toSatisfy(
      (volumeMl) => volumeMl > 1412 && volumeMl < 1625,
    );
    const head = fillHoles(closeMask(thresholdImage(scan.volume, -400), 9));
    const underSkin = erode(head, 4).data;
    expect(
      countMaskVoxels(createMask(mask, (index) => mask.data[index] > underSkin[index])) /
        countMaskVoxels(mask),
    ).toBeLessThan(0.001);
  });

  it('includes a subdural collection', async () => {
    const { mask, quality } = await extractFrom('lesions/ct-7860208e.nii.gz');
    const lesion = thresholdImage(await readImage(realScan('lesions/ct-7860208e_mask.nii.gz')), 0);
    expect(quality.verdict).toBe('ok');
    expect(mean(listMaskIndices(lesion).map((index) => mask.data[index]))).toBeGreaterThan(0.99);
  });
});
