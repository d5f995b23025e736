import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import {
  compareRowsByName,
  compareRowsByReviewPriority,
  type CohortRow,
} from '@shared/results/cohort';
import {
  LAST_CHANGE_PATH,
  SUMMARY_FILE_NAME,
  getContactSheetName,
  getThumbnailPath,
} from '../../../io/cohort/layout';
import { readScanRecords, type ScanRecord } from '../../../io/cohort/records';
import { replaceThroughStaging } from '../../../io/cohort/staging';
import type { FileContent } from '../../../io/output/atomic-write';
import { SCANS_PER_SHEET, renderContactSheet } from './contact-sheet';
import { formatSummaryCsv } from './summary-csv';
import type { Batch } from '../manifest/settings';
import { writeCohortTables } from './write-tables';

/** The record's row. If a user has edited an output, its measurements no longer apply. */
export function getSummaryRow({ scan, row, edited }: ScanRecord): CohortRow {
  const study = scan.study?.name;
  if (edited === undefined) return { ...row, study };
  const { input, series, output } = row;
  const reasons = [createDiagnostic('batch.output-edited', { output: edited })];
  return { input, series, output, study, verdict: 'review', reasons, warnings: [] };
}

async function writeSummaryFiles(batch: Batch): Promise<CohortRow[]> {
  const { root, output } = batch;
  const entries = [...readScanRecords(output)]
    .filter(({ gone }) => !gone)
    .map((record) => ({
      row: getSummaryRow(record),
      measurements:
        record.edited === undefined || record.measurements?.isExcluded
          ? record.measurements
          : undefined,
      picture: path.join(output, getThumbnailPath(record.scan.id)),
    }))
    .sort((a, b) => compareRowsByReviewPriority(a.row, b.row));
  const entriesByName = entries.toSorted((a, b) => compareRowsByName(a.row, b.row));
  const rows = entriesByName.map(({ row }) => row);
  const pageCount = Math.max(1, Math.ceil(entries.length / SCANS_PER_SHEET));
  const sheets = Array.from({ length: pageCount }, (_, pageIndex): [string, FileContent] => [
    getContactSheetName(pageIndex),
    renderContactSheet(path.basename(root), entries, pageIndex),
  ]);
  await replaceThroughStaging(output, [[SUMMARY_FILE_NAME, formatSummaryCsv(rows)], ...sheets]);
  await writeCohortTables(batch, entriesByName);
  const getSheetPath = (index: number): string => path.join(output, getContactSheetName(index));
  for (let pageIndex = pageCount; existsSync(getSheetPath(pageIndex)); pageIndex++) {
    rmSync(getSheetPath(pageIndex), { force: true });
  }
  return rows;
}

/**
 * Writes summary.csv, the long tables and the contact sheet from all records. Concurrent shards need
 * no lock: one that sees the marker change during its write repeats it, so the last write is complete.
 */
export async function writeBatchSummary(batch: Batch): Promise<CohortRow[]> {
  const markerPath = path.join(batch.output, LAST_CHANGE_PATH);
  await replaceThroughStaging(batch.output, [[LAST_CHANGE_PATH, randomUUID()]]);
  for (;;) {
    const marker = readFileSync(markerPath, 'utf8');
    const rows = await writeSummaryFiles(batch);
    if (readFileSync(markerPath, 'utf8') === marker) return rows;
  }
}
