import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { reviewStateSchema } from '@shared/api/reviews';
import { transformPoint } from '@shared/geometry/affine';
import { distance } from '@shared/geometry/vector';
import { ignoreProgress } from '@shared/progress';
import { createStoredFindings } from '@shared/results/reviewed-findings';
import { TEMPLATE_REGIONS } from '@shared/results/region-labels';
import { readScanRecords, writeScanRecord } from '../../src-main/io/cohort/records';
import { formatRegionsCsv } from '../../src-main/workflows/batch/summary/cohort-tables';
import { openBatch, saveBatchReview } from '../../src-main/workflows/batch/worklist/reviews';
import { applyBatchReviews } from '../../src-main/workflows/batch/worklist/worklist';
import {
  LESION_CENTRE,
  computeLabelCentroid,
  createLesionMask,
  head,
  readVolume,
  t1,
  writeInputScans,
} from '../study/visit';
import { catchDiagnostic } from '../support/diagnostics';
import {
  computeDigests,
  listVisibleFiles,
  readJson,
  readSummaryRows,
  runTestBatch,
  writeTestFile,
} from './cohort';

const lesion = createLesionMask(t1);
/** Its left hemisphere has a dark lesion. */
const lesionHead = {
  ...t1,
  data: t1.data.map((value, index) => (lesion.data[index] ? 0.2 * value : value)),
};

const readTable = (file: string): Record<string, string>[] =>
  parse(readFileSync(file), { columns: true });

/** Each scan gets a typed plane, which avoids the time of a detection. */
async function writeCohort(scans: object, getStem = (name: string) => name.replace('.nii', '')) {
  const resolvePath = await writeInputScans(scans);
  for (const name of Object.keys(scans))
    writeTestFile(resolvePath('out', `${getStem(name)}.review.json`), head.plane);
  return resolvePath;
}

it('lists the findings of all shards, with a row for a healthy scan and for a failed one', async () => {
  const resolvePath = await writeCohort({ '=a/t1.nii': lesionHead, 'b/t1.nii': t1 });
  writeTestFile(resolvePath('in/c/t1.nii'), 'not a scan');
  for (const index of [2, 1])
    await runTestBatch(resolvePath, { asymmetry: true, shard: { index, count: 2 } });
  const rows = readTable(resolvePath('out/findings.csv'));
  expect(rows).toMatchObject([
    { input: './=a/t1.nii', finding: '1', side: 'left', appearance: 'darker', confirmed: 'no' },
    { input: 'b/t1.nii', verdict: 'ok', finding: '', volume_ml: '', reasons: '' },
    {
      input: 'c/t1.nii',
      verdict: 'failed',
      finding: '',
      reasons: expect.stringContaining('c/t1.nii'),
    },
  ]);
  const centre = [rows[0].x_mm, rows[0].y_mm, rows[0].z_mm].map(Number);
  expect(distance([centre[0], centre[1], centre[2]], LESION_CENTRE)).toBeLessThan(6);

  const { outline, transform } = readJson(resolvePath('out/=a/t1.asymmetry.json'));
  const [x, y, z] = computeLabelCentroid(await readVolume(resolvePath('out', outline)));
  expect(distance([x, y, z], transformPoint(transform, LESION_CENTRE))).toBeLessThan(6);

  const digests = computeDigests(resolvePath('out'));
  expect(await runTestBatch(resolvePath)).toMatchObject({
    alreadyDone: 2,
    findingsTable: resolvePath('out/findings.csv'),
  });
  expect(computeDigests(resolvePath('out'))).toEqual(digests);
});

it('follows the edits and the decision of a review', async () => {
  const resolvePath = await writeCohort({ 't1.nii': lesionHead });
  await runTestBatch(resolvePath, { asymmetry: true });
  const batch = openBatch(resolvePath('out'));
  const [record] = readScanRecords(batch.output);
  const { findings, plane } = readJson(resolvePath('out/t1.asymmetry.json'));
  const fingerprint = record.fingerprint!;
  async function applyReview(decision: string, edit: object) {
    const edited = createStoredFindings(findings).map((finding) => ({ ...finding, ...edit }));
    const findingReviews = [{ fingerprint, plane, options: {}, findings: edited }];
    const review = reviewStateSchema.parse({ ...record.review, decision, findingReviews });
    await saveBatchReview(batch, record, { fingerprint, review });
    await applyBatchReviews(batch, [record.scan.id], ignoreProgress);
    return readTable(resolvePath('out/findings.csv'));
  }

  const [enlarged] = await applyReview('accepted', { marginMm: 5 });
  expect(enlarged).toMatchObject({ decision: 'accepted', confirmed: 'yes', margin_mm: '5' });
  expect(Number(enlarged.volume_ml)).toBeGreaterThan(1.5 * Number(enlarged.measured_volume_ml));
  expect(await applyReview('accepted', { isDismissed: true })).toMatchObject([
    { finding: '', dismissed: 'yes', volume_ml: '' },
  ]);
  expect(readSummaryRows(batch.output)).toMatchObject([{ findings: '0' }]);
  expect(await applyReview('rejected', {})).toMatchObject([
    { decision: 'rejected', verdict: 'failed', side: '' },
  ]);
  expect(listVisibleFiles(batch.output).filter((name) => name.includes('.nii'))).toEqual([]);
});

