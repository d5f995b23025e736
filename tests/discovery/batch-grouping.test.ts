import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { composeAffines, createTranslation } from '@shared/geometry/affine';
import { writeScan } from '../../src-main/io/scans/write-scan';
import {
  estimateScanBytes,
  getResidentRunSize,
  estimateStudyBytes,
} from '../../src-main/workflows/batch/scheduler/memory-budget';
import { encodeTestDicom } from '../dicom/dicom-bytes';
import { COLUMNS, ROWS, createUniformDepths, createSlices } from '../dicom/series';
import { createLesionMask } from '../study/visit';
import { createTemporaryDirectory } from '../support/command';
import { head, planTestBatch, writeTestFile } from '../batch/cohort';

const scan = head();
const shiftedScan = { ...scan, affine: composeAffines(createTranslation([0, 9, 0]), scan.affine) };

describe('scan files in a batch', () => {
  it('are grouped with their label maps, but not by directory and grid alone', async () => {
    const resolvePath = createTemporaryDirectory();
    const files = {
      'a/ann.nii': scan,
      'a/bob.nii': scan,
      'a/bob_ph.nii': scan,
      'a/bob_mask.nii': { ...scan, data: new Uint8Array(scan.data.length) },
      'a/ann_masked.nii': scan,
      'b/one.nrrd': scan,
      'b/two.nii': shiftedScan,
      'b/drawn.nii': createLesionMask(scan),
      'sub-1/ses-a/anat/sub-1_ses-a_T1w.nii': scan,
      'sub-1/ses-a/func/sub-1_ses-a_bold.nii': scan,
      'sub-1/ses-b/anat/sub-1_ses-b_T1w.nii': scan,
      'sub-1/ses-b/anat/sub-1_ses-b_space-MNI_T1w.nii': scan,
    };
    for (const [name, volume] of Object.entries(files))
      await writeScan(resolvePath('in', name), volume);
    const sessions = [
      'sub-1/ses-a/anat/sub-1_ses-a_T1w sub-1/ses-a/func/sub-1_ses-a_bold',
      'sub-1/ses-b/anat/sub-1_ses-b_T1w',
      'sub-1/ses-b/anat/sub-1_ses-b_space-MNI_T1w',
    ];
    expect((await planTestBatch(resolvePath)).groups).toEqual([
      ...['a/ann', 'a/ann_masked', 'a/bob a/bob_mask a/bob_ph', 'b/drawn b/one', 'b/two'],
      ...sessions,
    ]);
    expect((await planTestBatch(resolvePath, { group: 'folder' })).groups).toEqual([
      'a/ann a/ann_masked a/bob a/bob_mask a/bob_ph',
      'b/drawn b/one b/two',
      ...sessions,
    ]);
    expect((await planTestBatch(resolvePath, { group: 'scan' })).groups).toHaveLength(12);
  });
});

