// Updates the DICOM studies of one input subdirectory, on this thread, as the listener needs.
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import { isWithinDirectory, toRelativePath } from '../../io/cohort/layout';
import { listSourceScans } from '../../io/cohort/list-scans';
import { readScanRecords, type CohortScan, type ScanRecord } from '../../io/cohort/records';
import { findSources, type ScanSource } from '../../io/discovery/find-sources';
import { assignStudies } from '../discovery/cohort/assign-studies';
import { collectCohortStudies } from './cohort-study';
import type { Batch } from './manifest/settings';
import { processStudy, type StudyJobRequest } from './processing/process-study';
import { assignStems, markRemovedScans } from './scheduler/plan-shard';
import { writeBatchSummary } from './summary/write-summary';

export interface DirectoryPlan {
  readonly directory: string;
  readonly sources: readonly ScanSource[];
  /** The caller may remove scans and add review reasons before it processes the plan. */
  readonly scans: readonly CohortScan[];
  /** The ids of the scans to prefer as references, best first. */
  readonly preferredReferenceIds?: readonly string[];
  readonly cache?: StudyJobRequest['cache'];
}

export async function planDirectory(batch: Batch, directory: string): Promise<DirectoryPlan> {
  const sources = findSources([directory]);
  const listings = await Promise.all(sources.map((source) => listSourceScans(batch, source, true)));
  const foundScans = listings.flatMap(({ scans }) => scans);
  const namedScans = assignStems(batch, foundScans, sources, [...readScanRecords(batch.output)]);
  return { directory, sources, scans: assignStudies(batch, namedScans).scans };
}

/** Returns the records of each study. The rest of the batch is unchanged. */
export async function processDirectory(
  batch: Batch,
  { directory, sources, scans, preferredReferenceIds = [], cache }: DirectoryPlan,
  progress: Progress = ignoreProgress,
): Promise<ScanRecord[][]> {
  const records = [...readScanRecords(batch.output)].filter(({ scan }) =>
    isWithinDirectory(toRelativePath(batch.root, directory), scan.source),
  );
  const removedScans = await markRemovedScans(batch, records, scans, sources, sources);
  const studies = collectCohortStudies(scans, removedScans);
  const results: ScanRecord[][] = [];
  for (const [index, study] of studies.entries()) {
    const preferredReferenceId = preferredReferenceIds.find((id) =>
      study.scans.some((scan) => scan.id === id),
    );
    const studyProgress = scaleProgress(
      progress,
      index / studies.length,
      (index + 1) / studies.length,
    );
    results.push(await processStudy({ batch, study, preferredReferenceId, cache }, studyProgress));
  }
  await writeBatchSummary(batch);
  return results;
}
