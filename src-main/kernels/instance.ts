// Kernel threads load this file, so it imports only types.
import type { Kernels } from './generated/module';

export interface KernelRuntime {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
}

/** Makes the kernels callable on this thread. Threads that share `memory` see the same data. */
export function instantiateKernels(
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
): KernelRuntime {
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  return { module, memory, kernels: exports as unknown as Kernels };
}

export function callKernel(kernels: Kernels, name: keyof Kernels, args: readonly number[]): void {
  (kernels[name] as (...values: number[]) => unknown)(...args);
}