describe('DICOM series in a batch', () => {
  const encodeSeries = (number: number, tags = {}, layout = {}) =>
    createSlices({ series: number, ...layout }, tags).map((image) => encodeTestDicom(image));
  const writeSeries = (resolvePath, directory: string, files: Uint8Array[]) =>
    files.forEach((file, index) =>
      writeTestFile(resolvePath('in', directory, `${100 + index}.dcm`), file),
    );
  const secondStudyTags = { StudyInstanceUID: '2.25.7' };

  it('are grouped by study and patient across sources, and no shard splits a study', async () => {
    const resolvePath = createTemporaryDirectory();
    writeSeries(resolvePath, 'a', encodeSeries(1));
    writeSeries(resolvePath, 'b', encodeSeries(2, { PatientID: 'P2' }));
    writeSeries(resolvePath, 'c', [
      ...encodeSeries(3),
      ...encodeSeries(4, secondStudyTags),
      ...encodeSeries(5),
    ]);
    writeSeries(resolvePath, 'd/deep', encodeSeries(6, { StudyInstanceUID: '2.25.8' }));
    writeTestFile(
      resolvePath('in/e.zip'),
      zipSync(Object.fromEntries(encodeSeries(7, secondStudyTags).entries())),
    );
    const mask = { ...scan, shape: [COLUMNS, ROWS, 6], data: new Uint8Array(COLUMNS * ROWS * 6) };
    await writeScan(resolvePath('in/d/mask.nii'), mask as never);

    const fullPlan = await planTestBatch(resolvePath);
    expect(fullPlan.groups).toEqual([
      'a/series-1 c/series-3 c/series-5',
      'b/series-2',
      'c/series-4 e.zip/series-7',
      'd/deep/series-6 d/mask',
    ]);
    const shardGroups = [];
    for (const index of [1, 2])
      shardGroups.push((await planTestBatch(resolvePath, {}, { index, count: 2 })).groups);
    expect(shardGroups).toEqual([fullPlan.groups.slice(0, 3), fullPlan.groups.slice(3)]);
  });

  it('include a dose with its study, but never a dose alone', async () => {
    const resolvePath = createTemporaryDirectory();
    const dose = { Modality: 'RTDOSE', DoseGridScaling: 0.001 };
    writeSeries(resolvePath, 'a', [...encodeSeries(1), ...encodeSeries(2, dose)]);
    writeSeries(resolvePath, 'b', encodeSeries(3, { ...dose, ...secondStudyTags }));
    expect(await planTestBatch(resolvePath)).toMatchObject({
      groups: ['a/series-1 a/series-2'],
      skipped: 1,
    });
    expect(await planTestBatch(resolvePath, { group: 'scan' })).toMatchObject({
      groups: ['a/series-1'],
      skipped: 2,
    });
  });

  it('of two patients in one directory are not merged by the folder policy', async () => {
    const resolvePath = createTemporaryDirectory();
    writeSeries(resolvePath, 'a', [...encodeSeries(1), ...encodeSeries(2, secondStudyTags)]);
    writeSeries(resolvePath, 'b', [
      ...encodeSeries(3, { PatientID: 'P2' }),
      ...encodeSeries(4, { PatientID: 'P3' }),
    ]);
    expect(await planTestBatch(resolvePath, { group: 'folder' })).toMatchObject({
      groups: ['a/series-1 a/series-2', 'b/series-3', 'b/series-4'],
      warnings: [{ code: 'discovery.directory-has-several-patients', parameters: { file: 'b' } }],
    });
  });

  it('of one CT are joined, except by the scan policy', async () => {
    const resolvePath = createTemporaryDirectory();
    const encodeBlock = (number: number, fromMm: number) =>
      encodeSeries(
        number,
        { FrameOfReferenceUID: '2.25.4', SliceThickness: 3 },
        {
          modality: 'CT',
          depths: createUniformDepths(12).map((depthMm) => depthMm + fromMm),
        },
      );
    writeSeries(resolvePath, 'ct', [...encodeBlock(2, 0), ...encodeBlock(3, 36)]);
    expect((await planTestBatch(resolvePath)).groups).toEqual(['ct/series-2+3']);
    expect((await planTestBatch(resolvePath, { group: 'scan' })).groups).toEqual([
      'ct/series-2',
      'ct/series-3',
    ]);
  });
});

it('estimates the memory of a study from its largest scan', () => {
  const createSize = (side: number, frames = 1) =>
    ({ shape: [side, side, side], spacingMm: [1, 1, 1], frames, bytesPerVoxel: 2 }) as const;
  const estimateBytes = (sizes, settings = {}) => estimateStudyBytes(sizes, settings);
  expect(estimateBytes([createSize(256)])).toBe(estimateScanBytes(createSize(256), {}));
  expect(estimateBytes([createSize(64), createSize(256)])).toBe(
    estimateBytes(Array(9).fill(createSize(256))),
  );
  expect(estimateBytes([getResidentRunSize(createSize(100, 1200))])).toBeLessThan(2 ** 30);
  expect(estimateBytes([createSize(64, 50), createSize(256)], { oneGrid: true })).toBeGreaterThan(
    50 * 2 * 256 ** 3,
  );
});
