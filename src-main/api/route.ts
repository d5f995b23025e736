import type { z } from 'zod';
import type { Call, Grant } from '@shared/api/contract';
import type { Progress } from '@shared/progress';
import type { Scan } from '../io/scans/scan';

/** The context of a route in `jobs/`. Those routes run on a worker thread, so they may block. */
export interface JobContext {
  /** Throws `CancelledError` after the user cancels. */
  readonly progress: Progress;
  /** The scan for a grant id or scan id, from this thread's cache or else from disk. */
  loadScan(id: string): Promise<Scan>;
  /**
   * Reads a scan from disk. The returned grant is bound to its content, and fails if that changes.
   */
  openScan(
    source: string,
  ): Promise<Grant & { readonly loadScan: Scan; readonly fingerprint: string }>;
  /**
   * Caches a result for `id` under `key`, which must encode all its options. The entry is evicted
   * when the scan is closed or becomes the least recently used. Failures are not cached.
   */
  memoise<Result>(
    id: string,
    key: string,
    compute: () => Result | Promise<Result>,
  ): Promise<Result>;
  /** Removes all cached results for `id`. */
  evict(id: string): void;
  /** The path of a read grant. */
  getSourcePath(id: string): string;
  /** All paths of a read grant, if several were selected together. */
  getSourcePaths(id: string): string[];
  /** The DICOM series that a grant selects within its path, if any. */
  getSeries(id: string): string | undefined;
  /** The path of a write grant. The user has confirmed overwriting it, so write with `force`. */
  getTargetPath(id: string): string;
  /** Grants read access to a path inside a granted directory, such as a worklist's scan. */
  grantRead(path: string, series?: string): Grant;
}

export interface Route<Context> {
  readonly call: Call;
  answer(input: unknown, context: Context): unknown;
}

export const createRouteDefiner =
  <Context>() =>
  <Input extends z.ZodType, Output>(
    call: Call<Input, Output>,
    answer: (input: z.output<Input>, context: Context) => NoInfer<Output | Promise<Output>>,
  ): Route<Context> => ({ call, answer });

/**
 * Defines a call's handler. `jobs/NAME.ts` exports the `routes` of the calls named `NAME.*`. They
 * run on the thread that caches the opened scans, unless `NAME` is in `DEDICATED_THREAD_MODULES`.
 */
export const defineRoute = createRouteDefiner<JobContext>();

/** Route modules whose long jobs must not block requests for the displayed scan. */
export const DEDICATED_THREAD_MODULES: readonly string[] = [
  'series',
  'study',
  'cone-beam',
  'worklist',
  'archive',
];
