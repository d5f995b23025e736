import { getRetryAfterSeconds } from '@shared/archive/archive';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { ListenerStep } from '@shared/diagnostics/messages/listener';
import type { Orientation } from '@shared/scans/series';
import type { ListenerTask } from '@shared/schemas/listener';
import type { Archive } from '../../io/network/archive';
import type { Batch } from '../batch/manifest/settings';
import { CompletenessTracker } from './completeness';
import { getFailureCause, type ListenerLog } from './log';
import {
  computeImagesStamp,
  computeReviewsStamp,
  getQueuedStudyPaths,
  listStudyKeys,
  readListenerTask,
} from './queue';

const MAX_RETRY_DELAY_SECONDS = 300;
/** Bounds the Retry-After of a misconfigured archive. */
const MAX_REQUESTED_DELAY_SECONDS = 3600;

/** The in-memory state of a study. A restart rebuilds it from the directory. */
export interface QueuedStudy {
  readonly key: string;
  task?: ListenerTask;
  completeness: CompletenessTracker;
  /** Its images or reviews have changed since its task was written. */
  isStale: boolean;
  /** When its last image arrived, on the monotonic clock. */
  lastArrivalMs: number;
  /** Set while a step is running for it. A new image aborts the step. */
  activeStep?: AbortController;
  /** The worklist does not yet show the current `task.trouble`. */
  needsWorklistUpdate: boolean;
  /** The archive refused it with a permanent error. */
  isRefused: boolean;
  failureCount: number;
  retryAtMs: number;
}

export interface ListenerState {
  readonly batch: Batch;
  readonly studies: Map<string, QueuedStudy>;
  readonly archive?: Archive;
  readonly settleSeconds: number;
  readonly keepDays: number;
  readonly views?: readonly Orientation[];
  readonly log: ListenerLog;
}

export const createQueuedStudy = (directory: string, key: string): QueuedStudy => ({
  key,
  completeness: new CompletenessTracker(getQueuedStudyPaths(directory, key).images),
  isStale: true,
  lastArrivalMs: performance.now(),
  needsWorklistUpdate: false,
  isRefused: false,
  failureCount: 0,
  retryAtMs: 0,
});

/** Each study settles again, because its sender may be about to resume. Failed ones are retried. */
export function loadQueuedStudies(directory: string): Map<string, QueuedStudy> {
  const studies = listStudyKeys(directory).map((key): QueuedStudy => {
    const task = readListenerTask(directory, key);
    const images = computeImagesStamp(directory, key);
    const isCurrent =
      task?.images === images &&
      task?.reviews === computeReviewsStamp(directory, key) &&
      !task.trouble;
    return { ...createQueuedStudy(directory, key), task, isStale: !!images && !isCurrent };
  });
  return new Map(studies.map((study) => [study.key, study]));
}

/** Aborts the study's running step, and restarts its settling time. */
export function markStudyChanged(study: QueuedStudy): void {
  study.activeStep?.abort();
  study.isStale = true;
  study.failureCount = 0;
  study.retryAtMs = 0;
  study.lastArrivalMs = performance.now();
}

export function checkForNewReview(directory: string, study: QueuedStudy): void {
  const { key, task, isStale } = study;
  if (isStale || !task || task.reviews === computeReviewsStamp(directory, key)) return;
  study.isStale = computeImagesStamp(directory, key) !== undefined;
}

/** Exponential backoff from 1 s, or the longer delay that the archive asked for. */
export function scheduleRetry(
  { log }: ListenerState,
  study: QueuedStudy,
  step: ListenerStep,
  cause: Diagnostic,
): void {
  const delaySeconds = Math.max(
    Math.min(MAX_RETRY_DELAY_SECONDS, 2 ** study.failureCount++),
    Math.min(MAX_REQUESTED_DELAY_SECONDS, getRetryAfterSeconds(cause)),
  );
  study.retryAtMs = performance.now() + 1000 * delaySeconds;
  log(createDiagnostic('listener.retry-scheduled', { step, cause, delaySeconds }), study.key);
}

/** Runs `action` with exclusive use of the study. A failure is logged and retried later. */
export async function runStudyStep(
  state: ListenerState,
  study: QueuedStudy,
  step: ListenerStep,
  action: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  study.activeStep = new AbortController();
  const { signal } = study.activeStep;
  try {
    await action(signal);
  } catch (error) {
    if (!signal.aborted) scheduleRetry(state, study, step, getFailureCause(error));
  } finally {
    study.activeStep = undefined;
  }
}

export const canStartStep = ({ activeStep, retryAtMs }: QueuedStudy): boolean =>
  !activeStep && performance.now() >= retryAtMs;
