import type { SentStudy } from '@shared/api/archive';
import type { ReviewState } from '@shared/api/reviews';
import type { Unsent } from '@shared/archive/archive';
import { createDiagnostic, getDiagnosticKey, hasCode } from '@shared/diagnostics/diagnostic';
import type { StudyReport } from '@shared/results/study-report';
import { UsageError } from '@shared/errors';
import { scaleProgress, ignoreProgress } from '@shared/progress';
import type { Archive, ArchiveCallOptions } from '../../io/network/archive';
import { withCacheTemporaryPath } from '../../io/store/study-cache';
import { writeArchiveSet, type ArchiveSetOptions } from '../export/archive-set';
import { summariseStudyExport } from '../export/export-study';
import type { DiscoveredStudy } from '../discovery/scan-descriptor';

/** The fraction of the progress bar that writing the series takes. */
const WRITE_PROGRESS_FRACTION = 0.6;

const countByReason = (failed: readonly Unsent[]): SentStudy['failed'] =>
  [...Map.groupBy(failed, ({ reason }) => getDiagnosticKey(reason)).values()].map((group) => ({
    reason: group[0].reason,
    count: group.length,
  }));

const hasOutdatedFindingReview = ({ findings }: StudyReport): boolean =>
  (findings?.quality.reasons ?? []).some(
    (reason) =>
      hasCode(reason, 'findings.needs-review') &&
      reason.parameters.cause.code === 'finding-review.outdated',
  );

/**
 * Sends what `writeArchiveSet` makes of an accepted review. The same result has the same UIDs, so
 * sending it again only adds missing objects. A mirror image cannot be written as DICOM, and so is not sent.
 */
export async function sendReviewedStudy(
  archive: Archive,
  study: DiscoveredStudy,
  review: ReviewState,
  choices: Omit<ArchiveSetOptions, 'measuredFindings'>,
  { signal, progress = ignoreProgress }: ArchiveCallOptions = {},
): Promise<SentStudy> {
  if (review.decision !== 'accepted') {
    throw new UsageError(createDiagnostic('archive.review-not-accepted'));
  }
  return withCacheTemporaryPath(async (directory) => {
    const writeProgress = scaleProgress(progress, 0, WRITE_PROGRESS_FRACTION);
    const { report, series } = await writeArchiveSet(
      study,
      review,
      directory,
      choices,
      writeProgress,
    );
    if (hasOutdatedFindingReview(report)) {
      throw new UsageError(createDiagnostic('findings.changed-since-check'));
    }
    const sendOptions = {
      skipHeld: true,
      signal,
      progress: scaleProgress(progress, WRITE_PROGRESS_FRACTION, 1),
    };
    const sent = await archive.send(series, sendOptions);
    const { warnings, unwritten = [] } = summariseStudyExport(report);
    return {
      ...sent,
      series: series.length,
      failed: countByReason(sent.failed),
      unwritten,
      warnings: [...sent.warnings, ...warnings],
    };
  });
}
