import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { TABLE_FILE_NAMES } from '../../../io/cohort/layout';
import { replaceThroughStaging } from '../../../io/cohort/staging';
import type { Batch } from '../manifest/settings';
import {
  TABLE_HEADER_PREFIX,
  formatFindingsCsv,
  formatRegionsCsv,
  type MeasuredScan,
} from './cohort-tables';

const TABLES = [
  { setting: 'asymmetry', format: formatFindingsCsv },
  { setting: 'regions', format: formatRegionsCsv },
] as const;

/** A user may have a file of the same name, from before the batch wrote such tables. */
function isForeignFile(file: string): boolean {
  if (!existsSync(file)) return false;
  if (!statSync(file).isFile()) return true;
  const content = readFileSync(file, 'latin1');
  return content !== '' && !content.startsWith(TABLE_HEADER_PREFIX);
}

/** Throws if a table that the settings ask for would replace a user's file. */
export function checkCohortTables({ output, settings }: Batch): void {
  for (const { setting } of TABLES) {
    const file = path.join(output, TABLE_FILE_NAMES[setting]);
    if (settings[setting] && isForeignFile(file))
      throw new InputError(createDiagnostic('batch.foreign-table', { file }));
  }
}

/** Writes the tables that the settings ask for, and deletes any that earlier settings left. */
export async function writeCohortTables(
  { output, settings }: Batch,
  scans: readonly MeasuredScan[],
): Promise<void> {
  for (const { setting, format } of TABLES) {
    const name = TABLE_FILE_NAMES[setting];
    if (isForeignFile(path.join(output, name))) continue;
    if (settings[setting]) await replaceThroughStaging(output, [[name, format(scans)]]);
    else rmSync(path.join(output, name), { force: true });
  }
}
