import { existsSync, mkdirSync, renameSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { getInstalledPath } from '../../io/shipped/installation';
import { JobThread } from '../../workers/job-thread';
import { CompletenessTracker } from './completeness';
import type { ListenerJobs } from './listen-thread.entry';
import type { PreparedStudy } from './prepare-study';
import {
  QUEUE_DIRECTORIES,
  computeImagesStamp,
  computeReviewsStamp,
  getQueuedStudyPaths,
  isTaskFinished,
  writeListenerTask,
} from './queue';
import { canStartStep, runStudyStep, type ListenerState, type QueuedStudy } from './state';

const DAY_MS = 24 * 3600 * 1000;
/** An idle thread is stopped after this long, which frees its memory. */
const THREAD_IDLE_TIMEOUT_MS = 30_000;

/** Runs the listener's computations, one study at a time, off the thread that receives. */
export class StudyWorker {
  private readonly thread: JobThread;
  private lastStepMs = 0;

  constructor(
    private readonly state: ListenerState,
    threads?: number,
  ) {
    this.thread = new JobThread(getInstalledPath('dist', 'listen-thread.cjs'), { threads });
  }

  /** Runs the step of highest priority that is due. Returns false if there is none. */
  async runNextStep(): Promise<boolean> {
    const steps = [
      ['prepare', this.isSettled, this.prepareStudy],
      ['update', (study: QueuedStudy) => study.needsWorklistUpdate, this.updateWorklist],
      ['delete', this.isExpired, this.deleteStudy],
    ] as const;
    const available = [...this.state.studies.values()].filter(canStartStep);
    for (const [step, isDue, runStep] of steps) {
      const study = available.find(isDue);
      if (!study) continue;
      await runStudyStep(this.state, study, step, (signal) => runStep(study, signal));
      this.lastStepMs = performance.now();
      return true;
    }
    // The thread loads its code while a study settles.
    if (available.some(({ isStale }) => isStale)) this.thread.start();
    else if (performance.now() - this.lastStepMs > THREAD_IDLE_TIMEOUT_MS) await this.stop();
    return false;
  }

  stop(): Promise<void> {
    return this.thread.stop();
  }

  private runJob<Name extends keyof ListenerJobs>(
    name: Name,
    input: Omit<Parameters<ListenerJobs[Name]>[0], 'batch'>,
    signal?: AbortSignal,
  ): Promise<unknown> {
    return this.thread.call(name, { ...input, batch: this.state.batch }, signal);
  }

  private readonly isSettled = ({ isStale, completeness, lastArrivalMs }: QueuedStudy): boolean =>
    isStale &&
    completeness.getCallers().length === 0 &&
    performance.now() - lastArrivalMs >= 1000 * this.state.settleSeconds;

  private readonly isExpired = ({ isStale, task }: QueuedStudy): boolean =>
    !isStale &&
    task !== undefined &&
    isTaskFinished(task) &&
    Date.now() - Date.parse(task.changedAt) >= this.state.keepDays * DAY_MS;

  private readonly prepareStudy = async (
    study: QueuedStudy,
    signal: AbortSignal,
  ): Promise<void> => {
    const { batch, views, log } = this.state;
    const { key, task: previousTask } = study;
    // Saving changes the stamp of the images, so it must finish first.
    await study.completeness.save();
    const images = computeImagesStamp(batch.output, key);
    const reviews = computeReviewsStamp(batch.output, key);
    if (images === undefined) {
      study.isStale = signal.aborted;
      return;
    }
    if (images !== previousTask?.images) log(createDiagnostic('listener.settled'), key);
    const completeness = study.completeness.getCompleteness();
    const request = { key, previousTask, completeness, views, images, reviews };
    const { task, events } = (await this.runJob('prepare', request, signal)) as PreparedStudy;
    // An image that arrived meanwhile makes the result obsolete.
    if (signal.aborted) return;
    study.task = await writeListenerTask(batch.output, key, task);
    study.isStale = signal.aborted;
    study.isRefused = false;
    study.failureCount = 0;
    study.needsWorklistUpdate ||= !!(task.trouble ?? previousTask?.trouble);
    for (const event of events) log(event, key);
    if (task.trouble) {
      log(createDiagnostic('listener.not-sent', { cause: task.trouble.reasons[0] }), key);
    }
  };

  private readonly updateWorklist = async (study: QueuedStudy): Promise<void> => {
    await this.runJob('update', { key: study.key, failure: study.task?.trouble?.reasons[0] });
    study.needsWorklistUpdate = false;
  };

  private readonly deleteStudy = async (study: QueuedStudy): Promise<void> => {
    const { batch, studies, keepDays, log } = this.state;
    const { key } = study;
    const { images } = getQueuedStudyPaths(batch.output, key);
    // The images are moved atomically, so that an image that arrives now starts a new study.
    const discarded = path.join(batch.output, QUEUE_DIRECTORIES.discarded);
    mkdirSync(discarded, { recursive: true });
    if (existsSync(images)) renameSync(images, path.join(discarded, `${key}-${Date.now()}`));
    study.completeness = new CompletenessTracker(images);
    await this.runJob('delete', { key });
    study.task = undefined;
    if (!study.isStale) studies.delete(key);
    log(createDiagnostic('listener.deleted', { keepDays }), key);
  };
}
