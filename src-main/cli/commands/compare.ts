import { Option, type Command } from 'commander';
import { COMPARE_METHODS, type Comparison } from '@shared/results/comparison';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import {
  formatShiftChangeReasons,
  formatShiftChangeRows,
  type ShiftChange,
} from '@shared/results/shift-change';
import type { CompareOptions } from '@shared/schemas/compare-options';
import { parseLabelNumber } from '../option-values';
import { createMissingFlagError, parseFlags } from '../parse-flags';
import {
  createQualityRows,
  createLabelledRows,
  formatSigned,
  formatRows,
  createOutputRows,
  type LabelledRow,
} from '../rows';
import {
  SCAN_ARGUMENT,
  createForceOption,
  createFormatOption,
  createFslOption,
  createInterpolationOption,
  createItkOption,
  createJsonOption,
  createMrtrixOption,
  createSeriesOption,
} from '../scan-options';
import { reportVerdict, printResult, showProgress, warn } from '../terminal';

const EXAMPLES = `
Examples:
  midplane compare january.nii.gz june.nii.gz -o june-on-january.nii.gz
  midplane compare old-ct new-ct -o new-ct-registered --format dicom
  midplane compare a.nii b.nii --baseline-mask a-bones.nii --follow-up-mask b-bones.nii --label 3`;

const createMidlineRows = (change: ShiftChange): LabelledRow[] =>
  createLabelledRows('Midline shift', [
    ...formatShiftChangeRows(change).map((row) => row.join(': ')),
    ...formatShiftChangeReasons(change),
  ]);

function formatComparison(
  result: Comparison,
  { report, itk, fsl, mrtrix }: CompareOptions,
): string {
  const { angles, shiftMm, uncertaintyMm, organ } = result;
  const formatMl = (mm3: number): string => `${(mm3 / 1000).toFixed(2)} mL`;
  return formatRows([
    [
      'Turn',
      angles &&
        `yaw ${formatSigned(angles.yaw)}°, roll ${formatSigned(angles.roll)}°, pitch ${formatSigned(angles.pitch)}°`,
    ],
    [
      'Shift',
      shiftMm &&
        `${shiftMm.map((mm) => formatSigned(mm)).join(', ')} mm (right, anterior, superior)`,
    ],
    ['Uncertainty', uncertaintyMm?.toFixed(2).concat(' mm')],
    [
      'Organ',
      organ &&
        `${formatMl(organ.baselineMm3)}, then ${formatMl(organ.followUpMm3)}; Dice ${organ.dice.toFixed(3)}`,
    ],
    ...createQualityRows(result.quality),
    ...(result.midlineShift ? createMidlineRows(result.midlineShift) : []),
    ...createOutputRows(
      result.output,
      result.difference,
      report,
      ...(result.transform ? [itk, fsl, mrtrix] : []),
    ),
  ]);
}

async function runCompareCommand(
  baseline: string,
  followUp: string,
  flags: { readonly json?: boolean },
): Promise<void> {
  const { compareOptionsSchema } = await import('@shared/schemas/compare-options');
  const options = await parseFlags(compareOptionsSchema, flags);
  const masks = [options.baselineMask, options.followUpMask].filter((file) => file !== undefined);
  if (options.label !== undefined && masks.length === 0) {
    throw createMissingFlagError('--label', '--baseline-mask or --follow-up-mask');
  }
  if (options.method === 'axes' && masks.length === 1) {
    throw new UsageError(createDiagnostic('compare.axes-needs-both-masks'));
  }
  if (options.format && options.output === undefined)
    throw createMissingFlagError('--format', '-o');
  const { compareScanFiles } = await import('../../workflows/compare/compare');
  const result = await compareScanFiles(baseline, followUp, options, showProgress);
  for (const warning of result.warnings) warn(warning);
  printResult(result, formatComparison(result, options), flags);
  reportVerdict(followUp, result.quality);
}

export const order = 100;

export function register(program: Command): void {
  program
    .command('compare')
    .description("put a follow-up scan in its baseline's frame")
    .argument('<baseline>', SCAN_ARGUMENT)
    .argument('<follow-up>', 'a later scan of the same anatomy, in any contrast')
    .option('-o, --output <path>', "write the follow-up on the baseline's grid")
    .option('--difference <file>', 'follow-up minus baseline (default: beside the output)')
    .option('--no-difference', 'write no difference image')
    .addOption(
      new Option('--method <method>', 'register, or align the principal axes')
        .choices(COMPARE_METHODS)
        .default('auto'),
    )
    .option('--baseline-mask <file>', 'follow only this organ')
    .option('--follow-up-mask <file>', 'the same organ in the follow-up')
    .option('--label <number>', "the organ's label, if the masks are label maps", parseLabelNumber)
    .addOption(createSeriesOption('--baseline-series <series>'))
    .addOption(createSeriesOption('--follow-up-series <series>'))
    .addOption(createInterpolationOption().default(undefined))
    .addOption(createFormatOption())
    .option('--report <file>', 'save the result as JSON')
    .addOption(createItkOption())
    .addOption(createFslOption())
    .addOption(createMrtrixOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .addHelpText('after', EXAMPLES)
    .action(runCompareCommand);
}
