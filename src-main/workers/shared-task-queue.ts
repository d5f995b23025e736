import type { Kernels } from '../kernels/generated/module';
import { callKernel, type KernelRuntime } from '../kernels/instance';

const MAX_ARGUMENTS = 64;
/** The number of entries before the arguments in `SharedTaskQueue.task`. */
const HEADER_LENGTH = 5;
/** About 0.1 ms, which is also the time that a sleeping thread takes to resume. */
const SPIN_COUNT = 2000;

/** Indices into `SharedTaskQueue.state`. The generation is incremented for each new task. */
export const GENERATION_SLOT = 0;
export const UNCLAIMED_SLOT = 1;
export const UNFINISHED_SLOT = 2;
export const FAULT_SLOT = 3;

/** One kernel call in shared memory, divided into chunks that any thread can claim. */
export interface SharedTaskQueue {
  readonly state: Int32Array;
  /** `[kernelIndex, itemCount, chunkCount, memoryBytes, argumentCount, ...arguments]` */
  readonly task: Float64Array;
}

export const createSharedTaskQueue = (): SharedTaskQueue => ({
  state: new Int32Array(new SharedArrayBuffer(4 * 4)),
  task: new Float64Array(new SharedArrayBuffer(8 * (HEADER_LENGTH + MAX_ARGUMENTS))),
});

let names: (keyof Kernels)[] | undefined;

export const getKernelNames = (kernels: Kernels): (keyof Kernels)[] =>
  (names ??= Object.keys(kernels) as (keyof Kernels)[]);

/** Blocks while `state[slot]` is `value`. It spins first, because most waits are short. */
export function waitForChange(state: Int32Array, slot: number, value: number): void {
  for (let spin = 0; spin < SPIN_COUNT; spin++) {
    if (Atomics.load(state, slot) !== value) return;
    Atomics.pause();
  }
  Atomics.wait(state, slot, value);
}

/** Reused for each chunk, to avoid garbage collections while other threads wait for this one. */
const chunkArguments: number[] = [];

function runChunk(task: Float64Array, chunk: number, { kernels, memory }: KernelRuntime): void {
  const itemCount = task[1];
  const chunkCount = task[2];
  const argumentCount = task[4];
  // `grow(0)` refreshes this thread's view of memory that another thread has grown.
  if (memory.buffer.byteLength < task[3]) memory.grow(0);
  chunkArguments[0] = Math.floor((chunk * itemCount) / chunkCount);
  chunkArguments[1] = Math.floor(((chunk + 1) * itemCount) / chunkCount);
  // A kernel ignores the surplus arguments that an earlier task left.
  for (let i = 0; i < argumentCount; i++) chunkArguments[2 + i] = task[HEADER_LENGTH + i];
  callKernel(kernels, getKernelNames(kernels)[task[0]], chunkArguments);
}

/** Claims and runs chunks until none is left. The task cannot change while a chunk is claimed. */
export function runQueuedChunks({ state, task }: SharedTaskQueue, runtime: KernelRuntime): void {
  for (;;) {
    const unclaimed = Atomics.load(state, UNCLAIMED_SLOT);
    if (unclaimed === 0) return;
    if (Atomics.compareExchange(state, UNCLAIMED_SLOT, unclaimed, unclaimed - 1) !== unclaimed)
      continue;
    try {
      runChunk(task, task[2] - unclaimed, runtime);
    } catch {
      Atomics.store(state, FAULT_SLOT, 1);
    }
    if (Atomics.sub(state, UNFINISHED_SLOT, 1) === 1) Atomics.notify(state, UNFINISHED_SLOT);
  }
}
