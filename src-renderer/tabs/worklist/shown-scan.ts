import type { ReviewState } from '@shared/api/reviews';
import { closeScanCall, openScanCall, type OpenedScan } from '@shared/api/scans';
import { findEntryCall } from '@shared/api/worklist';
import { onScopeDispose, proxyRefs, shallowRef, watch } from 'vue';
import { request, type RequestOptions } from '../../api/client';
import { getViewLink, lookAtPlane } from '../../slice/view-link';
import type { Voxels } from '../../slice/voxels';
import { createVoxels } from '../../state/displayed-series';
import { useShown } from '../../state/shown';
import { useSubjectScale } from '../../state/subject';
import { useTask, type Task } from '../../state/tasks';
import type { WorklistState } from './worklist-state';

/** Holds a head at 1 mm without downsampling, and transfers quickly. */
const MAX_VOXELS = 12_000_000;

export interface ShownScan {
  readonly id: string;
  readonly scan: OpenedScan;
  readonly volume: Voxels;
  /** The review from the batch or an earlier decision. Absent if processing the scan failed. */
  readonly review?: ReviewState;
  readonly savedAt: string | null;
  readonly measuresShift: boolean;
}

async function load(directory: string, id: string, options: RequestOptions): Promise<ShownScan> {
  const { source, review, savedAt, measuresShift } = await request(
    findEntryCall,
    { directory, id },
    options,
  );
  const scan = await request(
    openScanCall,
    { source, remember: false, maxVoxels: MAX_VOXELS, measure: true },
    options,
  );
  await request(closeScanCall, { scan: scan.id });
  const volume = createVoxels(scan);
  if (review && review.automatic?.quality.verdict !== 'failed') {
    lookAtPlane(getViewLink(volume), review.plane);
  }
  return { id, scan, volume, review, savedAt, measuresShift };
}

/** Loads the current entry's scan, and prefetches the next one. */
export function useShownScan(
  directory: string,
  worklist: WorklistState,
): { readonly scan: ShownScan | undefined; readonly loading: Task } {
  const scan = shallowRef<ShownScan>();
  const loading = useTask();
  let prefetched: { id: string; scan: Promise<ShownScan>; stop: AbortController } | undefined;

  function prefetchScan(id: string): void {
    const stop = new AbortController();
    prefetched = { id, stop, scan: load(directory, id, { signal: stop.signal }) };
    // The error is shown when this entry is selected.
    prefetched.scan.catch(() => undefined);
  }

  async function show(id?: string): Promise<void> {
    const ready = prefetched?.id === id ? prefetched?.scan : undefined;
    if (!ready) prefetched?.stop.abort();
    [scan.value, prefetched] = [undefined, undefined];
    if (id === undefined) return;
    const loaded = await loading.run('Opening', (options) => ready ?? load(directory, id, options));
    if (worklist.current?.id !== id) return;
    scan.value = loaded ?? scan.value;
    const next = worklist.entries.at(worklist.index + 1);
    if (next && !prefetched) prefetchScan(next.id);
  }

  const isShown = useShown();
  useSubjectScale(() => (isShown.value ? scan.value?.scan.subject?.scale : undefined));
  watch(() => worklist.current?.id, show, { flush: 'sync' });
  onScopeDispose(() => prefetched?.stop.abort());
  return proxyRefs({ scan, loading });
}
