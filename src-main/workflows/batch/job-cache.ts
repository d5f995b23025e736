// What the steps of one job share about the studies that it processes on one thread.
import type { Scan } from '../../io/scans/scan';
import type { CohortScanDescriptor } from '../discovery/cohort/cohort-descriptors';
import type { FindingsOutcome } from '../findings/measure-findings';

export interface JobCache {
  /** The scan that is expected to be the reference. Its plane and its head are cached with its volume. */
  retained?: { readonly id: string; readonly scan: Scan };
  /** The measured findings of each study, by its reference's id. */
  readonly findingsById: Map<string, FindingsOutcome>;
}

/** Makes the retained scan's descriptor return that scan, instead of reading it again. */
export function withRetainedScan(
  descriptors: readonly CohortScanDescriptor[],
  cache: JobCache | undefined,
): CohortScanDescriptor[] {
  const retained = cache?.retained;
  return descriptors.map((descriptor) =>
    descriptor.item.id === retained?.id
      ? { ...descriptor, read: async () => retained.scan }
      : descriptor,
  );
}
