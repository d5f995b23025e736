import { getInstalledPath } from '../../../io/shipped/installation';
import { JobThread } from '../../../workers/job-thread';
import type { BatchJobs } from '../batch-thread.entry';

/**
 * The last worker of a pool is kept this long, so that the next pool in this process need not load
 * and compile the code again. A longer time would hold its memory for nothing.
 */
const IDLE_TIMEOUT_MS = 5000;

/** A thread that runs one batch job at a time. Stopping it frees its memory. */
export class BatchWorker {
  private readonly thread: JobThread;

  constructor(readonly kernelThreadCount: number) {
    const script = getInstalledPath('dist', 'batch-thread.cjs');
    this.thread = new JobThread(script, { threads: kernelThreadCount });
  }

  /** Only a running job keeps the process alive. */
  async call<Name extends keyof BatchJobs>(
    name: Name,
    input: Parameters<BatchJobs[Name]>[0],
  ): Promise<Awaited<ReturnType<BatchJobs[Name]>>> {
    const worker = this.thread.start();
    worker.ref();
    return this.thread.call(name, input).finally(() => worker.unref()) as never;
  }

  stop(): Promise<void> {
    return this.thread.stop();
  }
}

const idleWorkers = new Map<BatchWorker, NodeJS.Timeout>();

function acquireWorker(kernelThreadCount: number): BatchWorker {
  const worker = idleWorkers.keys().find((idle) => idle.kernelThreadCount === kernelThreadCount);
  if (!worker) return new BatchWorker(kernelThreadCount);
  clearTimeout(idleWorkers.get(worker));
  idleWorkers.delete(worker);
  return worker;
}

function keepIdleWorker(worker: BatchWorker): void {
  const stopWorker = (): void => {
    idleWorkers.delete(worker);
    void worker.stop();
  };
  idleWorkers.set(worker, setTimeout(stopWorker, IDLE_TIMEOUT_MS).unref());
}

export interface WorkerPoolOptions {
  readonly workerCount: number;
  /** For each worker. The default is 1. */
  readonly kernelThreadCount?: number;
  onWorkerStopped?(worker: BatchWorker): void;
}

/** Gives the items to the workers in order. After an error, no further item is started. */
export async function runOnWorkers<Item>(
  items: readonly Item[],
  { workerCount, kernelThreadCount = 1, onWorkerStopped }: WorkerPoolOptions,
  processItem: (item: Item, worker: BatchWorker) => Promise<void>,
): Promise<void> {
  let nextIndex = 0;
  let runningCount = Math.min(workerCount, items.length);
  const errors: unknown[] = [];
  async function runWorker(): Promise<void> {
    const worker = acquireWorker(kernelThreadCount);
    try {
      while (nextIndex < items.length && errors.length === 0) {
        await processItem(items[nextIndex++], worker);
      }
    } catch (error) {
      errors.push(error);
    }
    if (--runningCount === 0) return keepIdleWorker(worker);
    await worker.stop();
    onWorkerStopped?.(worker);
  }
  await Promise.all(Array.from({ length: runningCount }, runWorker));
  if (errors.length > 0) throw errors[0];
}
