import os from 'node:os';
import { Worker } from 'node:worker_threads';
import { getInstalledPath } from '../io/shipped/installation';
import { dispatchOnCurrentThread, setDispatcher } from '../kernels/parallel';
import { getKernelRuntime } from '../kernels/runtime';
import {
  FAULT_SLOT,
  GENERATION_SLOT,
  UNCLAIMED_SLOT,
  UNFINISHED_SLOT,
  createSharedTaskQueue,
  getKernelNames,
  runQueuedChunks,
  waitForChange,
  type SharedTaskQueue,
} from './shared-task-queue';

/** More chunks balance the load better, and fewer cost less to claim. */
const CHUNKS_PER_THREAD = 16;
/** Above this the kernels are memory-bound, so more threads only add startup time. */
const MAX_DEFAULT_THREADS = 16;

/** `MIDPLANE_THREADS`, or else the number of cores up to `maxCount`. */
export function getDefaultThreadCount(maxCount = MAX_DEFAULT_THREADS): number {
  const requestedCount = Number(process.env.MIDPLANE_THREADS);
  if (Number.isInteger(requestedCount) && requestedCount > 0) return requestedCount;
  return Math.min(os.availableParallelism(), maxCount);
}

function startThread(queue: SharedTaskQueue): Worker {
  const { module, memory } = getKernelRuntime();
  const worker = new Worker(getInstalledPath('dist', 'kernel-thread.cjs'), {
    workerData: { module, memory, queue },
    execArgv: [],
  });
  // A thread that fails to start claims no chunks, so the other threads run them.
  worker.on('error', () => undefined).unref();
  return worker;
}

function drainQueue(queue: SharedTaskQueue): void {
  const { state } = queue;
  runQueuedChunks(queue, getKernelRuntime());
  for (let remaining; (remaining = Atomics.load(state, UNFINISHED_SLOT)) > 0;) {
    waitForChange(state, UNFINISHED_SLOT, remaining);
  }
}

let workers: Worker[] = [];
let fillPool = (): void => undefined;

/** Starts the threads now, so that they are ready when a file has been read. */
export const startThreads = (): void => fillPool();

/**
 * From now on, kernels called on this thread run on `count` threads, this one among them. The
 * others start with the first kernel and never keep the process alive.
 */
export function useThreads(count = getDefaultThreadCount()): void {
  for (const worker of workers) void worker.terminate();
  workers = [];
  const queue = createSharedTaskQueue();
  fillPool = () => {
    while (workers.length < count - 1) workers.push(startThread(queue));
  };
  if (count <= 1) return setDispatcher(dispatchOnCurrentThread);

  setDispatcher((kernel, itemCount, args) => {
    fillPool();
    const chunkCount = Math.min(itemCount, count * CHUNKS_PER_THREAD);
    const { kernels, memory } = getKernelRuntime();
    const index = getKernelNames(kernels).indexOf(kernel);
    queue.task.set([index, itemCount, chunkCount, memory.buffer.byteLength, args.length, ...args]);
    Atomics.store(queue.state, UNFINISHED_SLOT, chunkCount);
    Atomics.store(queue.state, UNCLAIMED_SLOT, chunkCount);
    Atomics.add(queue.state, GENERATION_SLOT, 1);
    Atomics.notify(queue.state, GENERATION_SLOT);
    drainQueue(queue);
    if (Atomics.exchange(queue.state, FAULT_SLOT, 0)) throw new Error(`Kernel ${kernel} trapped.`);
  }, count);
}
