import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, createOutOfMemoryError } from '@shared/errors';
import { RESERVED_BYTES, reserveKernelMemory, getKernelRuntime } from './runtime';

/** Arrays start on a cache line, and a vector load may read this far past their end. */
const ALIGNMENT = 64;

type Numbers = ArrayBufferView & ArrayLike<number> & { set(values: ArrayLike<number>): void };

interface ArrayType<T extends Numbers> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** Arrays that kernels on every thread can see. An array's address is its `byteOffset`. */
export interface Scratch {
  /** The contents are uninitialised. */
  allocate<T extends Numbers>(type: ArrayType<T>, length: number): T;
  copy<T extends Numbers>(type: ArrayType<T>, values: ArrayLike<number>): T;
  /**
   * The address of these values in the kernels' memory. They are copied unless they are already
   * there.
   */
  getReadableAddress(values: Float32Array | Uint8Array): number;
}

let top = RESERVED_BYTES;
const scratchArrays = new WeakSet<Numbers>();

function allocate<T extends Numbers>(type: ArrayType<T>, length: number): T {
  const address = top;
  const end = address + (Math.ceil((length * type.BYTES_PER_ELEMENT) / ALIGNMENT) + 1) * ALIGNMENT;
  if (!reserveKernelMemory(end)) {
    if (end <= 2 ** 32) throw createOutOfMemoryError();
    throw new InputError(createDiagnostic('resample.kernel-memory-limit'));
  }
  top = end;
  const array = new type(getKernelRuntime().memory.buffer, address, length);
  scratchArrays.add(array);
  return array;
}

/** To or from shared memory, `set` copies byte by byte unless both arrays start on a whole word. */
export function copyBytes(sourceView: ArrayBufferView, target: ArrayBufferView): void {
  if (sourceView.byteLength === 0) return;
  const source = new Uint8Array(sourceView.buffer, sourceView.byteOffset, sourceView.byteLength);
  Buffer.from(target.buffer, target.byteOffset, target.byteLength).fill(source, 0, source.length);
}

function copy<T extends Numbers>(type: ArrayType<T>, values: ArrayLike<number>): T {
  const array = allocate(type, values.length);
  if (values instanceof type) copyBytes(values, array);
  else array.set(values);
  return array;
}

function getReadableAddress(values: Float32Array | Uint8Array): number {
  if (scratchArrays.has(values)) return values.byteOffset;
  const bytes = allocate(Uint8Array, values.byteLength);
  copyBytes(values, bytes);
  return bytes.byteOffset;
}

/**
 * Provides stack allocation in the kernels' memory during a synchronous call. Copy results out with
 * `slice()`.
 */
export function withScratch<T>(action: (scratch: Scratch) => T): T {
  const mark = top;
  try {
    return action({ allocate, copy, getReadableAddress });
  } finally {
    top = mark;
  }
}

/** Lets a kernel modify floats in place, through a copy unless they are in the kernels' memory. */
export function modifyInScratch<T>(
  values: Float32Array,
  change: (address: number, scratch: Scratch) => T,
): T {
  return withScratch((scratch) => {
    const scratchValues = scratchArrays.has(values) ? values : copy(Float32Array, values);
    const result = change(scratchValues.byteOffset, scratch);
    if (scratchValues !== values) copyBytes(scratchValues, values);
    return result;
  });
}

let lastLease: Promise<void> = Promise.resolve();

/**
 * Provides the kernels' memory across awaits, until `release` is called. Leases are exclusive, so a
 * holder must not await another lease. `withScratch` can still be called meanwhile.
 */
export async function leaseScratch(): Promise<{ scratch: Scratch; release(): void }> {
  const previousLease = lastLease;
  let end = (): void => undefined;
  lastLease = new Promise((resolve) => (end = resolve));
  await previousLease;
  const release = (): void => {
    top = RESERVED_BYTES;
    end();
  };
  return { scratch: { allocate, copy, getReadableAddress }, release };
}
