// Writes a whole study by the plane that a user has reviewed.
import path from 'node:path';
import type { ExportResponse } from '@shared/api/exports';
import type { ReviewState } from '@shared/api/reviews';
import {
  createDiagnostic,
  getDiagnosticKey,
  hasCode,
  withFile,
} from '@shared/diagnostics/diagnostic';
import { getReviewReasons } from '@shared/diagnostics/quality';
import { InputError } from '@shared/errors';
import type { Progress } from '@shared/progress';
import type { StudyReport, StudyScan } from '@shared/results/study-report';
import { ORIENTATIONS } from '@shared/scans/series';
import type { StudyOptions, StudyOutputOptions } from '@shared/schemas/study-options';
import type { DiscoveredStudy } from '../discovery/scan-descriptor';
import type { StudyPlan } from '../study/plan-study';
import { runStudy, type StudyRunContext } from '../study/run-study';
import { createPlaneTag } from './plane-tag';

/** The study's first scan is its reference. This throws if no scan could be written. */
export async function writeReviewedStudy(
  study: DiscoveredStudy,
  review: ReviewState,
  outputDirectory: string,
  {
    measuredFindings,
    hidePatientDetails,
    ...options
  }: StudyOutputOptions &
    Pick<RoutineSetOptions, 'force' | 'measuredFindings' | 'hidePatientDetails'>,
  progress: Progress,
): Promise<StudyReport> {
  const context = {
    review,
    measuredFindings,
    planOverrides: {
      referenceCandidates: study.scans.slice(0, 1),
      seriesTag: options.views && createPlaneTag(review),
      hidePatientDetails,
    },
  };
  const studyOptions = { ...options, register: review.register };
  const report = await runStudy(study, outputDirectory, studyOptions, context, progress);
  if (report.output) return report;
  const noPlane = createDiagnostic('export.no-plane', { file: report.input });
  throw new InputError(report.reference.error ?? noPlane);
}

/** The default is all three views, each with its default thickness. */
export type RoutineSetOptions = Pick<StudyOptions, 'views' | 'thicknessMm' | 'findings' | 'force'> &
  Pick<StudyRunContext, 'measuredFindings'> &
  Pick<StudyPlan, 'hidePatientDetails'>;

/** Writes the routine DICOM series. The report's `scans[].views` are their directories. */
export const writeRoutineSet = (
  study: DiscoveredStudy,
  review: ReviewState,
  outputDirectory: string,
  { views = ORIENTATIONS, ...options }: RoutineSetOptions,
  progress: Progress,
): Promise<StudyReport> =>
  writeReviewedStudy(study, review, outputDirectory, { ...options, views }, progress);

const formatShortScanName = ({ input, series }: StudyScan): string =>
  series ? `Series ${series}` : path.basename(input);

/** What the window shows after an export. A warning about several scans appears once. */
export function summariseStudyExport({
  quality,
  scans,
  warnings,
  findings,
}: StudyReport): ExportResponse {
  const occurrences = scans.flatMap((scan) => scan.warnings.map((warning) => ({ scan, warning })));
  const scanWarnings = Map.groupBy(occurrences, ({ warning }) => getDiagnosticKey(warning))
    .values()
    .map((group) => {
      const names = group.map(({ scan }) => formatShortScanName(scan)).join(', ');
      return group.length === scans.length ? group[0].warning : withFile(group[0].warning, names);
    });
  const superseded = warnings.filter((warning) => hasCode(warning, 'study.outputs-superseded'));
  return {
    warnings: [
      ...getReviewReasons(quality),
      ...(findings ? getReviewReasons(findings.quality) : []),
      ...scanWarnings,
      ...superseded,
    ],
    unwritten: scans.flatMap(({ error }) => error ?? []),
  };
}
