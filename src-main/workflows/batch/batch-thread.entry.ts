import { workerData } from 'node:worker_threads';
import type { Progress } from '@shared/progress';
import { readFileMetadata } from '../../io/discovery/file-metadata';
import type { ScanSource } from '../../io/discovery/find-sources';
import { listSourceScans } from '../../io/cohort/list-scans';
import { sampleStudyUids } from '../../io/discovery/sample-study-uids';
import { getSummaryRow } from './summary/write-summary';
import { serveJobs } from '../../workers/serve-jobs';
import { processStudy, type StudyJobRequest } from './processing/process-study';
import { isGroupedByStudy, type Batch } from './manifest/settings';

const jobs = {
  listScans: ({ batch, source }: { batch: Batch; source: ScanSource }) =>
    listSourceScans(batch, source, isGroupedByStudy(batch)),
  readFileMetadata,
  sampleStudyUids,
  processStudy: async (request: StudyJobRequest, progress: Progress) =>
    (await processStudy(request, progress)).map(getSummaryRow),
};

export type BatchJobs = typeof jobs;

serveJobs(
  (name, input, progress) => jobs[name as keyof BatchJobs](input as never, progress),
  (workerData as { threads: number }).threads,
);
