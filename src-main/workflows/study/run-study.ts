import path from 'node:path';
import type { ReviewState } from '@shared/api/reviews';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError, UsageError } from '@shared/errors';
import { formatJson } from '@shared/json';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { FindingsReport } from '@shared/results/findings-report';
import { STUDY_REPORT_NAME, type StudyReport } from '@shared/results/study-report';
import type { StudyOptions } from '@shared/schemas/study-options';
import { isSameFile, statIfExists } from '../../io/output/file-identity';
import { checkOutputs, type OutputGuard } from '../../io/output/output-names';
import {
  recoverOutputTransaction,
  withOutputTransaction,
} from '../../io/output/output-transaction';
import { writeFilesAtomic } from '../../io/output/atomic-write';
import { getScanStem } from '../../io/scans/file-names';
import { checkScanOutput } from '../../io/scans/write-scan';
import { listAlignmentInputs } from '../alignment/resolve-alignment';
import { discoverScans } from '../discovery/discover-scans';
import { filterSeries, resolveReferenceOption } from '../discovery/filter-scans';
import type { DiscoveredStudy, ScanDescriptor } from '../discovery/scan-descriptor';
import { resolveOutputOptions } from '../export/output-options';
import { getArtifactNames } from '../export/transform-artifacts';
import type { FindingsOutcome } from '../findings/measure-findings';
import { getFindingsNames } from '../findings/series-names';
import { alignStudy, type AlignedStudy } from './align-study';
import { createReferenceArtifacts, type OutputFile } from './artifacts';
import { listEarlierOutputs } from './earlier-outputs';
import { planStudy, type StudyPlan, type StudyPlanOverrides } from './plan-study';
import {
  createStagedDestination,
  planStudyReplacement,
  stageArtifacts,
  type StagedDestination,
} from './replace-outputs';
import { redactStudyReport } from './redact-report';
import { createStudyReport } from './study-report';
import { createStudySeriesSet } from './study-space';
import { writeStudy, type ScanOutcome } from './write-study';

export interface StudyRunContext {
  readonly planOverrides?: StudyPlanOverrides;
  /** A review of the reference, which is used instead of the alignment options. */
  readonly review?: ReviewState;
  /** The reference's findings, if the caller has already measured them. */
  readonly measuredFindings?: FindingsOutcome;
}

/** The scans with their sidecars. A DICOM series may be in a subdirectory of its input. */
function listInputFiles(scans: readonly ScanDescriptor[]): string[] {
  const inputs = new Set(scans.flatMap(({ input, header }) => [input, header.location ?? input]));
  return [...inputs].flatMap((input) => [
    input,
    ...['.json', '.bvec', '.bval'].map((extension) => getScanStem(input) + extension),
  ]);
}

/** Fails before any work is done if an output would be refused. */
async function checkStudyOutputs(
  plan: StudyPlan,
  outputDirectory: string,
  reportPaths: readonly string[],
  options: StudyOptions,
): Promise<OutputGuard> {
  const { format, views = [''] } = plan.options;
  const inputs = [...listInputFiles(plan.scans), ...(await listAlignmentInputs(options))];
  const files = [
    ...getArtifactNames({ ...options, report: undefined }),
    ...reportPaths.map((file) => [file] as const),
  ];
  const guard = checkOutputs({ files }, { force: options.force, inputs });
  for (const name of plan.outputNames.values()) {
    for (const view of views) {
      checkScanOutput(path.join(outputDirectory, name, view), { ...guard, format });
    }
  }
  for (const name of options.findings ? Object.values(getFindingsNames()) : []) {
    checkScanOutput(path.join(outputDirectory, name), { ...guard, format });
  }
  return guard;
}

function createReportFiles(
  plan: StudyPlan,
  paths: readonly string[],
  report: StudyReport,
): OutputFile[] {
  const text = formatJson(plan.hidePatientDetails ? redactStudyReport(report) : report);
  return paths.map((file) => [file, `${text}\n`]);
}

