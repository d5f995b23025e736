// Reads and writes a batch's manifest and its per-scan records.
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { formatJson } from '@shared/json';
import {
  BATCH_VERSION,
  batchManifestSchema,
  scanRecordSchema,
  type StoredCohortScan,
  type StoredScanRecord,
} from '@shared/schemas/batch';
import { batchSettingsSchema, type BatchSettings } from '@shared/schemas/study-options';
import { migrateBatchSettings, type StoredBatchSettings } from '../migrations/batch';
import { writeFileAtomic } from '../output/atomic-write';
import type { ScanSize } from '../scans/scan-size';
import { readStoredFile } from '../store/versioned-file';
import {
  MANIFEST_PATH,
  RECORDS_DIRECTORY,
  getRecordPath,
  isBatchOutput,
  toRelativePath,
} from './layout';
import type { DicomListing } from './list-scans';

/** A tree of scans, the directory for their results, and the settings that determine those. */
export interface Cohort<Settings = object> {
  readonly root: string;
  readonly output: string;
  readonly bids: boolean;
  readonly settings: Settings;
  /** If version 1 or 2 began the batch: its settings as they were stored then. */
  readonly version2Settings?: StoredBatchSettings;
}

/** `size` and `listing` come from listing the input, and are never stored. */
export type CohortScan = StoredCohortScan & {
  readonly size?: ScanSize;
  readonly listing?: DicomListing;
};
export type FoundScan = Omit<CohortScan, 'stem' | 'study' | 'doubt' | 'facts'>;
export type ScanRecord = StoredScanRecord;

/** A damaged record counts as absent. */
export const readScanRecord = (output: string, id: string): ScanRecord | undefined =>
  readStoredFile(path.join(output, getRecordPath(id)), scanRecordSchema).content;

export function* readScanRecords(output: string): Generator<ScanRecord> {
  const directory = path.join(output, RECORDS_DIRECTORY);
  for (const name of existsSync(directory) ? readdirSync(directory) : []) {
    const record = name.endsWith('.json') && readScanRecord(output, path.basename(name, '.json'));
    if (record) yield record;
  }
}

export function writeScanRecord(output: string, record: ScanRecord): Promise<void> {
  const scan = { ...record.scan, size: undefined, listing: undefined };
  const file = path.join(output, getRecordPath(scan.id));
  return writeFileAtomic(file, JSON.stringify({ ...record, scan }), { force: true });
}

const migratedManifestSchema = batchManifestSchema
  .transform(({ version, settings, version2Settings, ...fields }) =>
    version < BATCH_VERSION
      ? { ...fields, settings: migrateBatchSettings(settings), version2Settings: settings }
      : { ...fields, settings, version2Settings },
  )
  .refine(({ settings }) => batchSettingsSchema.safeParse(settings).success);

/** Undefined for a directory that no batch has written to. */
export function readBatchManifest(output: string): Cohort<BatchSettings> | undefined {
  if (!isBatchOutput(output)) return undefined;
  const file = path.join(output, MANIFEST_PATH);
  const { content } = readStoredFile(file, migratedManifestSchema);
  if (!content) throw new InputError(createDiagnostic('batch.manifest-unreadable', { file }));
  const { input, bids, settings, version2Settings } = content;
  const relativeRoot = path.resolve(output, input.relative);
  const root = existsSync(relativeRoot) ? relativeRoot : input.absolute;
  return { root, output, bids, settings, version2Settings };
}

export function writeBatchManifest({ root, output, ...fields }: Cohort): Promise<void> {
  const input = { relative: toRelativePath(output, root), absolute: root };
  const text = formatJson({ version: BATCH_VERSION, input, ...fields });
  return writeFileAtomic(path.join(output, MANIFEST_PATH), `${text}\n`, { force: true });
}
