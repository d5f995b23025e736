import type { JobContext } from './route';

/**
 * As `job.memoise`, for large results: each `name` caches only the result of its latest `inputs`.
 */
export async function memoiseLatest<Result>(
  job: JobContext,
  scan: string,
  { name, inputs }: { readonly name: string; readonly inputs: unknown },
  compute: () => Promise<Result>,
): Promise<Result> {
  const slot = await job.memoise(scan, name, (): { key?: string; result?: Result } => ({}));
  const key = JSON.stringify(inputs);
  if (slot.key === key && slot.result) return slot.result;
  const result = await compute();
  Object.assign(slot, { key, result });
  return result;
}
