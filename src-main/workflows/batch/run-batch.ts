import os from 'node:os';
import path from 'node:path';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { ignoreProgress, type Progress } from '@shared/progress';
import { countVerdicts, type BatchResult, type CohortRow } from '@shared/results/cohort';
import { batchSettingsSchema, type BatchOptions } from '@shared/schemas/study-options';
import { SUMMARY_FILE_NAME, TABLE_FILE_NAMES, getContactSheetName } from '../../io/cohort/layout';
import { selectSources } from '../discovery/cohort/select-sources';
import type { CohortStudy } from './cohort-study';
import { readCompletedRecords } from './manifest/input-digest';
import { prepareOutputDirectory } from './manifest/prepare-output';
import { resolveBatch } from './manifest/resolve-batch';
import { getDefaultMemoryBytes } from './scheduler/memory-budget';
import { planShard } from './scheduler/plan-shard';
import { runStudies } from './scheduler/run-studies';
import { writeBatchSummary } from './summary/write-summary';
import { createRunInfo } from '../../io/shipped/run-info';

/** A long run updates the summary at this interval. */
const SUMMARY_INTERVAL_MS = 5 * 60_000;

/** Reports on a run while it is in progress. The result does not depend on it. */
export interface BatchObserver {
  /** For the discovery of the scans. */
  readonly progress?: Progress;
  /** Called before the first scan, for each warning about the batch as a whole. */
  onWarning?(warning: Diagnostic): void;
  /** Called once without a row, and then after each scan. `totalCount` excludes finished scans. */
  onScanDone?(doneCount: number, totalCount: number, row?: CohortRow): void;
}

/** Straightens every scan under `input` that `output` does not hold yet. */
export async function runBatch(
  input: string,
  output: string,
  options: BatchOptions = {},
  { progress = ignoreProgress, onWarning, onScanDone }: BatchObserver = {},
): Promise<BatchResult> {
  const { search, include, exclude, series, shard, force, memoryGb } = options;
  const resources = {
    coreCount: options.threads ?? os.availableParallelism(),
    memoryBytes: memoryGb === undefined ? getDefaultMemoryBytes() : memoryGb * 2 ** 30,
  };
  const settings = batchSettingsSchema.strip().parse({ ...options, ...search });
  const batch = resolveBatch(input, output, settings, force);
  progress('Finding the scans', 0);
  const selection = selectSources(batch, options);
  await prepareOutputDirectory(batch, force);
  const plan = await planShard(batch, selection.sources, { ...resources, shard, series, progress });
  const warnings = [...selection.warnings, ...plan.warnings];
  for (const warning of warnings) onWarning?.(warning);

  const rows: CohortRow[] = [];
  const pendingStudies: CohortStudy[] = [];
  for (const study of plan.studies) {
    const records = force ? undefined : readCompletedRecords(batch, study);
    if (records) rows.push(...records.map(({ row }) => row));
    else pendingStudies.push(study);
  }
  const alreadyDone = rows.length;
  const pendingCount = plan.scans.length - alreadyDone;
  let lastSummaryTimeMs = Date.now();
  onScanDone?.(0, pendingCount);
  await runStudies(batch, pendingStudies, { ...resources, force }, async (row) => {
    rows.push(row);
    onScanDone?.(rows.length - alreadyDone, pendingCount, row);
    if (shard || Date.now() - lastSummaryTimeMs < SUMMARY_INTERVAL_MS) return;
    lastSummaryTimeMs = Date.now();
    // A spreadsheet program may have the file locked. The final write reports any such error.
    await writeBatchSummary(batch).catch(() => undefined);
  });

  const getTablePath = (setting: keyof typeof TABLE_FILE_NAMES): string | undefined =>
    batch.settings[setting] ? path.join(output, TABLE_FILE_NAMES[setting]) : undefined;
  return {
    ...createRunInfo({ ...batch.settings, include, exclude, series, shard }),
    scans: plan.scans.length,
    studies: plan.studies.length,
    ...countVerdicts(rows),
    alreadyDone,
    skipped: plan.skippedCount,
    rows: (await writeBatchSummary(batch)).length,
    summary: path.join(output, SUMMARY_FILE_NAME),
    contactSheet: path.join(output, getContactSheetName(0)),
    findingsTable: getTablePath('asymmetry'),
    regionsTable: getTablePath('regions'),
    warnings,
  };
}
