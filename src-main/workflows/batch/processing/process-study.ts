import type { Progress } from '@shared/progress';
import { readScanRecord, type CohortScan, type ScanRecord } from '../../../io/cohort/records';
import { recoverStudyTransaction, withStudyTransaction } from '../../../io/cohort/staging';
import { createCohortDescriptors } from '../../discovery/cohort/cohort-descriptors';
import { getStudyId, type CohortStudy } from '../cohort-study';
import { computeInputDigest, isRecordCurrent, type InputDigest } from '../manifest/input-digest';
import type { Batch } from '../manifest/settings';
import { commitStudy } from './commit-study';
import { inspectOutputs, type OutputState } from './output-state';
import {
  createFailureRecord,
  createKeptRecord,
  recordStudyFailure,
  saveScanRecords,
} from './scan-records';
import { stageStudy, type StagingOptions } from './stage-study';

export interface StudyJobRequest {
  readonly batch: Batch;
  readonly study: CohortStudy;
  /** Process the study even if it is done, and replace files that no batch wrote. */
  readonly force?: boolean;
  /** The id of the scan to try first as the reference, unless another has a review. */
  readonly preferredReferenceId?: string;
  /** For a caller on this thread: supplies a loaded scan, and receives the measured findings. */
  readonly cache?: StagingOptions['cache'];
}

/** The id of the scan on which the study's plane was last detected. */
function findPreviousReferenceId(
  { batch, study }: StudyJobRequest,
  states: readonly OutputState[],
): string | undefined {
  const records = [
    ...states.map(({ record }) => record).filter((record) => record?.madeFrom && !record.gone),
    ...study.removedScans.map(({ id }) => readScanRecord(batch.output, id)),
  ];
  return records.find((record) => record?.planeFrom)?.planeFrom;
}

function rewriteStudy(
  request: StudyJobRequest,
  states: readonly OutputState[],
  digest: InputDigest,
  progress: Progress,
): Promise<ScanRecord[]> {
  const { batch, study, force, preferredReferenceId, cache } = request;
  const previousReferenceId = force ? undefined : findPreviousReferenceId(request, states);
  // Adding a scan to a study leaves the others' files untouched if their content is the same.
  const skipsUnchangedFiles = !force && study.scans.length + study.removedScans.length > 1;
  return withStudyTransaction(batch.output, getStudyId(study.scans[0]), async (transaction) => {
    const { stagingDirectory } = transaction;
    const stagingOptions = {
      stagingDirectory,
      previousReferenceId,
      preferredReferenceId,
      cache,
    };
    const results = await stageStudy(batch, study, stagingOptions, progress);
    return commitStudy(batch, transaction, states, results, { digest, force, skipsUnchangedFiles });
  });
}

/** The read error of each scan, or undefined if any of them can be read. */
async function collectReadErrors(
  batch: Batch,
  scans: readonly CohortScan[],
): Promise<Map<CohortScan, unknown> | undefined> {
  const errors = new Map<CohortScan, unknown>();
  for (const descriptor of await createCohortDescriptors(batch, { scans, removedScans: [] })) {
    await descriptor.read().catch((error: unknown) => errors.set(descriptor.item, error));
    if (!errors.has(descriptor.item)) return undefined;
  }
  return errors;
}

async function updateStudy(request: StudyJobRequest, progress: Progress): Promise<ScanRecord[]> {
  const { batch, study, force } = request;
  await recoverStudyTransaction(batch.output, getStudyId(study.scans[0]));
  const digest = computeInputDigest(batch, study);
  const states = await Array.fromAsync(study.scans, (scan) => inspectOutputs(batch, scan));
  const staleStates = states.filter(
    ({ record, isComplete, editedName }) =>
      editedName === undefined && (force || !isComplete || !isRecordCurrent(record, digest)),
  );
  // If only scans that failed before are stale and they still fail, the others need no rewrite.
  const hasOnlyRetries =
    staleStates.length < states.length &&
    staleStates.every(({ record }) => record && !record.madeFrom);
  const staleScans = staleStates.map(({ scan }) => scan);
  const readErrors = hasOnlyRetries ? await collectReadErrors(batch, staleScans) : undefined;
  if (readErrors) {
    const records = states.map((state) =>
      state.record && !readErrors.has(state.scan)
        ? createKeptRecord(batch, state, state.record, digest)
        : createFailureRecord(batch, state.scan, readErrors.get(state.scan)),
    );
    return saveScanRecords(batch, records);
  }
  const records = await rewriteStudy(request, states, digest, progress);
  // A user may have saved a review while the study was being processed.
  const isCurrent = digest.value === computeInputDigest(batch, study).value;
  return isCurrent ? records : updateStudy(request, progress);
}

/** Brings a study's files and records up to date. An error in one scan becomes its `failed` row. */
export async function processStudy(
  request: StudyJobRequest,
  progress: Progress,
): Promise<ScanRecord[]> {
  const { batch, study } = request;
  if (study.scans.every(({ error }) => error)) {
    return recordStudyFailure(batch, study.scans, undefined);
  }
  return updateStudy(request, progress).catch((error: unknown) =>
    recordStudyFailure(batch, study.scans, error),
  );
}
