// The DICOM objects that the window and the listener send to an archive for one study.
import path from 'node:path';
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { ignoreProgress, scaleProgress, type Progress } from '@shared/progress';
import type { StudyReport, StudyScan } from '@shared/results/study-report';
import { readScan } from '../../io/scans/read-scan';
import type { DiscoveredStudy } from '../discovery/scan-descriptor';
import { createStudySeriesSet } from '../study/study-space';
import { writeRoutineSet, type RoutineSetOptions } from './export-study';
import { createPlaneTag } from './plane-tag';

const SUMMARY_SERIES = { directoryName: 'midplane-summary', title: 'Midplane summary' };
const REPORT_SERIES = { directoryName: 'midplane-report', title: 'Midplane report' };

export interface ArchiveSetOptions extends RoutineSetOptions {
  /** The printed report of this review, which is added as a document series. */
  readonly reportPdf?: Uint8Array;
}

export interface ArchiveSet {
  /** A scan that could not be written has an `error` here. */
  readonly report: StudyReport;
  /** The directory of each series. The images come first, and then the results that refer to them. */
  readonly series: readonly string[];
}

function formatSeriesTitle(title: string, review: ReviewState): string {
  const tag = createPlaneTag(review);
  return `${title}${tag ? `, plane ${tag}` : ''} (research use)`;
}

/**
 * Writes the routine series, a summary picture and any findings into `outputDirectory`, all in the
 * source's study. The study's first scan is its reference. The same result gets the same UIDs.
 */
export async function writeArchiveSet(
  study: DiscoveredStudy,
  review: ReviewState,
  outputDirectory: string,
  { reportPdf, ...options }: ArchiveSetOptions = {},
  progress: Progress = ignoreProgress,
): Promise<ArchiveSet> {
  const [reference, ...otherScans] = study.scans;
  // The picture needs the reference's voxels too, so they are read once and kept.
  const scan = await reference.read(scaleProgress(progress, 0, 0.1));
  const scans = [{ ...reference, read: async () => scan }, ...otherScans];
  const report = await writeRoutineSet(
    { ...study, scans },
    review,
    outputDirectory,
    options,
    scaleProgress(progress, 0.1, 0.9),
  );
  const listViewDirectories = ({ views = {} }: StudyScan): string[] =>
    Object.values(views).map((name) => path.join(outputDirectory, name));
  const [referenceView] = listViewDirectories(report.reference);
  if (!referenceView) {
    throw new InputError(createDiagnostic('export.reference-not-written', { file: report.input }));
  }

  progress('Drawing the summary', 0.9);
  const { getReviewedShift } = await import('../findings/reported-shift');
  const reviewed = getReviewedShift(scan, review);
  const shift =
    report.findings?.shift ??
    (reviewed?.reading && { ...reviewed.reading, quality: reviewed.quality });
  const { drawSummaryPicture } = await import('./summary-picture');
  const picture = drawSummaryPicture(scan, {
    review,
    verdict: report.quality.verdict,
    shift: shift && { ...shift, verdict: shift.quality.verdict },
  });
  const { writePdfSeries, writePictureSeries } = await import('../../io/dicom/write/write-result');
  const seriesOptions = {
    // A scan from another format was assigned its study when it was written.
    source: scan.dicom ? scan : await readScan(referenceView),
    seriesSet: createStudySeriesSet(scans),
    force: options.force,
  };
  const summaryDirectory = path.join(outputDirectory, SUMMARY_SERIES.directoryName);
  const summary = await writePictureSeries(summaryDirectory, [picture], {
    ...seriesOptions,
    title: formatSeriesTitle(SUMMARY_SERIES.title, review),
  });
  const findingsSeries =
    report.findings?.series.map((name) => path.join(outputDirectory, name)) ?? [];
  const series = [
    ...report.scans.flatMap(listViewDirectories),
    summaryDirectory,
    ...findingsSeries,
  ];
  if (!reportPdf) return { report, series };

  const reportDirectory = path.join(outputDirectory, REPORT_SERIES.directoryName);
  await writePdfSeries(reportDirectory, reportPdf, {
    ...seriesOptions,
    title: formatSeriesTitle(REPORT_SERIES.title, review),
    // Each PDF holds its time of printing, but a report of the same review is the same document.
    uidSeed: JSON.stringify([summary.seriesUid, review]),
  });
  return { report, series: [...series, reportDirectory] };
}
