import type { Command } from 'commander';
import { formatShift, hasShift } from '@shared/results/midline-result';
import type { MidlineFileOptions, MidlineReport } from '../../workflows/midline/midline';
import { createCommissurePointRows } from '../commissure-rows';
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

type Flags = MidlineFileOptions & { readonly output?: string; readonly json?: boolean };

const EXAMPLES = `
The shift runs from the falx line to the septum pellucidum. It is a measurement, not a diagnosis.

Examples:
  midplane midline ct-directory --picture shift.png
  midplane midline t1.nii.gz -o sides.nii.gz --markups acpc.mrk.json --json`;

function formatRows(report: MidlineReport): LabelledRow[] {
  if (!hasShift(report)) {
    return [
      ...createCommissurePointRows(report),
      ...createQualityRows(report.quality),
      ...createOutputRows(report.markups),
    ];
  }
  return [
    ['Shift', formatShift(report)],
    ['At', `${formatNumberList(report.at, 1)} (RAS mm)`],
    ...createCommissurePointRows(report),
    ...createLabelledRows(
      'AC and PC',
      report.whyNoCommissures ? ['not found', report.whyNoCommissures] : [],
    ),
    ...createQualityRows(report.quality),
    ...createOutputRows(report.output, report.markups, report.picture),
  ];
}

async function run(input: string, flags: Flags): Promise<void> {
  const { measureMidlineFile: midline } = await import('../../workflows/midline/midline');
  const report = await midline(input, flags.output, flags, showProgress);
  printCommandResult(input, report, formatRows(report), flags);
}

export const order = 65;

export function register(program: Command): void {
  program
    .command('midline')
    .description('trace the curved midline, with its shift and the commissures')
    .argument('<input>', SCAN_ARGUMENT)
    .option('-o, --output <sides>', "write the sides on the input's grid: 1 left, 2 right")
    .option('--markups <file>', 'save AC and PC for 3D Slicer, as .mrk.json or .fcsv')
    .option('--picture <file.png>', 'draw the measured slice with the calliper')
    .option('--plane <file>', 'trace from the plane in a report or a review')
    .addOption(createSeriesOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .addHelpText('after', EXAMPLES)
    .action(run);
}
