import type { ListenerTask } from '@shared/schemas/listener';
import { rmSync } from 'node:fs';
import path from 'node:path';
import type { WorklistEntry, DeliveryStatus } from '@shared/api/worklist';
import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { RECORDS_DIRECTORY, getThumbnailPath } from '../../io/cohort/layout';
import { readScanRecords, writeScanRecord } from '../../io/cohort/records';
import { isUncodedNotSentWarning } from '../../io/migrations/listener';
import type { Batch } from '../batch/manifest/settings';
import { writeBatchSummary } from '../batch/summary/write-summary';
import {
  QUEUE_DIRECTORIES,
  getQueuedStudyPaths,
  isStudyKey,
  readListenerTask,
  computeReviewsStamp,
} from './queue';

/** `isReleasePending`: the study is accepted, and the listener has not yet processed that. */
export function getDeliveryStatus(
  { sent, unsent, trouble }: Pick<ListenerTask, 'sent' | 'unsent' | 'trouble'>,
  isReleasePending: boolean,
): DeliveryStatus {
  if (isReleasePending) return 'waiting';
  if (sent.length > 0) return unsent.length > 0 || trouble ? 'partly-sent' : 'sent';
  if (unsent.length === 0) return 'unsent';
  return hasCode(trouble?.reasons[0], 'listener.series-refused') ? 'refused' : 'waiting';
}

/** Adds what a decision on a listener's study means for the archive. A batch's entry is unchanged. */
export function withForwardingStatus(directory: string, entry: WorklistEntry): WorklistEntry {
  const { id, row } = entry;
  const task = isStudyKey(row.input) ? readListenerTask(directory, row.input) : undefined;
  if (!task) return entry;
  const isHeld = task.outcome === 'held' && row.verdict !== 'ok' && row.decision !== 'accepted';
  // A task can cover several patients. Its series belong to those whose results were written.
  const ownTask = task.references.includes(id) ? task : { sent: [], unsent: [] };
  const isReleasePending =
    row.decision === 'accepted' && task.reviews !== computeReviewsStamp(directory, row.input);
  const delivery = getDeliveryStatus(ownTask, isReleasePending);
  const sentCount = ownTask.sent.length;
  const notes = [
    isHeld && createDiagnostic('listener.note-held'),
    delivery === 'sent' && createDiagnostic('listener.note-sent'),
    delivery === 'waiting' && createDiagnostic('listener.note-waiting'),
    delivery === 'partly-sent' && createDiagnostic('listener.note-partly-sent', { sentCount }),
  ].filter((note) => note !== false);
  return { ...entry, delivery, row: { ...row, warnings: [...notes, ...row.warnings] } };
}

/** Sets or, without `failure`, clears a study's `listener.not-sent` in the worklist and the summary. */
export async function updateNotSentWarning(
  batch: Batch,
  key: string,
  failure?: Diagnostic,
): Promise<void> {
  for (const record of readScanRecords(batch.output)) {
    if (record.scan.source !== key) continue;
    const warnings = record.row.warnings.filter(
      (warning) => !isUncodedNotSentWarning(warning) && !hasCode(warning, 'listener.not-sent'),
    );
    const cause = failure && failure;
    const notes = cause ? [createDiagnostic('listener.not-sent', { cause })] : [];
    const row = { ...record.row, warnings: [...notes, ...warnings] };
    await writeScanRecord(batch.output, { ...record, row });
  }
  await writeBatchSummary(batch);
}

/** Deletes the remaining files of a study. The task is last, so that a restart repeats the deletion. */
export async function deleteStudyFiles(batch: Batch, key: string): Promise<void> {
  const removePath = (...segments: string[]): void =>
    rmSync(path.resolve(batch.output, ...segments), { recursive: true, force: true });
  for (const { scan } of readScanRecords(batch.output)) {
    if (scan.source !== key) continue;
    removePath(getThumbnailPath(scan.id));
    removePath(RECORDS_DIRECTORY, `${scan.id}.json`);
  }
  const { reviews, results, task } = getQueuedStudyPaths(batch.output, key);
  for (const directory of [reviews, results, QUEUE_DIRECTORIES.discarded]) removePath(directory);
  await writeBatchSummary(batch);
  removePath(task);
}
