import { workerData } from 'node:worker_threads';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { serveJobs } from '../../workers/serve-jobs';
import type { Batch } from '../batch/manifest/settings';
import { prepareStudy } from './prepare-study';
import { deleteStudyFiles, updateNotSentWarning } from './worklist-records';

interface StudyRequest {
  readonly batch: Batch;
  readonly key: string;
}

const jobs = {
  prepare: prepareStudy,
  update: ({ batch, key, failure }: StudyRequest & { failure?: Diagnostic }) =>
    updateNotSentWarning(batch, key, failure),
  delete: ({ batch, key }: StudyRequest) => deleteStudyFiles(batch, key),
};

export type ListenerJobs = typeof jobs;

serveJobs(
  (name, input, progress) => jobs[name as keyof ListenerJobs](input as never, progress),
  (workerData as { threads?: number }).threads,
);