/** The findings' series are added to the reference's files, so that they are committed with them. */
async function writeScansAndFindings(
  plan: StudyPlan,
  aligned: AlignedStudy,
  destination: StagedDestination,
  { review, measuredFindings }: StudyRunContext,
  progress: Progress,
): Promise<{ outcomes: ScanOutcome[]; findings?: FindingsReport }> {
  const { directory } = destination;
  const outcomes: ScanOutcome[] = [];
  let findings: FindingsReport | undefined;
  for await (const { outcome, loaded } of writeStudy(plan, aligned, destination, progress)) {
    const { descriptor, written } = outcome;
    if (!plan.options.findings || descriptor !== aligned.reference || !written || !loaded) {
      outcomes.push(outcome);
      continue;
    }
    const { measureFindings } = await import('../findings/measure-findings');
    const { writeFindings } = await import('../findings/write-findings');
    const fraction = 1 / plan.scans.length;
    const measured =
      measuredFindings ??
      (await measureFindings(
        loaded.scan,
        aligned.alignment,
        review,
        scaleProgress(progress, fraction, fraction),
      ));
    const seriesSet = createStudySeriesSet(plan.scans);
    findings = await writeFindings(loaded.scan, measured, {
      directory,
      alignedSeries: written.files[0],
      seriesSet,
    });
    const files = [...written.files, ...findings.series.map((name) => path.join(directory, name))];
    outcomes.push({ ...outcome, written: { ...written, files } });
  }
  return { outcomes, findings };
}

/** Runs the pipeline. The scans and the report in `outputDirectory` are replaced as one unit. */
export async function runStudy(
  study: DiscoveredStudy,
  outputDirectory: string,
  options: StudyOptions = {},
  context: StudyRunContext = {},
  progress: Progress = ignoreProgress,
): Promise<StudyReport> {
  if (outputDirectory === '') throw new UsageError(createDiagnostic('study.empty-output-path'));
  if (statIfExists(outputDirectory)?.isDirectory() === false) {
    throw new InputError(createDiagnostic('study.output-is-file', { file: outputDirectory }));
  }
  const plan = planStudy(study, options, context.planOverrides);
  const studyReportPath = path.join(outputDirectory, STUDY_REPORT_NAME);
  const reportPaths =
    options.report && !isSameFile(options.report, studyReportPath)
      ? [studyReportPath, options.report]
      : [studyReportPath];
  await recoverOutputTransaction(outputDirectory);
  const guard = await checkStudyOutputs(plan, outputDirectory, reportPaths, options);

  const aligned = await alignStudy(plan, context, progress);
  const artifacts = await createReferenceArtifacts(plan, aligned, options);
  return withOutputTransaction(outputDirectory, async ({ stagingDirectory, commit }) => {
    const destination = createStagedDestination(stagingDirectory, outputDirectory, guard);
    const { outcomes, findings } = await writeScansAndFindings(
      plan,
      aligned,
      destination,
      context,
      progress,
    );
    const createReport = (warnings: StudyPlan['warnings']): StudyReport => {
      const planWarnings = [...plan.warnings, ...artifacts.warnings, ...warnings];
      const report = createStudyReport(
        { ...plan, warnings: planWarnings },
        aligned,
        outcomes,
        outputDirectory,
        options,
      );
      return { ...report, ...(findings && { findings }) };
    };
    if (!outcomes.some(({ written }) => written)) {
      const report = createReport([]);
      const reportFiles = createReportFiles(plan, options.report ? [options.report] : [], report);
      await writeFilesAtomic([...reportFiles, ...artifacts.files], guard);
      return report;
    }
    const { report, externalFiles } = await commit(async () => {
      const replacement = planStudyReplacement(
        destination,
        outcomes,
        listEarlierOutputs(outputDirectory),
      );
      const report = createReport(replacement.warnings);
      const files = [...createReportFiles(plan, reportPaths, report), ...artifacts.files];
      return { report, ...(await stageArtifacts(destination, replacement, files)) };
    });
    await writeFilesAtomic(externalFiles, guard);
    return report;
  });
}

/** What `midplane study` does: discovers the scans in `inputs`, and runs the pipeline on them. */
export async function runStudyOnInputs(
  inputs: readonly string[],
  outputDirectory: string,
  options: StudyOptions = {},
  progress: Progress = ignoreProgress,
): Promise<StudyReport> {
  resolveOutputOptions(options);
  const discovered = filterSeries(
    await discoverScans(inputs, { outputDirectory, progress: scaleProgress(progress, 0, 0.05) }),
    options.series ?? [],
  );
  const { study, candidates } = options.reference
    ? await resolveReferenceOption(discovered, options.reference)
    : { study: discovered };
  const context = { planOverrides: { referenceCandidates: candidates } };
  return runStudy(study, outputDirectory, options, context, scaleProgress(progress, 0.05, 1));
}
