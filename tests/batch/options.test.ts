import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { computeDeterminant, transformPoint } from '@shared/geometry/affine';
import { unravelIndex } from '@shared/geometry/grid';
import { distance } from '@shared/geometry/vector';
import { batchOptionsSchema, studyOptionsSchema } from '@shared/schemas/study-options';
import { isSameGrid } from '../../src-main/io/scans/provenance';
import { readScan } from '../../src-main/io/scans/read-scan';
import { reorient } from '../../src-main/workflows/study/reorient';
import { createScannerFiles } from '../listen/listener-fixture';
import {
  LESION_CENTRE,
  computeLabelCentroid,
  createLesionMask,
  head,
  readVolume,
  t1,
  writeInputScans,
} from '../study/visit';
import { createTemporaryDirectory } from '../support/command';
import { getCodes } from '../support/diagnostics';
import {
  head as createHead,
  listVisibleFiles,
  readJson,
  readSummaryRows,
  runTestBatch,
  writeTestFile,
} from './cohort';

async function writeReviewedInputs(scans: object, reviewedStem = 't1') {
  const resolvePath = await writeInputScans(scans);
  writeTestFile(resolvePath('out', `${reviewedStem}.review.json`), head.plane);
  return resolvePath;
}

it('has every option of study that does not name a file of one study', () => {
  const missing = Object.keys(studyOptionsSchema.shape).filter(
    (name) => !(name in batchOptionsSchema.shape),
  );
  expect(missing.sort()).toEqual([
    'commissures',
    'invertMask',
    'mask',
    'picture',
    'plane',
    'report',
  ]);
});

it('mirrors each scan and saves its transform files, as reorient does', async () => {
  const resolvePath = await writeReviewedInputs({ 't1.nii': createLesionMask(t1) });
  await runTestBatch(resolvePath, { mirror: true, itk: true, fsl: true, mrtrix: true });
  const files = { itk: 't1.itk.tfm', fsl: 't1.fsl.mat', mrtrix: 't1.mrtrix.txt' };
  const { transform } = await reorient(resolvePath('in/t1.nii'), resolvePath('alone/t1.nii'), {
    plane: resolvePath('out/t1.review.json'),
    mirror: true,
    ...Object.fromEntries(
      Object.entries(files).map(([option, name]) => [option, resolvePath('alone', name)]),
    ),
  });
  expect(computeDeterminant(transform!)).toBeCloseTo(-1);
  for (const name of ['t1.nii', ...Object.values(files)]) {
    const [inBatch, alone] = ['out', 'alone'].map((dir) => readFileSync(resolvePath(dir, name)));
    expect(inBatch.equals(alone), name).toBe(true);
  }
});

it('takes the named reference in each study, and warns where there is none', async () => {
  const mask = createLesionMask(t1);
  const resolvePath = await writeReviewedInputs(
    { 'p/a.nii': mask, 'p/b.nii': mask, 'q/a.nii': mask },
    'p/a',
  );
  writeTestFile(resolvePath('out/q/a.review.json'), head.plane);
  await runTestBatch(resolvePath, { group: 'folder', reference: 'b.nii' });
  expect(readSummaryRows(resolvePath('out'))).toMatchObject([
    { reference: 'p/b.nii' },
    { reference: 'p/b.nii' },
    { reference: 'q/a.nii', warnings: expect.stringContaining('matches --reference b.nii') },
  ]);
});

it('selects series, and replaces views by a single series with force', async () => {
  const resolvePath = createTemporaryDirectory();
  const files = [
    ...createScannerFiles(createHead(), { SeriesDescription: 'T1' }, 4),
    ...createScannerFiles(createHead(), { SeriesDescription: 'PD' }, 5),
  ];
  files.forEach((file, index) => writeTestFile(resolvePath('in/a', `${index}.dcm`), file));
  writeTestFile(resolvePath('out/a/series-5.review.json'), head.plane);
  const result = await runTestBatch(resolvePath, { series: ['pd', 'flair'], views: ['coronal'] });
  expect(result).toMatchObject({ scans: 1, failed: 0 });
  expect(getCodes(result.warnings)).toEqual(['batch.series-not-found']);
  expect(existsSync(resolvePath('out/a/series-5/coronal/0001.dcm'))).toBe(true);

  const options = { series: ['5'], format: 'dicom', force: true } as const;
  expect(await runTestBatch(resolvePath, options)).toMatchObject({ scans: 1, failed: 0 });
  expect(listVisibleFiles(resolvePath('out/a/series-5'))[0]).toBe('0001.dcm');
  expect(existsSync(resolvePath('out/a/series-5/coronal'))).toBe(false);
});

it('resumes with the stored value of an option that is omitted', async () => {
  const resolvePath = await writeReviewedInputs({ 't1.nii': createLesionMask(t1) });
  await runTestBatch(resolvePath, { format: 'nrrd', search: { rayStepDeg: 15 } });
  expect(await runTestBatch(resolvePath)).toMatchObject({ alreadyDone: 1 });
});

describe('the asymmetry map', () => {
  const lesion = createLesionMask(t1);
  const data = t1.data.map((value, index) => (lesion.data[index] ? 0.2 * value : value));

  /** The centroid of the map's strongest values in the left hemisphere. */
  function findLeftPeak(map, isLeft: (point) => boolean) {
    const max = map.data.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
    const strong = Uint8Array.from(map.data, (value: number, index) => {
      const point = transformPoint(map.affine, unravelIndex(map, index));
      return Number(Math.abs(value) > 0.7 * max && isLeft(point));
    });
    return computeLabelCentroid({ ...map, data: strong });
  }

  it('is on the grid of the straightened scan, with its peak on the lesion', async () => {
    const resolvePath = await writeReviewedInputs({ 't1.nii': { ...t1, data } });
    await runTestBatch(resolvePath, { asymmetry: true, pitch: 25 });
    const { findings, output, transform } = readJson(resolvePath('out/t1.asymmetry.json'));
    expect(readSummaryRows(resolvePath('out'))[0].findings).toBe(String(findings.length));
    const map = await readVolume(resolvePath('out', output));
    expect(isSameGrid(map, await readVolume(resolvePath('out/t1.nii')))).toBe(true);
    expect(transform).toEqual(readJson(resolvePath('out/t1.plane.json')).transform);
    const peak = findLeftPeak(map, ([x]) => x < 0);
    expect(distance(peak, transformPoint(transform, LESION_CENTRE))).toBeLessThan(4);
  });

  it("stays in the scanner's coordinates beside DICOM output", async () => {
    const resolvePath = await writeReviewedInputs({ 't1.nii': { ...t1, data } });
    await runTestBatch(resolvePath, { asymmetry: true, format: 'dicom' });
    const { volume } = await readScan(resolvePath('out/t1_asymmetry.nii.gz'));
    expect(isSameGrid(volume, await readVolume(resolvePath('in/t1.nii')))).toBe(true);
  });
});

it('is in the library, which reports its progress and checks its options', async () => {
  const library = createRequire(import.meta.url)('midplane');
  const resolvePath = await writeReviewedInputs({ 't1.nii': createLesionMask(t1) });
  const fractions: number[] = [];
  const progress = (_: string, fraction: number) => fractions.push(fraction);
  const runLibraryBatch = (options: object) =>
    library.straightenBatch(resolvePath('in'), resolvePath('out'), options);
  expect(await runLibraryBatch({ threads: 1, progress })).toMatchObject({ scans: 1, ok: 1 });
  expect(fractions.at(-1)).toBe(1);
  await expect(runLibraryBatch({ planesOnly: true })).rejects.toThrow(library.UsageError);
});
