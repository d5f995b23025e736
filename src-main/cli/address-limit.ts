import { readFileSync } from 'node:fs';
import os from 'node:os';

// Clusters often limit a job's address space (`ulimit -v`). Node reserves 10 GB of addresses for
// each WebAssembly memory, unless it is started with this flag.
const BOUNDS_CHECK_FLAG = '--disable-wasm-trap-handler';

const GB = 2 ** 30;
/** The address space that one batch thread needs with the flag, and without it. */
const THREAD_BYTES = { boundsChecks: 4 * GB, guardRegions: 12 * GB };
/** The rest of the limit is left for the scans and for Node. */
const KERNEL_MEMORY_FRACTION = 1 / 4;

function readAddressLimitBytes(): number {
  if (process.platform !== 'linux') return Infinity;
  try {
    const limits = readFileSync('/proc/self/limits', 'utf8');
    return Number(/^Max address space +(\d+)/m.exec(limits)?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** If the address space limit is low, replaces this process by one that is configured to fit it. */
export function restartIfAddressLimited(): void {
  const limitBytes = readAddressLimitBytes();
  const coreCount = os.availableParallelism();
  const fitsLimit = limitBytes > (coreCount + 1) * THREAD_BYTES.guardRegions;
  if (fitsLimit || process.execArgv.includes(BOUNDS_CHECK_FLAG)) return;
  const maxThreadCount = Math.round(limitBytes / THREAD_BYTES.boundsChecks);
  const args = [BOUNDS_CHECK_FLAG, ...process.execArgv, ...process.argv.slice(1)];
  process.execve!(process.execPath, [process.execPath, ...args], {
    MIDPLANE_THREADS: String(Math.max(1, Math.min(coreCount, maxThreadCount))),
    MIDPLANE_KERNEL_BYTES: String(Math.floor(KERNEL_MEMORY_FRACTION * limitBytes)),
    // glibc would otherwise reserve 64 MB of addresses for each thread.
    MALLOC_ARENA_MAX: '2',
    ...process.env,
  });
}
