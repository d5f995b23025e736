import { parse } from 'csv-parse/sync';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { compareRowsByReviewPriority, type CohortRow } from '@shared/results/cohort';
import { addDescriptionEntity } from '../../src-main/io/cohort/bids';
import {
  SCANS_PER_SHEET,
  renderContactSheet,
} from '../../src-main/workflows/batch/summary/contact-sheet';
import { formatSummaryCsv } from '../../src-main/workflows/batch/summary/summary-csv';
import { readDeclaredSize } from '../../src-main/io/scans/scan-size';
import { writeScan } from '../../src-main/io/scans/write-scan';
import {
  MemoryBudget,
  estimateScanBytes,
} from '../../src-main/workflows/batch/scheduler/memory-budget';
import { createRampVolume } from '../formats/volumes';
import { createTemporaryDirectory } from '../support/command';

const createRow = (input: string, fields: Partial<CohortRow> = {}): CohortRow => ({
  input,
  verdict: 'ok',
  reasons: [],
  warnings: [],
  ...fields,
});

describe('summary.csv', () => {
  const getCells = (row: CohortRow) =>
    parse(formatSummaryCsv([row]), { columns: true })[0] as object;

  it.each(['=cmd.nii', '+1.nii', '-x', '@a', '007', '1E5', '2024-03-01', 'MAR1', '3/4'])(
    'keeps the path %s as text',
    (input) => expect(getCells(createRow(input))).toMatchObject({ input: `./${input}` }),
  );

  it('keeps other paths as they are, numbers as numbers, and each row on one line', () => {
    const error = createDiagnostic('regions.lesion-not-a-mask', { file: '=x\n  y' });
    const row = createRow('a, "b"; é.nii', { yawDeg: -1.23456, rollDeg: -1e-9, error });
    expect(getCells(row)).toMatchObject({
      input: row.input,
      yaw: '-1.235',
      roll: '0',
      error: expect.stringMatching(/^'=x y: .+$/),
    });
  });
});

describe('the contact sheet', () => {
  it('puts failed and review rows first, and reviewed rows last', () => {
    const rows = [
      createRow('unreadable', { verdict: 'failed' }),
      createRow('needs-review', { verdict: 'review', symmetry: 0.9 }),
      createRow('weak', { symmetry: 0.6 }),
      createRow('good', { symmetry: 0.8 }),
      createRow('rejected', { verdict: 'review', symmetry: 0.1, decision: 'rejected' }),
    ];
    expect([...rows].reverse().sort(compareRowsByReviewPriority)).toEqual(rows);
  });

  it('continues on a linked second page', () => {
    const entries = Array.from({ length: SCANS_PER_SHEET + 1 }, () => ({
      row: createRow('a'),
      picture: '',
    }));
    const renderPage = (pageIndex: number) =>
      Buffer.concat([...renderContactSheet('Study', entries, pageIndex)]).toString();
    expect(renderPage(0)).toContain('href="contact-sheet-2.html"');
    expect(renderPage(1).match(/<figure/g)).toHaveLength(1);
  });
});

it('extends an existing BIDS desc entity', () => {
  expect(addDescriptionEntity('a/sub-1_desc-raw_T1w', 'straightened')).toBe(
    'a/sub-1_desc-rawStraightened_T1w',
  );
});

describe('the memory limit', () => {
  it.each(['scan.nii.gz', 'scan.hdr', 'scan.nrrd'])('reads the size of %s', async (name) => {
    const file = createTemporaryDirectory()(name);
    await writeScan(file, createRampVolume(3));
    const size = await readDeclaredSize(file);
    expect(size).toMatchObject({ shape: [4, 5, 6], frames: 3, bytesPerVoxel: 2 });
    expect(size?.spacingMm[2]).toBeCloseTo(3);
    expect(estimateScanBytes(size, { voxelMm: 0.1 })).toBeGreaterThan(estimateScanBytes(size, {}));
  });

  it('is exceeded only by a scan that runs alone, and starves no scan', async () => {
    const requestSizes = fc.array(fc.integer({ min: 1, max: 14 }), { maxLength: 30 });
    const property = fc.asyncProperty(requestSizes, async (sizes) => {
      const budget = new MemoryBudget<number>(10);
      const queue = [...sizes];
      const residentBytes = [0, 0, 0];
      async function runWorker(id: number) {
        for (let bytes; (bytes = queue.shift());) {
          if (!budget.tryReserve(id, bytes)) {
            residentBytes[id] = 0;
            await budget.reserve(id, bytes);
          }
          residentBytes[id] = Math.max(residentBytes[id], bytes);
          const total = residentBytes[0] + residentBytes[1] + residentBytes[2];
          expect(total <= 10 || total === residentBytes[id]).toBe(true);
          for (let step = 0; step < bytes; step++) await undefined;
        }
        residentBytes[id] = 0;
        budget.release(id);
      }
      await Promise.all([0, 1, 2].map(runWorker));
    });
    await fc.assert(property, { seed: 1 });
  });
});
