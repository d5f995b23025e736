import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { Grant } from '@shared/api/contract';
import { addScansCall, closeScanCall, listScansCall } from '@shared/api/scans';
import { rememberFilesCall } from '@shared/api/session';
import { isBatchCall } from '@shared/api/worklist';
import { effectScope, inject, shallowRef, watch, type EffectScope, type InjectionKey } from 'vue';
import { request, type RequestOptions } from '../api/client';
import { desktop } from '../api/transport';
import { notifyError, showWarning, dismissStudyNotices } from './notices';
import { findSeriesWithPlane, openReference } from './reference';
import { appendSeries, updateSeries, seriesList, listStudySeries, findSeries } from './series-list';
import { createStudy, type Study } from './study';
import { useTask, notifyTaskError } from './tasks';
import { useUnloadGuard } from './unload-guard';

export const currentStudy = shallowRef<Study>();
/** The series that is shown, or is being opened. */
export const currentSeriesId = shallowRef<string>();
/** The batch's output that the Worklist tab shows. */
export const batchDirectory = shallowRef<Grant>();
/** The number of that batch's studies with unsaved changes. */
export const batchDraftCount = shallowRef(0);
export const openTask = useTask();
export const currentTabId = shallowRef('align');

export const STUDY: InjectionKey<Study> = Symbol('study');

/** For a tab that needs a scan. Such a tab is recreated for each displayed series. */
export const useStudy = (): Study => inject(STUDY)!;

const DISCARD_DRAFTS_PROMPT = 'The open worklist has changes that are not saved. Discard them?';

let studyScope: EffectScope | undefined;
/** The ids of the sources to store as one recent entry. Undefined for the sample. */
let recentSourceIds: string[] | undefined;

function disposeStudy(): void {
  const study = currentStudy.value;
  studyScope?.stop();
  currentStudy.value = studyScope = undefined;
  if (!study) return;
  dismissStudyNotices();
  for (const scan of new Set([study.reference.scan.id, study.scan.id])) {
    request(closeScanCall, { scan }).catch(notifyError);
  }
}

export function closeStudy(): void {
  openTask.cancel();
  disposeStudy();
  seriesList.value = [];
}

/** Opens the study again, after its review or its reference has changed. */
export function reopenStudy(id = currentSeriesId.value!): void {
  disposeStudy();
  void openSeries(id);
}

/** If no plane is found on the reference and the user has set none, tries the other series. */
function fallBackOnFailure(study: Study): void {
  const task = useTask();
  const hasFailed = (): boolean =>
    study.review.saving === 'untouched' &&
    (study.result?.quality.verdict === 'failed' || study.detecting.error !== undefined);
  watch(hasFailed, async (failed) => {
    const { id: own } = study.reference;
    const others = study.members.filter(({ id }) => id !== own);
    if (!failed || others.length === 0) return;
    const id = await task.run('Trying another series', (requestOptions) =>
      findSeriesWithPlane(others, requestOptions),
    );
    if (!id || !hasFailed()) return;
    updateSeries(id, { rank: study.members[0].rank - 1 });
    reopenStudy(currentSeriesId.value === own ? id : undefined);
  });
}

async function openVisit(visit: string, options: RequestOptions): Promise<Study> {
  disposeStudy();
  const opened = await openReference(listStudySeries(visit), options);
  options.signal?.throwIfAborted();
  studyScope = effectScope(true);
  return studyScope.run(() => {
    const study = createStudy({ ...opened, visit, reopen: reopenStudy });
    fallBackOnFailure(study);
    // A browser's reload drops the open scan. Closing the desktop window loses only an unsaved review.
    useUnloadGuard(() => !desktop || ['failed', 'conflict'].includes(study.review.saving));
    // A series that leaves the study must not stay on the screen under the study's plane.
    watch(
      () => findSeries(study.shown.id)?.visit,
      () => findSeries(study.shown.id)?.visit !== visit && reopenStudy(),
    );
    return (currentStudy.value = study);
  })!;
}

function saveRecentEntry(): void {
  if (!recentSourceIds) return;
  // A list of recent files that cannot be written must not keep a scan from opening.
  request(rememberFilesCall, { sources: recentSourceIds, shown: currentSeriesId.value! }).catch(
    () => undefined,
  );
}

async function showSeries(id: string, options: RequestOptions): Promise<void> {
  const { visit } = findSeries(id)!;
  currentSeriesId.value = id;
  const open = currentStudy.value;
  const study = open?.visit === visit ? open : await openVisit(visit, options);
  const scan = await study.load(id, options);
  options.signal?.throwIfAborted();
  // Without a scan, the series has been separated, and opens as its own study.
  if (!scan) return showSeries(id, options);
  study.show(scan);
  saveRecentEntry();
}

/** Opens the study of the source's highest-ranked series, and lists all its series. */
export async function openSource(source: Grant, { remember: isRecent = true } = {}): Promise<void> {
  await openTask.run('Opening', async (options) => {
    disposeStudy();
    seriesList.value = [];
    if (await request(isBatchCall, { source: source.id }, options)) {
      if (batchDraftCount.value === 0 || confirm(DISCARD_DRAFTS_PROMPT)) {
        batchDirectory.value = { ...source };
      }
      return showTab('worklist');
    }
    seriesList.value = await request(listScansCall, { source: source.id }, options);
    recentSourceIds = isRecent ? [source.id] : undefined;
    const [{ id, visit, picked }] = seriesList.value;
    currentSeriesId.value = id;
    const study = await openVisit(visit, options);
    await showSeries(picked ? id : study.reference.id, options);
  });
}

/** The study stays on the screen if its series cannot be opened. */
async function runWithStudyOpen(work: (options: RequestOptions) => Promise<void>): Promise<void> {
  await openTask.run('Opening', work);
  const study = currentStudy.value;
  if (!study || openTask.busy) return;
  notifyTaskError(openTask);
  openTask.cancel();
  currentSeriesId.value = study.shown.id;
}

export const openSeries = (id: string): Promise<void> =>
  runWithStudyOpen((options) => showSeries(id, options));

/** Adds scans to the open study. Those of another patient or visit are listed apart from it. */
export const addSource = (source: Grant, { reference, visit }: Study): Promise<void> =>
  runWithStudyOpen(async (options) => {
    const added = await request(
      addScansCall,
      { source: source.id, to: reference.id, visit },
      options,
    );
    appendSeries(added);
    recentSourceIds?.push(source.id);
    saveRecentEntry();
    if (added.some((entry) => entry.visit !== visit)) {
      showWarning(createDiagnostic('window.other-visit-added'));
    }
  });

export function showTab(id: string): void {
  currentTabId.value = id;
}
