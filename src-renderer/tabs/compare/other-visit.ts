import type { Grant } from '@shared/api/contract';
import type { CompareMethod } from '@shared/results/comparison';
import {
  closeScanCall,
  listScansCall,
  openScanCall,
  type OpenedScan,
  type SeriesEntry,
} from '@shared/api/scans';
import { onScopeDispose, proxyRefs, shallowRef, watch, shallowReactive } from 'vue';
import { request, type RequestOptions } from '../../api/client';
import { chooseInput } from '../../api/files';
import { notifyError } from '../../state/notices';
import type { Study } from '../../state/study';
import { useTask, type Task } from '../../state/tasks';

/** The user's choices for a comparison. Its fields are reactive. */
export interface ComparisonOptions {
  /** Whether the open scan is the follow-up. Undefined until the user has set the order. */
  isOpenScanLater?: boolean;
  method: CompareMethod;
  /** The organ's label in the masks. 0 selects every label. */
  label: number;
  openMask?: Grant;
  otherMask?: Grant;
}

/** The scan that the open one is compared with. Its fields are reactive. */
export interface OtherVisit {
  readonly scan: OpenedScan | undefined;
  /** The series in its source file or directory. `seriesId` is the selected one. */
  readonly series: readonly SeriesEntry[];
  readonly seriesId: string;
  readonly opening: Task;
  readonly options: ComparisonOptions;
  choose(kind: 'file' | 'directory'): Promise<void>;
  open(id: string, entries: readonly SeriesEntry[]): Promise<void>;
  close(): void;
}

const visitsByStudy = new WeakMap<Study, OtherVisit>();

/** Lasts as long as the study, although the tab is recreated for each displayed series. */
export function useOtherVisit(study: Study): OtherVisit {
  const visit = visitsByStudy.get(study) ?? study.scope.run(() => createOtherVisit(study))!;
  visitsByStudy.set(study, visit);
  return visit;
}

function createOtherVisit(study: Study): OtherVisit {
  const options = shallowReactive<ComparisonOptions>({ method: 'auto', label: 0 });
  const scan = shallowRef<OpenedScan>();
  const series = shallowRef<readonly SeriesEntry[]>([]);
  const seriesId = shallowRef('');
  const opening = useTask();

  async function load(
    id: string,
    entries: readonly SeriesEntry[],
    requestOptions: RequestOptions,
  ): Promise<void> {
    const opened = await request(openScanCall, { source: id, remember: false }, requestOptions);
    if (requestOptions.signal?.aborted) return;
    const getVisit = (entryId: string): string | undefined =>
      entries.find((entry) => entry.id === entryId)?.visit;
    if (!scan.value || getVisit(id) !== getVisit(seriesId.value)) {
      Object.assign(options, { isOpenScanLater: undefined, otherMask: undefined });
    }
    scan.value = opened;
    series.value = entries;
    seriesId.value = id;
  }

  const choose = (kind: 'file' | 'directory'): Promise<void> =>
    opening.run('Opening the other visit', async (requestOptions) => {
      const source = await chooseInput({ title: 'Choose the other visit', kind }, requestOptions);
      if (!source) return;
      const found = await request(listScansCall, { source: source.id }, requestOptions);
      await load(found[0].id, found, requestOptions);
    });

  const open = (id: string, entries: readonly SeriesEntry[]): Promise<void> =>
    opening.run('Opening the other visit', (requestOptions) => load(id, entries, requestOptions));

  function release(ended?: OpenedScan): void {
    if (ended && ended.id !== study.scan.id)
      request(closeScanCall, { scan: ended.id }).catch(notifyError);
  }
  watch(scan, (_, before) => release(before));
  onScopeDispose(() => release(scan.value));

  const close = (): void => (scan.value = undefined);
  return proxyRefs({ scan, series, seriesId, opening, options, choose, open, close });
}
