import type { AsymmetryFileOptions } from '@shared/schemas/asymmetry-options';
import { Option, type Command } from 'commander';
import {
  ASYMMETRY_MEASURES,
  ASYMMETRY_REGIONS,
  DEFAULT_SMALLEST_ML,
  DEFAULT_TOLERANCE_MM,
  describeFinding,
  formatLobeIndex,
  formatThreshold,
  ASYMMETRY_QUANTITIES,
  ASYMMETRY_RANGES,
  type Finding,
} from '@shared/results/asymmetry-result';
import type { AsymmetryReport } from '../../workflows/asymmetry/asymmetry-file';
import { createRangeParser } from '../option-values';
import {
  formatNumberList,
  createQualityRows,
  createLabelledRows,
  createOutputRows,
  type LabelledRow,
} from '../rows';
import {
  SCAN_ARGUMENT,
  createForceOption,
  createJsonOption,
  createSeriesOption,
} from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';

type Threshold = Pick<AsymmetryFileOptions, 'thresholdPercent' | 'thresholdHu'>;

interface Flags extends AsymmetryFileOptions {
  readonly tolerance?: number;
  readonly threshold?: Threshold;
  readonly smallest?: number;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  midplane asymmetry t2.nii.gz --outline findings.nii.gz --picture findings.png
  midplane asymmetry ct-folder -o map.nii.gz --plane review.json --threshold 6HU --json
  midplane asymmetry cbf.nii.gz --reference ct.nii.gz -o index.nii.gz --measure index`;

function parseThreshold(text: string): Threshold {
  const value = createRangeParser(...ASYMMETRY_RANGES.threshold)(text.replace(/(hu|%)$/i, ''));
  return /hu$/i.test(text) ? { thresholdHu: value } : { thresholdPercent: value };
}

const createFindingRow = (finding: Finding, index: number): LabelledRow => [
  `Finding ${index + 1}`,
  `${describeFinding(finding)}, at ${formatNumberList(finding.centre, finding.volumeMl < 0.1 ? 1 : 0)} mm`,
];

function createReportRows(report: AsymmetryReport): LabelledRow[] {
  const { findings, lobes = [], note, quality, lowFlowMl, reference } = report;
  if (quality.verdict === 'failed') return createQualityRows(quality);
  return [
    ['Findings', findings.length === 0 && `None reaches ${formatThreshold(report)}.`],
    ...findings.map(createFindingRow),
    [
      'Low flow',
      lowFlowMl !== undefined && `${lowFlowMl.toFixed(1)} mL is under 30% of the other side.`,
    ],
    ['', note],
    ['Reference', reference],
    ...createLabelledRows(
      'Index',
      lobes.map((lobe) => `${lobe.name}: ${formatLobeIndex(lobe)}`),
    ),
    ...createQualityRows(quality),
    ...createOutputRows(report.output, report.outline, report.picture),
  ];
}

async function runAsymmetry(
  input: string,
  { tolerance, threshold, smallest, json, ...flags }: Flags,
): Promise<void> {
  const { measureAsymmetryFile } = await import('../../workflows/asymmetry/asymmetry-file');
  const options = { ...flags, toleranceMm: tolerance, ...threshold, smallestMl: smallest };
  const report = await measureAsymmetryFile(input, options, showProgress);
  printCommandResult(input, report, createReportRows(report), { json });
}

export const order = 80;

export function register(program: Command): void {
  program
    .command('asymmetry')
    .description('map and outline where left and right differ, in MR, CT, PET or a perfusion map')
    .argument('<input>', SCAN_ARGUMENT)
    .option('-o, --output <map>', "the map in percent, on the input's grid")
    .option(
      '--outline <labels>',
      "the findings' outlines on the input's grid; finding n has label n",
    )
    .option('--picture <file.png>', 'draw the largest findings with their outlines')
    .addOption(
      new Option('--region <region>', 'what to compare')
        .choices(ASYMMETRY_REGIONS)
        .default('brain'),
    )
    .addOption(
      new Option('--measure <measure>', 'what the map holds; index suits PET and perfusion maps')
        .choices(ASYMMETRY_MEASURES)
        .default('difference'),
    )
    .addOption(
      new Option(
        '--quantity <quantity>',
        "what the values are (default: by the scan's modality, name or values)",
      ).choices(ASYMMETRY_QUANTITIES),
    )
    .option(
      '--reference <scan>',
      "take the plane, brain and regions from this CT or MR (default for a DICOM map: its study's best)",
    )
    .option('--no-reference', 'use the input alone')
    .option('--one-sided', 'write only the findings, each on its own side')
    .option('--plane <file>', 'mirror in the plane of a report, a review or a typed file')
    .addOption(createSeriesOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .optionsGroup('Search options:')
    .option(
      '--tolerance <mm>',
      `how far from its mirror point a voxel may find its match (default: ${DEFAULT_TOLERANCE_MM} in an adult)`,
      createRangeParser(...ASYMMETRY_RANGES.toleranceMm),
    )
    .option(
      '--threshold <percent>',
      'the difference that a finding must reach, or in CT such as 6HU (default: measured)',
      parseThreshold,
    )
    .option(
      '--smallest <mL>',
      `the minimum volume of a finding (default: ${DEFAULT_SMALLEST_ML} in an adult)`,
      createRangeParser(...ASYMMETRY_RANGES.smallestMl),
    )
    .addHelpText('after', EXAMPLES)
    .action(runAsymmetry);
}