it('lists the regions of a BIDS dataset, without its label maps, and ignores its own files', async () => {
  const stem = 'sub-1/anat/sub-1_desc-straightened_T1w';
  const resolvePath = await writeInputScans({
    'sub-1/anat/sub-1_T1w.nii': lesionHead,
    'sub-1/anat/sub-1_label-lesion_mask.nii': lesion,
  });
  writeTestFile(resolvePath('out', `${stem}.review.json`), head.plane);
  writeTestFile(resolvePath('in/dataset_description.json'), { Name: 'Test' });
  await runTestBatch(resolvePath);
  writeFileSync(resolvePath('out/.bidsignore'), 'notes.txt\n');
  await runTestBatch(resolvePath, { regions: true, force: true });

  const rows = readTable(resolvePath('out/regions.csv'));
  expect(rows.map(({ region }) => region)).toEqual(TEMPLATE_REGIONS.map(({ name }) => name));
  const [darkest] = rows.toSorted((a, b) => Math.abs(+b.mean_index) - Math.abs(+a.mean_index));
  expect(Number(darkest.left_mean)).toBeLessThan(0.9 * Number(darkest.right_mean));
  const labels = await readVolume(resolvePath('out', `${stem}_regions.nii.gz`));
  const leftThalamus = { ...labels, data: labels.data.map((label) => Number(label === 10)) };
  expect(computeLabelCentroid(leftThalamus)[0]).toBeLessThan(-5);
  expect(readFileSync(resolvePath('out/.bidsignore'), 'utf8').split('\n')).toEqual(
    expect.arrayContaining(['notes.txt', 'regions.csv', '*.regions.json', '*_regions.nii.gz']),
  );

  await runTestBatch(resolvePath, { force: true });
  expect(existsSync(resolvePath('out/regions.csv'))).toBe(false);
});

it('does not report a scan that an earlier release measured as free of findings', async () => {
  const resolvePath = await writeCohort({ 't1.nii': t1 });
  await runTestBatch(resolvePath, { asymmetry: true });
  const [record] = readScanRecords(resolvePath('out'));
  await writeScanRecord(resolvePath('out'), { ...record, measurements: undefined });
  await runTestBatch(resolvePath);
  expect(readTable(resolvePath('out/findings.csv'))).toMatchObject([
    { verdict: 'failed', reasons: expect.stringContaining('--force') },
  ]);
});

it("neither replaces nor deletes a user's file of a table's name", async () => {
  const resolvePath = await writeCohort({ 'mask.nii': lesion });
  writeTestFile(resolvePath('out/findings.csv'), 'my notes');
  await runTestBatch(resolvePath);
  expect(
    await catchDiagnostic(() => runTestBatch(resolvePath, { asymmetry: true, force: true })),
  ).toMatchObject({ code: 'batch.foreign-table' });
  expect(readFileSync(resolvePath('out/findings.csv'), 'utf8')).toBe('my notes');
});

it('lowers the verdict of a truncated region alone', () => {
  const side = { volumeMl: 7, mean: 30, lesionMl: null };
  const rows = [false, true].map((truncated) => ({
    name: 'thalamus',
    left: side,
    right: side,
    volumeIndex: 0,
    meanIndex: 0,
    truncated,
  }));
  const quality = { verdict: 'ok', reasons: [] } as const;
  const row = { input: 't1.nii', ...quality, warnings: [] };
  const text = formatRegionsCsv([
    { row, measurements: { regions: { quality: { ...quality, reasons: [] }, rows } } },
  ]);
  expect(parse(text, { columns: true })).toMatchObject([{ verdict: 'ok' }, { verdict: 'review' }]);
});
