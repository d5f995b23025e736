// Decides the directories and settings of a run, from its options and any existing manifest.
import { existsSync, statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError } from '@shared/errors';
import { DEFAULT_PLANE_OPTIONS } from '@shared/results/plane-result';
import type { BatchSettings } from '@shared/schemas/study-options';
import { translateReadError } from '../../../io/bytes/file-errors';
import { isBidsDataset } from '../../../io/cohort/bids';
import { readBatchManifest } from '../../../io/cohort/records';
import { isSameFile, resolveRealPath } from '../../../io/output/file-identity';
import { resolveOutputOptions } from '../../export/output-options';
import { isGroupedByStudy, type Batch } from './settings';

type SettingName = keyof BatchSettings;

function checkInputDirectory(input: string): void {
  try {
    if (statSync(input).isDirectory()) return;
  } catch (error) {
    throw translateReadError(input, error);
  }
  throw new InputError(createDiagnostic('batch.input-is-file', { file: input }));
}

/** Whether a value means the same as omitting the setting. `headerOnly: false` does not. */
const isUnset = (name: string, value: unknown): boolean =>
  value === undefined ||
  (value === false && name !== 'headerOnly') ||
  (name === 'interpolation' && value === 'auto');

const filterSettings = (
  settings: BatchSettings,
  predicate: (name: string, value: unknown) => boolean,
): BatchSettings =>
  Object.fromEntries(Object.entries(settings).filter(([k, v]) => predicate(k, v)));

function checkResumable(existing: Batch, root: string, requested: BatchSettings): void {
  const file = existing.output;
  if (existsSync(existing.root) && !isSameFile(existing.root, root)) {
    throw new InputError(createDiagnostic('batch.other-input', { file, input: existing.root }));
  }
  for (const option of Object.keys(requested) as SettingName[]) {
    const stored = existing.settings[option];
    const value = isUnset(option, requested[option]) ? undefined : requested[option];
    if (isDeepStrictEqual(value, stored)) continue;
    if (value !== undefined && value === existing.version2Settings?.[option]) continue;
    const storedValue = typeof stored === 'object' ? JSON.stringify(stored) : stored?.toString();
    throw new InputError(createDiagnostic('batch.other-options', { file, option, storedValue }));
  }
}

/**
 * Writes nothing. A run that resumes a batch takes the settings that it omits from the manifest.
 * With `force` it keeps only the grouping, because saved reviews refer to those groups.
 */
export function resolveBatch(
  input: string,
  output: string,
  settings: BatchSettings,
  force = false,
): Batch {
  const requested = filterSettings(settings, (_, value) => value !== undefined);
  if (output === '') throw new UsageError(createDiagnostic('study.empty-output-path'));
  checkInputDirectory(input);
  const existing: Batch | undefined = readBatchManifest(resolveRealPath(output));
  const resumed = force ? undefined : existing;
  const root = resolveRealPath(input);
  const normalised = requested.views ? resolveOutputOptions(requested) : requested;
  if (resumed) checkResumable(resumed, root, normalised);
  const merged = resolveOutputOptions<BatchSettings>({
    ...DEFAULT_PLANE_OPTIONS,
    group: existing?.settings.group ?? 'study',
    ...resumed?.settings,
    ...normalised,
  });
  if (isSameFile(root, output)) {
    throw new InputError(createDiagnostic('batch.output-is-input', { file: output }));
  }
  const batch: Batch = {
    root,
    output: resolveRealPath(output),
    bids: isBidsDataset(root),
    settings: filterSettings(merged, (name, value) => !isUnset(name, value)),
    version2Settings: resumed?.version2Settings,
  };
  if (batch.bids && (merged.format ?? 'nifti') !== 'nifti') {
    throw new UsageError(createDiagnostic('batch.bids-needs-nifti', { file: input }));
  }
  const option = (['register', 'oneGrid', 'reference'] as const).find((name) => merged[name]);
  if (option && !isGroupedByStudy(batch)) {
    throw new UsageError(createDiagnostic('batch.option-needs-grouping', { option }));
  }
  return batch;
}
