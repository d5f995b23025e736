import { type ReviewState, type StoredShift, getCurrentShift } from '@shared/api/reviews';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Quality } from '@shared/diagnostics/quality';
import type { Progress } from '@shared/progress';
import type { Orientation } from '@shared/scans/series';
import type { OutgoingSeries } from '@shared/schemas/listener';
import { toRelativePath } from '../../io/cohort/layout';
import { findOutgoingObjects } from '../../io/network/outgoing';
import { isIgnorableEntry } from '../../io/output/temporary-files';
import type { Batch } from '../batch/manifest/settings';
import type { RecordedStudy } from '../batch/worklist/worklist';
import { withRetainedScan, type JobCache } from '../batch/job-cache';
import { createCohortDescriptors } from '../discovery/cohort/cohort-descriptors';
import { writeArchiveSet } from '../export/archive-set';
import type { Release } from './decide-release';
import type { ScanRecord } from '../../io/cohort/records';

export interface WrittenRelease {
  readonly series: readonly OutgoingSeries[];
  /** The numbers of the source series that could not be written. */
  readonly failedSeriesNumbers: readonly string[];
  readonly findingsQuality?: Quality;
}

interface ReleaseDestination {
  readonly resultsDirectory: string;
  /** `resultsDirectory`, or a subdirectory of it. */
  readonly directory: string;
  readonly views?: readonly Orientation[];
}

/**
 * The shift in the review, which is the one that a user saw. The record can still describe an
 * earlier plane, so its shift is used only if its plane is the review's.
 */
export function getReleasedShift(
  review: ReviewState,
  { row, review: recordedReview }: Pick<ScanRecord, 'row' | 'review'>,
): StoredShift | undefined {
  const reviewedShift = getCurrentShift(review);
  if (reviewedShift) return reviewedShift;
  const {
    shiftMm,
    shiftUncertaintyMm: uncertaintyMm,
    shiftTowards: towards,
    shiftVerdict: verdict,
  } = row;
  if (shiftMm === undefined || !towards || !verdict) return undefined;
  const isCurrent = isDeepStrictEqual(recordedReview?.plane, review.plane);
  return isCurrent
    ? { shiftMm, uncertaintyMm, towards, quality: { verdict, reasons: [] } }
    : undefined;
}

/** Writes the series that are sent for a released study. */
export async function writeRelease(
  batch: Batch,
  { records }: RecordedStudy,
  { reference, review, cache }: Release & { readonly cache: JobCache },
  { resultsDirectory, directory, views }: ReleaseDestination,
  progress: Progress,
): Promise<WrittenRelease> {
  // Unreadable series are omitted: the worklist showed them, and a person accepted the study.
  const others = records.filter(({ madeFrom, scan }) => madeFrom && scan.id !== reference.scan.id);
  const scans = [reference, ...others].map(({ scan }) => scan);
  const descriptors = withRetainedScan(
    await createCohortDescriptors(batch, { scans, removedScans: [] }),
    cache,
  ).map((descriptor) => ({ ...descriptor, stem: path.posix.basename(descriptor.stem) }));
  // A saved review can change the measurements.
  const measuredFindings =
    review === reference.review ? cache.findingsById.get(reference.scan.id) : undefined;
  const { register, thicknessMm, findings } = batch.settings;
  const { report, series: seriesDirectories } = await writeArchiveSet(
    { scans: descriptors, warnings: [] },
    {
      ...review,
      measuredShift: getReleasedShift(review, reference),
      register: review.register ?? register,
    },
    directory,
    { views, thicknessMm, findings, measuredFindings },
    progress,
  );
  const series: OutgoingSeries[] = [];
  for (const seriesDirectory of seriesDirectories) {
    const [firstName] = readdirSync(seriesDirectory).filter((name) => !isIgnorableEntry(name));
    const [{ seriesUid }] = (await findOutgoingObjects([path.join(seriesDirectory, firstName)]))
      .objects;
    series.push({ folder: toRelativePath(resultsDirectory, seriesDirectory), uid: seriesUid });
  }
  return {
    series,
    findingsQuality: report.findings?.quality,
    failedSeriesNumbers: report.scans.flatMap(({ error, series = '' }) => (error ? series : [])),
  };
}
