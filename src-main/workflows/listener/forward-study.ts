import path from 'node:path';
import { NetworkError, type Unsent } from '@shared/archive/archive';
import { createDiagnostic, type Diagnostic, hasCode } from '@shared/diagnostics/diagnostic';
import { ORIENTATIONS } from '@shared/scans/series';
import type { OutgoingSeries } from '@shared/schemas/listener';
import type { Archive, SendOptions } from '../../io/network/archive';
import { getQueuedStudyPaths, writeListenerTask } from './queue';
import {
  canStartStep,
  checkForNewReview,
  runStudyStep,
  scheduleRetry,
  type ListenerState,
  type QueuedStudy,
} from './state';

interface SeriesOutcome {
  /** A transient failure takes precedence. */
  readonly failure?: Pick<Unsent, 'reason' | 'transient'>;
  readonly earlierResult?: Diagnostic;
}

async function sendSeries(
  archive: Archive,
  directory: string,
  options: SendOptions,
): Promise<SeriesOutcome> {
  try {
    const { failed, warnings } = await archive.send([directory], { ...options, skipHeld: true });
    return {
      failure: failed.find(({ transient }) => transient) ?? failed[0],
      earlierResult: warnings.find((warning) => hasCode(warning, 'archive.earlier-result')),
    };
  } catch (error) {
    if (error instanceof NetworkError) return { failure: error };
    throw error;
  }
}

/** Archives that failed one of several concurrent transfers. They get one series at a time. */
const sequentialArchives = new WeakSet<Archive>();

/** The series that may be sent concurrently, which are the views of one scan. The order is kept. */
function groupViews(series: readonly OutgoingSeries[]): OutgoingSeries[][] {
  const getKey = ({ folder }: OutgoingSeries): string =>
    ORIENTATIONS.some((view) => view === path.basename(folder)) ? path.dirname(folder) : folder;
  return [...Map.groupBy(series, getKey).values()];
}

/** The task is updated after each group of series, so that a restart resumes with the next. */
async function forwardStudy(
  state: ListenerState,
  archive: Archive,
  study: QueuedStudy,
  signal: AbortSignal,
): Promise<void> {
  const { batch, log } = state;
  const { key } = study;
  const { results } = getQueuedStudyPaths(batch.output, key);
  let { task } = study;
  let refusal: Diagnostic | undefined;
  let isEarlierResultLogged = false;
  const pending = task?.unsent ?? [];
  const groups = sequentialArchives.has(archive)
    ? pending.map((series) => [series])
    : groupViews(pending);
  for (const group of groups) {
    // A person may reject a study while it waits for the archive.
    checkForNewReview(batch.output, study);
    if (study.isStale || !task) return;
    // A result that this listener sent and has superseded is logged when the new one is prepared.
    const resultSeriesUids = [...task.sent, ...task.unsent].map(({ uid }) => uid);
    const transfers = group.map(({ folder }) =>
      sendSeries(archive, path.join(results, folder), { resultSeriesUids, signal }),
    );
    // The stored series are recorded even if another transfer was cancelled.
    const settled = await Promise.allSettled(transfers);
    const stored = group.filter((_, index) => {
      const result = settled[index];
      return result.status === 'fulfilled' && !result.value.failure;
    });
    if (stored.length > 0) {
      task = await writeListenerTask(batch.output, key, {
        ...task,
        unsent: task.unsent.filter(({ uid }) => !stored.some((series) => series.uid === uid)),
        sent: [...task.sent, ...stored],
      });
      study.task = task;
      study.failureCount = 0;
    }
    const outcomes = await Promise.all(transfers);
    const earlierResult = outcomes.find((outcome) => outcome.earlierResult)?.earlierResult;
    if (earlierResult && !isEarlierResultLogged) {
      log(earlierResult, key);
      isEarlierResultLogged = true;
    }
    const failures = outcomes.flatMap(({ failure }) => failure ?? []);
    const failure = failures.find(({ transient }) => transient) ?? failures.at(0);
    if (!failure) continue;
    // The archive may limit its connections, and may even call that rejection permanent.
    const wasConcurrent = group.length > 1;
    if (wasConcurrent) sequentialArchives.add(archive);
    if (failure.transient || wasConcurrent)
      return scheduleRetry(state, study, 'forward', failure.reason);
    // An archive that refuses the summary picture should still get the other series.
    refusal ??= failure.reason;
  }
  if (!refusal || !task) return log(createDiagnostic('listener.sent'), key);
  const seriesCount = task.unsent.length;
  const error = createDiagnostic('listener.series-refused', { seriesCount, cause: refusal });
  study.task = await writeListenerTask(batch.output, key, {
    ...task,
    trouble: { reasons: [error] },
  });
  study.isRefused = true;
  study.needsWorklistUpdate = true;
  log(createDiagnostic('listener.not-sent', { cause: error }), key);
}

/** Sends one study that is ready. Returns false if there is none. */
export async function forwardNextStudy(state: ListenerState): Promise<boolean> {
  const { archive, studies } = state;
  const study = studies
    .values()
    .find(
      (entry) =>
        canStartStep(entry) && !entry.isStale && !entry.isRefused && entry.task?.unsent.length,
    );
  if (!archive || !study) return false;
  await runStudyStep(state, study, 'forward', (signal) =>
    forwardStudy(state, archive, study, signal),
  );
  return true;
}
