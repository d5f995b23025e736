import { createOutOfMemoryError } from '@shared/errors';
import { BINARY } from './generated/module';
import { instantiateKernels, type KernelRuntime } from './instance';

const PAGE_BYTES = 65536;
const MAXIMUM_PAGES = 65536;
/** Each growth costs a garbage collection, and a page that is never touched costs nothing. */
const GROWTH_PAGES = 2048;
/** The module's own constants live below this address. */
export const RESERVED_BYTES = 16 * PAGE_BYTES;

/** The WebAssembly maximum, unless an address-space limit has set `MIDPLANE_KERNEL_BYTES`. */
function getMaxMemoryBytes(): number {
  const requestedPages = Number(process.env.MIDPLANE_KERNEL_BYTES) / PAGE_BYTES || MAXIMUM_PAGES;
  const steps = Math.max(1, Math.floor(Math.min(requestedPages, MAXIMUM_PAGES) / GROWTH_PAGES));
  return steps * GROWTH_PAGES * PAGE_BYTES;
}

function createMemory(): WebAssembly.Memory {
  try {
    const maximum = getMaxMemoryBytes() / PAGE_BYTES;
    return new WebAssembly.Memory({ initial: GROWTH_PAGES, maximum, shared: true });
  } catch {
    throw createOutOfMemoryError();
  }
}

let threadRuntime: KernelRuntime | undefined;

export function getKernelRuntime(): KernelRuntime {
  threadRuntime ??= instantiateKernels(
    new WebAssembly.Module(Buffer.from(BINARY, 'base64')),
    createMemory(),
  );
  return threadRuntime;
}

/** Grows the kernels' memory to `bytes`. False when it cannot grow so far. */
export function reserveKernelMemory(bytes: number): boolean {
  const { memory } = getKernelRuntime();
  const pages = Math.ceil(bytes / PAGE_BYTES / GROWTH_PAGES) * GROWTH_PAGES;
  const missing = pages - memory.buffer.byteLength / PAGE_BYTES;
  try {
    if (missing > 0) memory.grow(missing);
    return true;
  } catch {
    return false;
  }
}
