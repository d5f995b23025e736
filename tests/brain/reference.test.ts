import { mkdirSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { composeAffines, createPoseTransform } from '@shared/geometry/affine';
import { extractBrain } from '../../src-main/core/brain/extract';
import { downsample } from '../../src-main/core/volume/downsample';
import { thresholdImage } from '../../src-main/core/volume/volume';
import { createSeriesSet } from '../../src-main/io/dicom/write/series-set';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { findBrain } from '../../src-main/library/brain';
import { extractBrainToFiles } from '../../src-main/workflows/brain/brain';
import {
  wrapAsScan,
  computeDice,
  surveyVolume,
  readImage,
} from '../../validation/brains/surveyed-heads';
import { simulateT2 } from '../../validation/brains/simulated';
import { withCrop } from '../../validation/heads/degrade';
import { SAMPLE } from '../../validation/heads/known-heads';
import { createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';

describe('a T2 beside its T1', () => {
  let t1, t2, mask, plane;
  const moveVolume = (volume) => ({
    ...volume,
    affine: composeAffines(
      createPoseTransform<'world'>({ pitchDeg: 6, shiftMm: [4, -7, 5] }),
      volume.affine,
    ),
  });

  beforeAll(async () => {
    t1 = downsample(await readImage(SAMPLE), 3);
    const head = await surveyVolume(t1);
    ({ mask } = extractBrain(t1, head.survey));
    [t2, plane] = [simulateT2(head, mask), head.sides.plane];
  });

  it("uses the T1's mask after patient motion, and reports the fraction outside the T2", async () => {
    const cropToSlab = (volume) => withCrop(2, -60, 40)({ volume, plane }).volume;
    const found = await findBrain(wrapAsScan(moveVolume(cropToSlab(t2))), {
      reference: { ...wrapAsScan(t1), path: 't1.nii' },
    });
    expect(found).toMatchObject({ contrast: 'T1', reference: 't1.nii' });
    expect(computeDice(found.mask!, cropToSlab(mask))).toBeGreaterThan(0.99);
    expect(getCodes(found.diagnostics)).toContain('brain.outside-field-of-view');
  });

  it('selects the T1 automatically within a DICOM study', async () => {
    const getPath = createTemporaryDirectory();
    mkdirSync(getPath('study'));
    const writeOptions = { format: 'dicom', seriesSet: createSeriesSet() } as const;
    for (const [name, volume] of Object.entries({ t1, t2 })) {
      await writeScan(getPath(`study/${name}`), volume, {
        ...writeOptions,
        source: { ...wrapAsScan(volume), path: name },
      });
    }
    const { listSeries } = await import('../../src-main/io/dicom/list-series');
    const { id } = (await listSeries(getPath('study'))).find(({ location }) =>
      location.endsWith('t2'),
    )!;
    const report = await extractBrainToFiles(getPath('study'), getPath('mask.nii'), { series: id });
    expect(report).toMatchObject({ contrast: 'T1', reference: expect.stringContaining('series') });
    expect(thresholdImage(await readImage(getPath('mask.nii')), 0.5).shape).toEqual(t2.shape);
  });

  it("rejects another patient's reference and a missing one", async () => {
    const withPatientId = (volume, patientId) => ({ ...wrapAsScan(volume), study: { patientId } });
    await expect(
      findBrain(withPatientId(t2, '1'), { plane, reference: withPatientId(t1, '2') }),
    ).rejects.toThrow(/different patients/);
    const getPath = createTemporaryDirectory();
    await writeScan(getPath('t2.nii'), t2);
    await expect(
      extractBrainToFiles(getPath('t2.nii'), getPath('mask.nii'), { reference: getPath('t1.nii') }),
    ).rejects.toThrow(/no such file/);
  });
});
