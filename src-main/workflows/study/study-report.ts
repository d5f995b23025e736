import {
  createDiagnostic,
  deduplicateDiagnostics,
  withFile,
  withSeverity,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { withReviewReasons } from '@shared/diagnostics/quality';
import { getErrorDiagnostic } from '@shared/errors';
import type { AlignmentResult } from '@shared/results/alignment-result';
import type { TransformGrids, Report } from '@shared/results/report';
import type { StudyReport, StudyScan } from '@shared/results/study-report';
import { formatScanName, type ScanDescriptor } from '../discovery/scan-descriptor';
import { createAlignmentReport } from '../export/report';
import { getPlanGrids } from '../resample/resample-scan';
import type { AlignedStudy } from './align-study';
import type { StudyPlan } from './plan-study';
import type { ScanOutcome } from './write-study';

const getOutcomeGrids = ({ scan, written }: ScanOutcome): TransformGrids | undefined =>
  scan && getPlanGrids(scan.volume, written?.resamplePlan);

/** A reader's error names the directory, which may hold many series, so this names the scan. */
export function describeScanError(descriptor: ScanDescriptor, error: unknown): Diagnostic {
  const cause = getErrorDiagnostic(error);
  const file = formatScanName(descriptor);
  if ([undefined, descriptor.input, file].includes(cause.parameters.file)) {
    return { ...cause, parameters: { ...cause.parameters, file } };
  }
  return descriptor.series === undefined
    ? cause
    : createDiagnostic('study.series-error', { file, cause });
}

/** The report of one scan, as `reorient` and `batch` save it. */
export function createScanReport(
  alignment: AlignmentResult,
  outcome: ScanOutcome,
  output: string | undefined,
  options: object,
): Report {
  const { descriptor, transform, written, reviewReasons, warnings } = outcome;
  const quality = withReviewReasons(alignment.quality, reviewReasons);
  return {
    ...createAlignmentReport(descriptor.input, { ...alignment, quality }, warnings, options),
    output: written && output,
    transform,
    grids: getOutcomeGrids(outcome),
  };
}

function createScanEntry(outcome: ScanOutcome, name = ''): StudyScan {
  const { descriptor, kind, transform, registration, written, error } = outcome;
  const views = written?.views?.map((view) => [view, `${name}/${view}`]);
  const reviewReasons = outcome.reviewReasons.map((reason) => withSeverity(reason, 'warning'));
  return {
    input: descriptor.input,
    series: descriptor.series,
    output: written && name,
    views: views && (Object.fromEntries(views) as StudyScan['views']),
    kind,
    transform,
    grids: getOutcomeGrids(outcome),
    movedMm: registration?.movedMm,
    registered: registration?.referenceFromScan && true,
    warnings: deduplicateDiagnostics([...reviewReasons, ...outcome.warnings]),
    error: error === undefined ? undefined : describeScanError(descriptor, error),
  };
}

/** Step 4 of the pipeline. `outcomes` are those of `writeStudy`, in any order. */
export function createStudyReport(
  plan: StudyPlan,
  { reference, alignment }: AlignedStudy,
  outcomes: readonly ScanOutcome[],
  outputDirectory: string,
  options: object,
): StudyReport {
  const outcomesByScan = new Map(outcomes.map((outcome) => [outcome.descriptor, outcome]));
  const scans = plan.scans.map((descriptor) =>
    createScanEntry(
      outcomesByScan.get(descriptor) ?? { descriptor, reviewReasons: [], warnings: [] },
      plan.outputNames.get(descriptor),
    ),
  );
  const referenceEntry = scans[plan.scans.indexOf(reference)];
  const reviewReasons = plan.scans
    .filter((descriptor) => outcomesByScan.get(descriptor)?.reviewReasons.length)
    .map((scan) => createDiagnostic('study.scan-may-not-overlay', { scan: formatScanName(scan) }));
  const warnings = [
    ...plan.warnings,
    ...scans.flatMap((scan) => scan.warnings.map((entry) => withFile(entry, formatScanName(scan)))),
  ];
  return {
    ...createAlignmentReport(
      reference.input,
      { ...alignment, evidence: undefined },
      warnings,
      options,
    ),
    output: scans.some(({ output }) => output) ? outputDirectory : undefined,
    grids: referenceEntry.grids,
    quality: withReviewReasons(alignment.quality, reviewReasons),
    reference: referenceEntry,
    scans,
  };
}
