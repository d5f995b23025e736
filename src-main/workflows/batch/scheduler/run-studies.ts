import path from 'node:path';
import { InputError } from '@shared/errors';
import { clamp } from '@shared/geometry/vector';
import type { CohortRow } from '@shared/results/cohort';
import { median } from '../../../core/statistics';
import type { CohortScan } from '../../../io/cohort/records';
import { getFormatFromName } from '../../../io/scans/file-names';
import { readDeclaredSize, type ScanSize } from '../../../io/scans/scan-size';
import type { CohortStudy } from '../cohort-study';
import { getBatchOutputNames } from '../manifest/output-names';
import type { Batch } from '../manifest/settings';
import type { StudyJobRequest } from '../processing/process-study';
import { recordStudyFailure } from '../processing/scan-records';
import { runOnWorkers, type BatchWorker } from './batch-worker';
import {
  MAIN_THREAD_BYTES,
  MemoryBudget,
  estimateStudyBytes,
  getResidentRunSize,
} from './memory-budget';

/** The number of studies whose headers are read to estimate a typical study's memory. */
const SAMPLED_STUDY_COUNT = 15;

export interface BatchResources {
  readonly coreCount: number;
  readonly memoryBytes: number;
}

async function readResidentSize(batch: Batch, scan: CohortScan): Promise<ScanSize | undefined> {
  if (scan.series || scan.error !== undefined) return scan.size;
  const size = await readDeclaredSize(path.join(batch.root, scan.input));
  const isStreamed = [scan.input, getBatchOutputNames(batch, scan).scan].every(
    (name) => getFormatFromName(name) === 'nifti',
  );
  return size && isStreamed ? getResidentRunSize(size) : size;
}

async function readRequiredBytes(batch: Batch, { scans }: CohortStudy): Promise<number> {
  const sizes = await Promise.all(scans.map((scan) => readResidentSize(batch, scan)));
  return estimateStudyBytes(sizes, batch.settings);
}

/** One study per core is fastest. If memory allows fewer workers, each gets more kernel threads. */
async function chooseWorkerCount(
  batch: Batch,
  studies: readonly CohortStudy[],
  { coreCount, memoryBytes }: BatchResources,
): Promise<number> {
  const stride = Math.ceil(studies.length / SAMPLED_STUDY_COUNT);
  const sample = studies.filter((_, index) => index % stride === 0);
  const typicalBytes = median(
    await Promise.all(sample.map((study) => readRequiredBytes(batch, study))),
  );
  const fittingCount = Math.floor((memoryBytes - MAIN_THREAD_BYTES) / typicalBytes);
  return clamp(fittingCount, 1, Math.min(coreCount, studies.length));
}

async function processOnWorker(
  worker: BatchWorker,
  request: StudyJobRequest,
): Promise<CohortRow[]> {
  try {
    return await worker.call('processStudy', request);
  } catch (error) {
    // The worker could not even write a record, so every other study would fail too.
    if (error instanceof InputError) throw error;
    const records = await recordStudyFailure(request.batch, request.study.scans, error);
    return records.map(({ row }) => row);
  }
}

/** Processes the studies in parallel, within the limits on cores and memory. */
export async function runStudies(
  batch: Batch,
  studies: readonly CohortStudy[],
  options: BatchResources & { readonly force?: boolean },
  onRow: (row: CohortRow) => Promise<void>,
): Promise<void> {
  if (studies.length === 0) return;
  const workerCount = await chooseWorkerCount(batch, studies, options);
  const budget = new MemoryBudget<BatchWorker>(options.memoryBytes - MAIN_THREAD_BYTES);
  const poolOptions = {
    workerCount,
    kernelThreadCount: Math.floor(options.coreCount / workerCount),
    onWorkerStopped: (worker: BatchWorker) => budget.release(worker),
  };
  await runOnWorkers(studies, poolOptions, async (study, worker) => {
    const requiredBytes = await readRequiredBytes(batch, study);
    if (!budget.tryReserve(worker, requiredBytes)) {
      // WebAssembly memory never shrinks, so the thread is stopped to free it.
      await worker.stop();
      await budget.reserve(worker, requiredBytes);
    }
    const rows = await processOnWorker(worker, { batch, study, force: options.force });
    for (const row of rows) await onRow(row);
  });
}
