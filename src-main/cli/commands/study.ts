import path from 'node:path';
import { Option, type Command } from 'commander';
import { describeFinding } from '@shared/results/asymmetry-result';
import { formatShift } from '@shared/results/midline-result';
import type { StudyReport, StudyScan } from '@shared/results/study-report';
import type { StudyOptions } from '@shared/schemas/study-options';
import { createListParser } from '../option-values';
import { addResultOptions, createPlaneRows, listWrittenArtifacts } from '../plane-command';
import {
  addMaskOptions,
  addPlaneOptions,
  addResliceOptions,
  createMirrorOption,
  createPlaneFileOption,
  parseCommandOptions,
} from '../plane-options';
import { createLabelledRows, createOutputRows, formatRows, type LabelledRow } from '../rows';
import { printResult, reportVerdict, showProgress, warn } from '../terminal';

const EXAMPLES = `
It exits 1 if any scan could not be written. The others are still written.

Examples:
  midplane study t1.nii.gz flair.nii.gz lesion.nii.gz -o straight
  midplane study sub-01/ses-1 -o straight --pitch acpc --register
  midplane study head-ct -o routine --views axial,coronal,sagittal`;

function formatOutputLines(scan: StudyScan, outputDirectory: string): string[] {
  const { output, views, registered, movedMm } = scan;
  const distance = movedMm === undefined ? '' : ` by ${movedMm.toPrecision(2)} mm`;
  const suffix = registered ? `, registered${distance}` : '';
  const names = views ? Object.values(views) : output ? [output] : [];
  return names.map((name) => path.join(outputDirectory, name) + suffix);
}

function createFindingsRows({ findings }: StudyReport): LabelledRow[] {
  if (!findings) return [];
  return createLabelledRows('Findings', [
    ...(findings.shift ? [`midline shift of ${formatShift(findings.shift)}`] : []),
    ...findings.findings.map((finding, index) => `${index + 1}: ${describeFinding(finding)}`),
    `${findings.findings.length} outlined, verdict ${findings.quality.verdict}`,
  ]);
}

function formatStudyReport(report: StudyReport, options: StudyOptions): string {
  const { input, series } = report.reference;
  const outputLines = report.scans.flatMap((scan) => formatOutputLines(scan, report.output ?? ''));
  const findingsLines =
    report.findings?.series.map((name) => path.join(report.output ?? '', name)) ?? [];
  return formatRows([
    ...createLabelledRows('Reference', [
      series === undefined ? input : `${input}, series ${series}`,
    ]),
    ...createPlaneRows(report),
    ...createFindingsRows(report),
    ...createOutputRows(...outputLines, ...findingsLines, ...listWrittenArtifacts(report, options)),
  ]);
}

async function runStudyCommand(
  inputs: string[],
  flags: { readonly output: string; readonly json?: boolean },
): Promise<void> {
  const options = await parseCommandOptions('studyOptionsSchema', flags);
  const { runStudyOnInputs } = await import('../../workflows/study/run-study');
  const report = await runStudyOnInputs(inputs, flags.output, options, showProgress);
  for (const warning of report.warnings) warn(warning);
  printResult(report, formatStudyReport(report, options), flags);
  reportVerdict(report.input, report.quality);
  if (report.findings) reportVerdict(report.input, report.findings.quality);
  for (const { error } of report.scans) {
    if (error === undefined) continue;
    warn(error, 'error');
    process.exitCode = 1;
  }
}

export const order = 42;

export function register(program: Command): void {
  const command = program
    .command('study')
    .description('straighten all scans of one visit together, so that they still overlay')
    .argument('<inputs...>', 'scans, masks and maps, or directories and zips that hold them')
    .requiredOption('-o, --output <directory>', 'where the scans and their report go')
    .option('--reference <scan>', 'find the plane on this file or series (default: the best fit)')
    .option('--one-grid', "put every scan on the reference's grid")
    .option('--register', "correct the patient's movement between the scans")
    .option('--findings', 'with --views: add key images, a segmentation and a measurement report')
    .addOption(createPlaneFileOption())
    .addOption(createMirrorOption())
    .addHelpText('after', EXAMPLES)
    .action(runStudyCommand);
  const seriesOption = new Option('--series <series>', 'only this DICOM series (repeatable)');
  addMaskOptions(command);
  addResliceOptions(command);
  addResultOptions(command, seriesOption.argParser(createListParser(String)));
  addPlaneOptions(command);
}
