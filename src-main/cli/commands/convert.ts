import type { Command } from 'commander';
import type { ConvertOptions } from '@shared/schemas/study-options';
import { convertFlagsToOptions } from '../plane-options';
import { createOutputRows } from '../rows';
import {
  SCAN_ARGUMENT,
  SCAN_OUTPUT,
  createForceOption,
  createFormatOption,
  createJsonOption,
  createOrientationOption,
  createSeriesOption,
  createThicknessOption,
} from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';

const EXAMPLES = `
Examples:
  midplane convert dicom-directory --series 5 -o t1.nii.gz
  midplane convert dwi.nii.gz -o dwi.nrrd
  midplane convert tilted-ct --square -o ct.mha
  midplane convert t1.nii.gz --format dicom -o t1-dicom`;

async function runConvertCommand(
  input: string,
  flags: { readonly output: string; readonly json?: boolean },
): Promise<void> {
  const options = { ...convertFlagsToOptions(flags), search: undefined } as ConvertOptions;
  const { convertScan } = await import('../../workflows/export/convert');
  const result = await convertScan(input, flags.output, options, showProgress);
  printCommandResult(input, result, createOutputRows(...result.files), flags);
}

export const order = 50;

export function register(program: Command): void {
  program
    .command('convert')
    .description("change a scan's format without straightening it")
    .argument('<input>', SCAN_ARGUMENT)
    .requiredOption('-o, --output <path>', SCAN_OUTPUT)
    .addOption(createSeriesOption())
    .addOption(createFormatOption())
    .option('--square', 'reslice a sheared grid, as gantry tilt leaves it, onto right angles')
    .addOption(createOrientationOption())
    .addOption(createThicknessOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .addHelpText('after', EXAMPLES)
    .action(runConvertCommand);
}
