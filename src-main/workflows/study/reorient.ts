import path from 'node:path';
import type { ReviewState } from '@shared/api/reviews';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { formatJson } from '@shared/json';
import { scaleProgress, ignoreProgress, type Progress } from '@shared/progress';
import type { Report } from '@shared/results/report';
import type { ReorientOptions } from '@shared/schemas/study-options';
import { isPathWithin } from '../../io/output/file-identity';
import { checkOutputs, type OutputGuard } from '../../io/output/output-names';
import {
  recoverOutputTransaction,
  withOutputTransaction,
} from '../../io/output/output-transaction';
import { writeFilesAtomic } from '../../io/output/atomic-write';
import type { Scan } from '../../io/scans/scan';
import { checkScanOutput } from '../../io/scans/write-scan';
import { listAlignmentInputs } from '../alignment/resolve-alignment';
import { createSingleScanStudy } from '../discovery/scan-descriptor';
import { resolveOutputOptions } from '../export/output-options';
import { isExplicitInterpolation } from '../export/reslice-plan';
import { getArtifactNames } from '../export/transform-artifacts';
import { alignStudy } from './align-study';
import { createReferenceArtifacts, type OutputFile } from './artifacts';
import { planStudy } from './plan-study';
import { createStagedDestination, planScanReplacement, stageArtifacts } from './replace-outputs';
import type { StudyDestination } from './study-destination';
import { createScanReport } from './study-report';
import { writeStudy, type ScanOutcome } from './write-study';

export interface ReorientContext {
  /** A review of the scan, which is used instead of the alignment options. */
  readonly review?: ReviewState;
  /** The DICOM scan whose patient and study a DICOM output of another format takes. */
  readonly dicomStudyScan?: Scan;
}

/** With `source`, the check also covers the files and sidecars that are known only after reading. */
async function checkReorientOutputs(
  input: string,
  output: string | undefined,
  options: ReorientOptions,
  source?: Scan,
): Promise<OutputGuard> {
  const { force, format, views } = resolveOutputOptions(options);
  const inputs = [input, ...(await listAlignmentInputs(options))];
  const names = { scan: views ? undefined : output, files: getArtifactNames(options) };
  const guard = checkOutputs(names, { force, format, inputs, source });
  for (const view of output === undefined ? [] : (views ?? [])) {
    checkScanOutput(path.join(output ?? '', view), { ...guard, format, source, sidecars: true });
  }
  return guard;
}

type OutputLocation = { name: string } & (
  { isStaged: false } | { isStaged: true; directory: string }
);

/** One output is atomic by itself. Several need a transaction if they can replace older ones. */
function locateOutput(
  output: string | undefined,
  options: ReorientOptions,
): OutputLocation | undefined {
  if (output === undefined) return undefined;
  if (options.views) return { isStaged: true, directory: output, name: '' };
  const hasArtifacts = getArtifactNames(options).some(([file]) => file);
  // A transaction would move a DICOM output that is the working directory.
  if (!options.force || !hasArtifacts || isPathWithin(output, '.'))
    return { isStaged: false, name: output };
  return { isStaged: true, directory: path.dirname(output), name: path.basename(output) };
}

/** Runs the pipeline on a study of one loaded scan. Without `output`, only the plane is found. */
export async function reorientScan(
  scan: Scan,
  output: string | undefined,
  options: ReorientOptions = {},
  { review, dicomStudyScan }: ReorientContext = {},
  progress: Progress = ignoreProgress,
): Promise<Report> {
  const guard = await checkReorientOutputs(scan.path, output, options, scan);
  const location = locateOutput(output, options);
  const descriptor = { input: scan.path, stem: '', header: {}, read: async () => scan };
  const plan = planStudy({ scans: [descriptor], warnings: [] }, options, {
    outputNames: new Map(location ? [[descriptor, location.name]] : []),
    interpolateLabels: isExplicitInterpolation(options.interpolation),
  });
  const aligned = await alignStudy(plan, { review }, progress);
  const artifacts = await createReferenceArtifacts(plan, aligned, options);
  const reportScan =
    output && options.plane && plan.options.format === 'dicom'
      ? await (
          await import('../export/report-dicom-scan')
        ).findReportDicomScan(options.plane, scan, aligned.alignment.quality)
      : undefined;

  async function writeOutput(destination: StudyDestination): Promise<ScanOutcome> {
    const studyScan = dicomStudyScan ?? reportScan;
    const steps = writeStudy(
      plan,
      aligned,
      { ...destination, dicomStudyScan: studyScan },
      progress,
    );
    const [{ outcome }] = await Array.fromAsync(steps);
    if (outcome.error) throw outcome.error;
    return outcome;
  }
  function createFiles(
    outcome: ScanOutcome,
    extraWarnings: readonly Diagnostic[] = [],
  ): { report: Report; files: OutputFile[] } {
    const warnings = [...outcome.warnings, ...artifacts.warnings, ...extraWarnings];
    const report = createScanReport(aligned.alignment, { ...outcome, warnings }, output, options);
    const reportFiles: OutputFile[] = options.report
      ? [[options.report, `${formatJson(report)}\n`]]
      : [];
    return { report, files: [...reportFiles, ...artifacts.files] };
  }

  if (!location?.isStaged) {
    const { report, files } = createFiles(await writeOutput({ directory: '', guard }));
    await writeFilesAtomic(files, guard);
    return report;
  }
  const { directory } = location;
  return withOutputTransaction(directory, async ({ stagingDirectory, commit }) => {
    const destination = createStagedDestination(stagingDirectory, directory, guard);
    const outcome = await writeOutput(destination);
    const { report, externalFiles } = await commit(async () => {
      const replacement = planScanReplacement(destination, [outcome]);
      const { report, files } = createFiles(outcome, replacement.warnings);
      return { report, ...(await stageArtifacts(destination, replacement, files)) };
    });
    await writeFilesAtomic(externalFiles, guard);
    return report;
  });
}

/** What `midplane reorient` does, and without `output` what `midplane detect` does. */
export async function reorient(
  input: string,
  output: string | undefined,
  options: ReorientOptions = {},
  progress: Progress = ignoreProgress,
): Promise<Report> {
  if (output) await recoverOutputTransaction(options.views ? output : path.dirname(output));
  // Checking the mask's own files would read it, so that is left to the second check.
  await checkReorientOutputs(input, output, {
    ...resolveOutputOptions(options),
    mask: undefined,
    invertMask: undefined,
  });
  const [descriptor] = createSingleScanStudy(input, options.series).scans;
  const scan = await descriptor.read(scaleProgress(progress, 0, 0.15));
  return reorientScan(scan, output, options, {}, scaleProgress(progress, 0.15, 1));
}
