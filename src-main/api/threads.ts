import { getInstalledPath } from '../io/shipped/installation';
import { JobThread } from '../workers/job-thread';
import { DEDICATED_THREAD_MODULES } from './route';

export interface JobThreadOptions {
  /** The key that signs grants. */
  readonly key: Uint8Array;
  /** How many threads each job's kernels may use. All cores when absent. */
  readonly threads?: number;
  /** The route modules to load at startup, before their first call. */
  readonly preloadedModules?: readonly string[];
}

export interface JobThreads {
  getThread(moduleName: string): JobThread;
  stop(): Promise<void>;
}

/** Opening any scan needs these, so their threads start and load them while the page loads. */
const STARTUP_MODULES = ['series', 'scans', 'plane'];

export function createJobThreads(options: JobThreadOptions): JobThreads {
  function createThread(servesModule: (moduleName: string) => boolean): JobThread {
    const preloadedModules = STARTUP_MODULES.filter(servesModule);
    const script = getInstalledPath('dist', 'job-thread.cjs');
    const thread = new JobThread(script, { ...options, preloadedModules });
    if (preloadedModules.length > 0) thread.start();
    return thread;
  }
  const scanThread = createThread((name) => !DEDICATED_THREAD_MODULES.includes(name));
  const dedicatedThreads = new Map(
    DEDICATED_THREAD_MODULES.map((moduleName) => [
      moduleName,
      createThread((name) => name === moduleName),
    ]),
  );
  return {
    getThread: (moduleName) => dedicatedThreads.get(moduleName) ?? scanThread,
    async stop() {
      await Promise.all([scanThread, ...dedicatedThreads.values()].map((thread) => thread.stop()));
    },
  };
}
