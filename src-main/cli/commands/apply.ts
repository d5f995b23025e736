import type { Command } from 'commander';
import { addHeaderOnlyOptions, parseCommandOptions } from '../plane-options';
import { createOutputRows } from '../rows';
import {
  SCAN_ARGUMENT,
  SCAN_OUTPUT,
  createForceOption,
  createFormatOption,
  createInterpolationOption,
  createJsonOption,
  createSeriesOption,
} from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';

const EXAMPLES = `
Examples:
  midplane apply lesion.nii.gz --transform straight/study.plane.json -o lesion-straight.nii.gz
  midplane apply drawn.nii.gz --transform plane.json --inverse --like t2.nii.gz -o drawn-on-t2.nii.gz`;

async function runApplyCommand(
  input: string,
  flags: { readonly transform: string; readonly output: string; readonly json?: boolean },
): Promise<void> {
  const options = await parseCommandOptions('applyOptionsSchema', flags);
  const { applyStoredTransform } = await import('../../workflows/export/apply');
  const { transform, output } = flags;
  const result = await applyStoredTransform(input, transform, output, options, showProgress);
  printCommandResult(input, result, createOutputRows(...result.files), flags);
}

export const order = 44;

export function register(program: Command): void {
  const command = program
    .command('apply')
    .description('move a scan, mask or map by a stored result, or back again')
    .argument('<input>', SCAN_ARGUMENT)
    .requiredOption('--transform <file>', 'the report of reorient, study or compare, or a review')
    .requiredOption('-o, --output <path>', SCAN_OUTPUT)
    .option('--inverse', "go back, from the result's output to its input")
    .option('--like <scan>', "take this scan's grid (default: the one in the report)")
    .addOption(createSeriesOption())
    .addOption(createSeriesOption('--like-series <series>'))
    .addOption(createInterpolationOption())
    .addOption(createFormatOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .addHelpText('after', EXAMPLES)
    .action(runApplyCommand);
  addHeaderOnlyOptions(command);
}
