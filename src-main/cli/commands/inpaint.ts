import type { Command } from 'commander';
import type { InpaintOptions } from '@shared/schemas/inpaint-options';
import type { InpaintReport } from '../../workflows/inpaint/inpaint';
import { createOutputRows, createQualityRows, formatFixed, type LabelledRow } from '../rows';
import {
  SCAN_ARGUMENT,
  createForceOption,
  createJsonOption,
  createSeriesOption,
} from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';

const EXAMPLES = `
The filled tissue is synthetic. It is meant for programs that expect a healthy brain.

Examples:
  midplane inpaint t1.nii.gz --lesion stroke.nii.gz -o t1-filled.nii.gz`;

function createReportRows({
  lesionMl,
  leftMl = 0,
  rightMl = 0,
  quality,
  files,
}: InpaintReport): LabelledRow[] {
  const [total, left, right] = [lesionMl ?? 0, leftMl, rightMl].map((ml) => formatFixed(ml, 1));
  return [
    ['Lesion', lesionMl !== undefined && `${total} mL: ${left} mL left, ${right} mL right`],
    ...createQualityRows(quality),
    ...createOutputRows(...files),
  ];
}

async function runInpaintCommand(
  input: string,
  { json, ...options }: InpaintOptions & { readonly json?: boolean },
): Promise<void> {
  const { inpaintFile } = await import('../../workflows/inpaint/inpaint');
  const report = await inpaintFile(input, options, showProgress);
  printCommandResult(input, report, createReportRows(report), { json });
}

export const order = 87;

export function register(program: Command): void {
  program
    .command('inpaint')
    .description('fill a lesion with the healthy tissue of the other side')
    .argument('<input>', SCAN_ARGUMENT)
    .requiredOption('--lesion <mask>', 'the voxels to fill')
    .requiredOption('-o, --output <file>', "the filled scan, on the input's grid")
    .option('--plane <file>', 'mirror in the plane of a report, a review or a typed file')
    .addOption(createSeriesOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .addHelpText('after', EXAMPLES)
    .action(runInpaintCommand);
}
