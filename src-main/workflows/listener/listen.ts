import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createDiagnostic, getDiagnosticKey } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError } from '@shared/errors';
import type { PlaneOptions } from '@shared/results/plane-result';
import type { ListenerSettings } from '@shared/schemas/listener';
import { translateWriteError } from '../../io/bytes/file-errors';
import { readBatchManifest } from '../../io/cohort/records';
import type { Archive } from '../../io/network/archive';
import { startReceiver, type Receiver } from '../../io/network/dimse/receiver';
import { createDirectoryDurably } from '../../io/output/durable';
import { getPrivateFileMode, restrictAccess } from '../../io/output/permissions';
import { prepareOutputDirectory } from '../batch/manifest/prepare-output';
import { resolveBatch } from '../batch/manifest/resolve-batch';
import type { Batch } from '../batch/manifest/settings';
import type { BatchSettings } from '@shared/schemas/study-options';
import { writeBatchSummary } from '../batch/summary/write-summary';
import { lockQueueDirectory } from './directory-lock';
import { forwardNextStudy } from './forward-study';
import { getFailureCause, type ListenerLog } from './log';
import { QUEUE_DIRECTORIES, isTaskFinished } from './queue';
import { createListenerReceiver, type ListenerReceiver } from './receiver';
import { checkForNewReview, loadQueuedStudies, type ListenerState } from './state';
import { StudyWorker } from './study-worker';

export interface StartListenerOptions extends ListenerSettings {
  /** Without it, the results stay in the directory. */
  readonly forward?: Archive;
  readonly planeOptions?: Partial<PlaneOptions>;
  readonly threads?: number;
  readonly log?: ListenerLog;
}

const DEFAULTS = { port: 11112, settleSeconds: 60, keepDays: 7 };
const POLL_INTERVAL_MS = 100;
const REMINDER_INTERVAL_MS = 24 * 3600 * 1000;
/** The polls between two checks of a study's reviews. Finished studies are numerous. */
const REVIEW_POLL_PERIOD = { unfinished: 5, finished: 50 };

/** Changed options apply to the studies that arrive from now on. */
async function prepareBatch(directory: string, options: BatchSettings): Promise<Batch> {
  const settings = { ...options, format: 'dicom', midline: true, planesOnly: true } as const;
  const input = path.join(directory, QUEUE_DIRECTORIES.received);
  const batch = resolveBatch(input, directory, settings, true);
  await prepareOutputDirectory(batch, readBatchManifest(directory) !== undefined);
  await writeBatchSummary(batch);
  return batch;
}

/** Restricting the top directory protects everything in it, including an earlier release's files. */
async function openQueueDirectory(directory: string): Promise<() => void> {
  if (directory === '') throw new UsageError(createDiagnostic('listener.output-empty'));
  const storedSettings: BatchSettings | undefined = readBatchManifest(directory)?.settings;
  if (storedSettings && !storedSettings.planesOnly) {
    throw new InputError(createDiagnostic('listener.directory-holds-batch', { file: directory }));
  }
  try {
    await createDirectoryDurably(directory);
    if (!restrictAccess(directory)) {
      throw new InputError(createDiagnostic('listener.directory-not-private', { file: directory }));
    }
    for (const name of [QUEUE_DIRECTORIES.received, QUEUE_DIRECTORIES.tasks]) {
      await createDirectoryDurably(path.join(directory, name), 0o770);
    }
    return lockQueueDirectory(directory);
  } catch (error) {
    throw translateWriteError(directory, error);
  }
}

/** A study that waits for a person is never deleted, so it is logged at each start and once a day. */
function logWaitingStudies({ studies, log }: ListenerState): void {
  for (const { key, task } of studies.values()) {
    if (task?.outcome === 'held') {
      log(createDiagnostic('listener.still-held', { since: task.changedAt }), key);
    }
    if (task?.trouble) {
      log(createDiagnostic('listener.not-sent', { cause: task.trouble.reasons[0] }), key);
    }
  }
}

/** Starts the loops that poll, process and forward. Returns the function that stops them. */
function startLoops(
  state: ListenerState,
  receiver: ListenerReceiver,
  threads?: number,
): () => Promise<void> {
  const { batch, studies, log } = state;
  const worker = new StudyWorker(state, threads);
  let isStopping = false;
  let pollCount = 0;

  async function pollStudies(): Promise<boolean> {
    pollCount++;
    [...studies.values()].forEach((study, index) => {
      const isFinished = study.task && isTaskFinished(study.task);
      const period = REVIEW_POLL_PERIOD[isFinished ? 'finished' : 'unfinished'];
      if ((index + pollCount) % period === 0) checkForNewReview(batch.output, study);
    });
    await receiver.endInactiveTransfers();
    return false;
  }

  /** `runStep` returns whether it did any work. A repeated error is logged once. */
  async function runLoop(runStep: () => Promise<boolean>): Promise<void> {
    let lastErrorKey = '';
    while (!isStopping) {
      try {
        if (await runStep()) continue;
      } catch (error) {
        const event = createDiagnostic('listener.polling-failed', {
          cause: getFailureCause(error),
        });
        if (getDiagnosticKey(event) !== lastErrorKey) log(event);
        lastErrorKey = getDiagnosticKey(event);
      }
      await sleep(POLL_INTERVAL_MS);
    }
  }

  logWaitingStudies(state);
  const reminder = setInterval(() => logWaitingStudies(state), REMINDER_INTERVAL_MS);
  const loops = [pollStudies, () => worker.runNextStep(), () => forwardNextStudy(state)].map(
    runLoop,
  );
  return async () => {
    isStopping = true;
    clearInterval(reminder);
    for (const { activeStep } of studies.values()) activeStep?.abort();
    await Promise.all([worker.stop(), ...loops]);
  };
}

/**
 * Receives studies into `directory`, aligns the heads among them and forwards the results, until it
 * is closed. It also resumes whatever an earlier run left unfinished.
 */
export async function startListener(
  directory: string,
  options: StartListenerOptions = {},
): Promise<Receiver> {
  const {
    forward: archive,
    planeOptions,
    pitch,
    register,
    findings,
    thicknessMm,
    views,
    threads,
    log = () => undefined,
    port = DEFAULTS.port,
    settleSeconds = DEFAULTS.settleSeconds,
    keepDays = DEFAULTS.keepDays,
    ...receiverOptions
  } = options;
  const unlock = await openQueueDirectory(directory);
  try {
    const batch = await prepareBatch(directory, {
      ...planeOptions,
      pitch,
      register,
      findings,
      thicknessMm,
    });
    const studies = loadQueuedStudies(batch.output);
    const state = { batch, studies, archive, settleSeconds, keepDays, views, log };
    const handlers = createListenerReceiver(state);
    const receiver = await startReceiver({
      ...receiverOptions,
      ...handlers,
      port,
      temporaryDirectory: path.join(batch.output, QUEUE_DIRECTORIES.incoming),
      fileMode: getPrivateFileMode(directory),
    });
    log(
      createDiagnostic('listener.started', {
        aet: receiver.aet,
        host: receiver.host,
        port: receiver.port,
      }),
    );
    const stopLoops = startLoops(state, handlers, threads);
    async function close(): Promise<void> {
      await Promise.all([receiver.close(), stopLoops()]).finally(unlock);
      log(createDiagnostic('listener.stopped'));
    }
    return { ...receiver, close };
  } catch (error) {
    unlock();
    throw error;
  }
}
