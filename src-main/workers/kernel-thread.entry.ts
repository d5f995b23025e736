import { workerData } from 'node:worker_threads';
import { instantiateKernels, type KernelRuntime } from '../kernels/instance';
import {
  GENERATION_SLOT,
  runQueuedChunks,
  waitForChange,
  type SharedTaskQueue,
} from './shared-task-queue';

const { module, memory, queue } = workerData as Omit<KernelRuntime, 'kernels'> & {
  queue: SharedTaskQueue;
};
const threadRuntime = instantiateKernels(module, memory);

for (;;) {
  const generation = Atomics.load(queue.state, GENERATION_SLOT);
  runQueuedChunks(queue, threadRuntime);
  waitForChange(queue.state, GENERATION_SLOT, generation);
}
