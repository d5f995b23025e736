import { rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { getReviewReasons } from '@shared/diagnostics/quality';
import type { Progress } from '@shared/progress';
import type { Orientation } from '@shared/scans/series';
import {
  LISTENER_TASK_VERSION,
  type Completeness,
  type ListenerTask,
  type OutgoingSeries,
} from '@shared/schemas/listener';
import type { Batch } from '../batch/manifest/settings';
import { planDirectory, processDirectory } from '../batch/process-directory';
import { readRecordedStudies, type RecordedStudy } from '../batch/worklist/worklist';
import type { JobCache } from '../batch/job-cache';
import { classifySeries, type SeriesClassification } from './classify-series';
import { decideRelease } from './decide-release';
import { getQueuedStudyPaths } from './queue';
import { writeRelease } from './write-release';

export interface PrepareStudyRequest extends Pick<ListenerTask, 'images' | 'reviews'> {
  readonly batch: Batch;
  readonly key: string;
  readonly previousTask?: ListenerTask;
  readonly completeness: Completeness;
  readonly views?: readonly Orientation[];
}

export interface PreparedStudy {
  readonly task: Omit<ListenerTask, 'changedAt'>;
  /** For the log. */
  readonly events: readonly Diagnostic[];
}

/** Several patients can share a study UID. The first of these that any of them has is the task's. */
const OUTCOME_PRIORITY = ['held', 'released', 'rejected'] as const;

/** A failure that a retry may cure, as after a full disk. */
function findRetryableFailure(
  heldStudies: readonly RecordedStudy[],
  seriesNumbers: string[],
): Diagnostic | undefined {
  if (seriesNumbers.length > 0)
    return createDiagnostic('listener.series-not-written', { seriesNumbers });
  const hasError = heldStudies.some(({ records }) => records.some(({ madeFrom }) => !madeFrom));
  return hasError ? createDiagnostic('listener.series-not-processed') : undefined;
}

/** Classifies the series and finds their planes, unless the images are unchanged. */
async function processImages(
  { batch, key, previousTask, completeness, images, reviews }: PrepareStudyRequest,
  cache: JobCache,
  progress: Progress,
): Promise<Pick<SeriesClassification, 'reviewReasons' | 'events'>> {
  const result: Pick<SeriesClassification, 'reviewReasons' | 'events'> = {
    reviewReasons: previousTask?.reasons ?? [],
    events: [],
  };
  const isRetry =
    previousTask?.outcome === 'held' && previousTask.trouble && previousTask.reviews === reviews;
  if (previousTask?.images === images && !isRetry) return result;
  const plan = await planDirectory(batch, getQueuedStudyPaths(batch.output, key).images);
  const classification = await classifySeries(batch, plan.scans, completeness, cache, progress);
  // A late series must not replace a reference whose results have been sent.
  const preferredReferenceIds = [...(previousTask?.references ?? []), ...classification.headIds];
  const { scans } = classification;
  await processDirectory(batch, { ...plan, scans, preferredReferenceIds, cache }, progress);
  return classification;
}

/** Processes a settled study, and writes its results if it is released. It does not use the network. */
export async function prepareStudy(
  request: PrepareStudyRequest,
  progress: Progress,
): Promise<PreparedStudy> {
  const { batch, key, previousTask, images, reviews, views } = request;
  const paths = getQueuedStudyPaths(batch.output, key);
  const sent = previousTask?.sent ?? [];
  const cache: JobCache = { findingsById: new Map() };
  const classification = await processImages(request, cache, progress);
  const { reviewReasons } = classification;
  const events = [...classification.events];

  const studies = readRecordedStudies(batch).filter(({ scans }) => scans[0].source === key);
  const changedMs = statSync(paths.images).mtimeMs;
  const unsent: OutgoingSeries[] = [];
  const failedSeriesNumbers: string[] = [];
  const outcomes = new Set<ListenerTask['outcome']>();
  const references = new Set(sent.length > 0 ? previousTask?.references : []);
  rmSync(paths.results, { recursive: true, force: true });
  for (const study of studies) {
    const decision = decideRelease(batch, study, { changedMs, reviewReasons });
    if (decision.outcome !== 'released') {
      outcomes.add(decision.outcome);
      events.push(
        decision.outcome === 'held'
          ? createDiagnostic('listener.held', { reasons: decision.reasons })
          : createDiagnostic('listener.rejected'),
      );
      if (sent.length > 0) events.push(createDiagnostic('listener.earlier-result-remains'));
      continue;
    }
    const referenceId = decision.reference.scan.id;
    const directory = path.join(paths.results, studies.length > 1 ? referenceId : '');
    const destination = { resultsDirectory: paths.results, directory, views };
    const written = await writeRelease(batch, study, { ...decision, cache }, destination, progress);
    // A study that was processed before the option was set has no verdict on its findings.
    const findingsReasons = written.findingsQuality
      ? getReviewReasons(written.findingsQuality)
      : [];
    if (findingsReasons.length > 0 && decision.review.decision !== 'accepted') {
      outcomes.add('held');
      events.push(createDiagnostic('listener.held', { reasons: [...findingsReasons] }));
      continue;
    }
    outcomes.add('released');
    const newSeries = written.series.filter(({ uid }) => !sent.some((other) => other.uid === uid));
    references.add(referenceId);
    unsent.push(...newSeries);
    failedSeriesNumbers.push(...written.failedSeriesNumbers);
    events.push(
      newSeries.length > 0
        ? createDiagnostic('listener.straightened', { seriesCount: newSeries.length })
        : createDiagnostic('listener.nothing-new'),
    );
  }
  if (studies.length === 0)
    events.push(createDiagnostic('listener.study-ignored'), ...reviewReasons);
  if (unsent.some(({ folder }) => sent.some((other) => other.folder === folder))) {
    events.push(createDiagnostic('listener.result-superseded'));
  }

  const outcome = OUTCOME_PRIORITY.find((candidate) => outcomes.has(candidate)) ?? 'ignored';
  const error = findRetryableFailure(outcome === 'held' ? studies : [], failedSeriesNumbers);
  const task: PreparedStudy['task'] = {
    version: LISTENER_TASK_VERSION,
    outcome,
    reasons: reviewReasons,
    trouble: error ? { reasons: [error] } : undefined,
    images,
    reviews,
    references: [...references],
    unsent,
    sent,
  };
  return { task, events };
}
