import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { translateWriteError } from '../../../io/bytes/file-errors';
import {
  BIDS_IGNORE_FILE_NAME,
  BIDS_IGNORE_PATTERNS,
  createDatasetFiles,
} from '../../../io/cohort/bids';
import { SUMMARY_FILE_NAME, getContactSheetName } from '../../../io/cohort/layout';
import { readBatchManifest, writeBatchManifest } from '../../../io/cohort/records';
import { recoverBatchOutput, replaceThroughStaging } from '../../../io/cohort/staging';
import { createDirectoryDurably } from '../../../io/output/durable';
import { checkOutputFile } from '../../../io/output/output-checks';
import type { Batch } from './settings';
import { checkCohortTables } from '../summary/write-tables';

/** An earlier release's file lacks the patterns of newer outputs. A user's own lines are kept. */
async function extendBidsIgnore(output: string): Promise<void> {
  const lines = readFileSync(path.join(output, BIDS_IGNORE_FILE_NAME), 'utf8')
    .trimEnd()
    .split(/\r?\n/);
  const missingPatterns = BIDS_IGNORE_PATTERNS.filter((pattern) => !lines.includes(pattern));
  if (missingPatterns.length === 0) return;
  await replaceThroughStaging(output, [
    [BIDS_IGNORE_FILE_NAME, `${[...lines, ...missingPatterns].join('\n')}\n`],
  ]);
}

/** Creates the output directory and its manifest, or recovers the one that a killed run left. */
export async function prepareOutputDirectory(batch: Batch, force = false): Promise<void> {
  const { root, output, bids } = batch;
  const existing = readBatchManifest(output);
  checkCohortTables(batch);
  const bidsFiles = bids ? createDatasetFiles(root, output) : [];
  const topLevelNames = [
    SUMMARY_FILE_NAME,
    getContactSheetName(0),
    ...bidsFiles.map(([name]) => name),
  ];
  for (const name of existing ? [] : topLevelNames) {
    const file = path.join(output, name);
    // Another shard may have started since, and then the file is the batch's own.
    const mayReplace = force || !existsSync(file) || readBatchManifest(output) !== undefined;
    checkOutputFile(file, { force: mayReplace });
  }
  try {
    await createDirectoryDurably(output);
    await recoverBatchOutput(output);
  } catch (error) {
    throw translateWriteError(output, error);
  }
  if (!isDeepStrictEqual(existing, batch)) await writeBatchManifest(batch);
  // Users add authors and notes to these files, so existing ones are kept.
  const missingFiles = bidsFiles.filter(
    ([name]) => !existing || !existsSync(path.join(output, name)),
  );
  await replaceThroughStaging(output, missingFiles);
  if (bids && (batch.settings.asymmetry || batch.settings.regions)) await extendBidsIgnore(output);
}
