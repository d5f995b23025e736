// Runs the study pipeline for one study of a batch, into a staging directory.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { CancelledError } from '@shared/errors';
import { scaleProgress, type Progress } from '@shared/progress';
import { resolvePlaneOptions } from '@shared/results/plane-result';
import type { CohortScan } from '../../../io/cohort/records';
import { readPlaneFile } from '../../../io/results/plane-file';
import {
  createCohortDescriptors,
  type CohortScanDescriptor,
} from '../../discovery/cohort/cohort-descriptors';
import { findMatchingScans } from '../../discovery/filter-scans';
import type { ScanDescriptor } from '../../discovery/scan-descriptor';
import { rankReferenceCandidates } from '../../discovery/select-reference';
import { alignStudy, type AlignedStudy, type StoredPlaneSource } from '../../study/align-study';
import { planStudy, type StudyPlan } from '../../study/plan-study';
import { relocateError } from '../../study/study-destination';
import { writeStudy } from '../../study/write-study';
import { formatCohortScanName, type CohortStudy } from '../cohort-study';
import { getBatchOutputNames } from '../manifest/output-names';
import type { Batch } from '../manifest/settings';
import { withRetainedScan, type JobCache } from '../job-cache';
import { createStudySeriesSet } from '../../study/study-space';
import { measureStudyFindings } from './measure-findings';
import { measureStudyShift } from './measure-shift';
import { createReviewState } from './review-state';
import { stageScan, type StagedScan, type StudyStagingContext } from './stage-scan';
import { checkStaleOutputs } from './stale-outputs';

export type StagingResult = StagedScan | { readonly error: unknown };

export interface StagingOptions {
  readonly stagingDirectory: string;
  /** The id of the scan on which an earlier run detected the plane. */
  readonly previousReferenceId?: string;
  readonly preferredReferenceId?: string;
  readonly cache?: JobCache;
}

const getCohortScan = (descriptor: ScanDescriptor): CohortScan =>
  (descriptor as CohortScanDescriptor).item;

const getOutputPath = (batch: Batch, scan: CohortScan, kind: 'review' | 'report'): string =>
  path.join(batch.output, getBatchOutputNames(batch, scan)[kind]);

/** The scans that have a review file, the most recently saved first. */
function listReviewedScans(batch: Batch, scans: readonly CohortScan[]): CohortScan[] {
  const getSavedAt = (scan: CohortScan): string =>
    readPlaneFile(getOutputPath(batch, scan, 'review')).savedAt ?? '';
  return scans
    .filter((scan) => existsSync(getOutputPath(batch, scan, 'review')))
    .sort((a, b) => getSavedAt(b).localeCompare(getSavedAt(a)));
}

function planCohortStudy(
  batch: Batch,
  descriptors: readonly CohortScanDescriptor[],
  preferredIds: readonly (string | undefined)[],
): StudyPlan {
  const { settings } = batch;
  const { reference: selector } = settings;
  const eligible = descriptors.filter(({ item }) => !item.companion);
  const matches = selector === undefined ? eligible : findMatchingScans(eligible, selector);
  const referenceCandidates = matches.length > 0 ? matches : eligible;
  const warnings =
    selector !== undefined && matches.length === 0
      ? [createDiagnostic('batch.reference-not-found', { selector })]
      : [];
  const [preferredReference] = preferredIds.flatMap((id) =>
    referenceCandidates.filter(({ item }) => item.id === id),
  );
  const outputNames = new Map(
    descriptors.map((descriptor) => [descriptor, getBatchOutputNames(batch, descriptor.item).scan]),
  );
  return planStudy(
    { scans: descriptors, warnings },
    { ...settings, search: resolvePlaneOptions(settings) },
    { referenceCandidates, preferredReference, outputNames },
  );
}

/** A scan that cannot be read gets its own error, and every other scan gets `studyError`. */
async function assignErrors(
  descriptors: readonly CohortScanDescriptor[],
  studyError: unknown,
): Promise<Map<CohortScan, StagingResult>> {
  if (studyError instanceof CancelledError) throw studyError;
  const results = new Map<CohortScan, StagingResult>();
  for (const { item, read } of descriptors) {
    results.set(item, { error: studyError });
    if (descriptors.length > 1) await read().catch((error) => results.set(item, { error }));
  }
  return results;
}

/** For a scan that was not read because its study has no plane. That is a result, not an error. */
function createSkippedResult(
  { reference, review }: StudyStagingContext,
  item: CohortScan,
): StagedScan {
  const referenceName = formatCohortScanName(reference);
  const error = createDiagnostic('batch.study-has-no-plane', { reference: referenceName });
  const row = {
    input: item.input,
    series: item.series?.id,
    reference: referenceName,
    verdict: 'failed',
    reasons: [error],
    warnings: [],
    error,
  } as const;
  return { row, review, follows: reference.id, files: [], inputs: [] };
}

