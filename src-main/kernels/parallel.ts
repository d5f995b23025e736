import type { Kernels } from './generated/module';
import { callKernel } from './instance';
import { getKernelRuntime } from './runtime';

/** Runs `kernel(from, to, ...args)` over all of 0 to `count`, and returns when it is done. */
export type Dispatcher = (kernel: keyof Kernels, count: number, args: readonly number[]) => void;

type RangeArguments<Name extends keyof Kernels> =
  Parameters<Kernels[Name]> extends [number, number, ...infer Rest extends number[]] ? Rest : never;

/**
 * V8 switches a function to optimised code only between calls, so one call over all items would run
 * in baseline code to its end.
 */
const CHUNKS_ON_CURRENT_THREAD = 16;

export const dispatchOnCurrentThread: Dispatcher = (kernel, count, args) => {
  const { kernels } = getKernelRuntime();
  const chunkSize = Math.ceil(count / CHUNKS_ON_CURRENT_THREAD);
  for (let from = 0; from < count; from += chunkSize) {
    callKernel(kernels, kernel, [from, Math.min(count, from + chunkSize), ...args]);
  }
};

let dispatch = dispatchOnCurrentThread;
let threads = 1;

export function setDispatcher(dispatcher: Dispatcher, threadsUsed = 1): void {
  dispatch = dispatcher;
  threads = threadsUsed;
}

/** How many threads this job may use, for work that is not a kernel. */
export const getThreadCount = (): number => threads;

/** Kernels block this thread. Awaiting this first lets pending reads and writes start. */
export const yieldToEventLoop = (): Promise<void> =>
  new Promise((resolve) => setImmediate(resolve));

/**
 * Runs a kernel whose first two parameters are a range of items, on as many threads as there are.
 * Each item writes only its own output, so the result never depends on how the range is split.
 */
export function runKernel<Name extends keyof Kernels>(
  kernel: Name,
  count: number,
  ...args: RangeArguments<Name>
): void {
  if (count > 0) dispatch(kernel, count, args);
}