async function stageScans(
  context: StudyStagingContext,
  plan: StudyPlan,
  aligned: AlignedStudy,
  progress: Progress,
): Promise<Map<CohortScan, StagingResult>> {
  const { batch, stagingDirectory, reference, review } = context;
  const writesScans = !batch.settings.planesOnly && review.decision !== 'rejected';
  const staging = { directory: stagingDirectory, finalDirectory: batch.output };
  const spatialReference = batch.bids
    ? `bids::${getBatchOutputNames(batch, reference).scan}`
    : undefined;
  const destination = writesScans ? { ...staging, spatialReference } : {};
  const results = new Map<CohortScan, StagingResult>();
  for await (const { outcome, loaded } of writeStudy(plan, aligned, destination, progress)) {
    const item = getCohortScan(outcome.descriptor);
    const result =
      loaded && outcome.error === undefined
        ? await stageScan(context, item, loaded.scan, outcome).catch((error: unknown) => ({
            error: relocateError(error, staging),
          }))
        : { error: outcome.error };
    results.set(item, result);
  }
  for (const item of plan.scans.map(getCohortScan)) {
    if (results.has(item)) continue;
    results.set(item, item.error ? { error: undefined } : createSkippedResult(context, item));
  }
  return results;
}

function withWarnings(result: StagingResult, warnings: readonly Diagnostic[]): StagingResult {
  if ('error' in result) return result;
  return { ...result, row: { ...result.row, warnings: [...result.row.warnings, ...warnings] } };
}

/** Returns what was staged for each scan of the study, or its error. */
export async function stageStudy(
  batch: Batch,
  study: CohortStudy,
  { stagingDirectory, previousReferenceId, preferredReferenceId, cache }: StagingOptions,
  progress: Progress,
): Promise<Map<CohortScan, StagingResult>> {
  const descriptors = withRetainedScan(await createCohortDescriptors(batch, study), cache);
  const reviewedScans = [
    ...listReviewedScans(batch, rankReferenceCandidates(descriptors).map(getCohortScan)),
    ...listReviewedScans(batch, study.removedScans),
  ];
  const reviewed = reviewedScans.at(0);
  const previous = [...study.scans, ...study.removedScans].find(
    ({ id }) => id === previousReferenceId,
  );
  const createSource = (scan: CohortScan, kind: 'review' | 'report'): StoredPlaneSource => ({
    file: getOutputPath(batch, scan, kind),
    scan: descriptors.find(({ item }) => item === scan),
  });
  const sources = {
    savedReview: reviewed && createSource(reviewed, 'review'),
    previousReport: previous && createSource(previous, 'report'),
  };
  const plan = planCohortStudy(batch, descriptors, [reviewed?.id, preferredReferenceId]);
  const aligned = await alignStudy(plan, sources, progress).catch((error: unknown) => ({ error }));
  if ('error' in aligned) return assignErrors(descriptors, aligned.error);

  const { alignment, loadedReference, savedReview } = aligned;
  const reference = getCohortScan(aligned.reference);
  const findings = await measureStudyFindings(
    batch,
    aligned,
    scaleProgress(progress, 0.5 / plan.scans.length, 0.5 / plan.scans.length),
  );
  if (findings) cache?.findingsById.set(reference.id, findings);
  const reportedShift = findings && 'shift' in findings ? findings.shift : undefined;
  const shift =
    batch.settings.midline && alignment.quality.verdict !== 'failed'
      ? await measureStudyShift(loadedReference.scan, alignment, savedReview, reportedShift)
      : undefined;
  const context: StudyStagingContext = {
    batch,
    stagingDirectory,
    reference,
    referenceDescriptor: { ...aligned.reference, read: async () => loadedReference.scan },
    alignment,
    review: createReviewState(aligned, batch.settings, shift?.measuredShift),
    planeFrom: previous && aligned.usesPreviousReport ? previous.id : reference.id,
    shift: shift?.columns,
    findings,
    seriesSet: createStudySeriesSet(plan.scans),
  };
  const results = await stageScans(context, plan, aligned, progress);

  const failedScans = [...results].flatMap(([scan, result]) => ('error' in result ? scan : []));
  const studyWarnings = [
    ...plan.warnings,
    ...checkStaleOutputs(batch, [...study.removedScans, ...failedScans], alignment),
  ];
  const getWarnings = (scan: CohortScan): Diagnostic[] => [
    ...(scan === reference ? studyWarnings : []),
    ...(reviewed && scan !== reviewed && reviewedScans.includes(scan)
      ? [createDiagnostic('batch.review-not-used', { scan: formatCohortScanName(reviewed) })]
      : []),
  ];
  return new Map(
    results.entries().map(([scan, result]) => [scan, withWarnings(result, getWarnings(scan))]),
  );
}
