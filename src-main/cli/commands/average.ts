import { Option, type Command } from 'commander';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import type { Vec3 } from '@shared/geometry/vector';
import { addBodyOptions, type BodyFlags } from '../body-options';
import { formatAverageReport } from '../body-text';
import { parseLabelNumber, createListParser, parseVector } from '../option-values';
import { parseFlags } from '../parse-flags';
import { reportVerdict, printResult, showProgress, warn } from '../terminal';

interface Flags extends BodyFlags {
  readonly output: string;
  readonly label?: number[];
  readonly mask?: string[];
  readonly seed?: Vec3[];
  readonly mirror?: boolean;
}

const EXAMPLES = `
Give --label, --mask or --seed once for all inputs, or once for each, in their order.

Examples:
  midplane average bones/*.nii.gz -o mean.nii.gz --mirror --picture mean.png
  midplane average labels/*.nii.gz --label 5 -o mean.nii.gz`;

async function runAverageCommand(inputs: string[], flags: Flags): Promise<void> {
  const expandPerInput = <Value>(
    option: 'label' | 'mask' | 'seed',
    values: Value[] = [],
  ): (Value | undefined)[] => {
    if (values.length <= 1) return inputs.map(() => values[0]);
    if (values.length === inputs.length) return values;
    throw new UsageError(
      createDiagnostic('body.option-count-mismatch', { option, inputCount: inputs.length }),
    );
  };
  const labels = expandPerInput('label', flags.label);
  const masks = expandPerInput('mask', flags.mask);
  const seeds = expandPerInput('seed', flags.seed);
  const { threshold, joints } = flags;
  const sources = inputs.map((input, i) => ({
    input,
    label: labels[i],
    mask: masks[i],
    seeds: seeds[i] && [seeds[i]],
    threshold,
    joints,
  }));
  const { averageOrganFiles } = await import('../../workflows/body/average');
  const { averageOptionsSchema } = await import('@shared/schemas/body-options');
  const options = await parseFlags(averageOptionsSchema, {
    ...flags,
    voxelMm: flags.voxel,
    sections: flags.section,
  });
  const report = await averageOrganFiles(sources, flags.output, options, showProgress);
  for (const warning of report.warnings) warn(warning);
  printResult(report, formatAverageReport(report), flags);
  reportVerdict(flags.output, report.quality);
}

export const order = 110;

export function register(program: Command): void {
  const command = program
    .command('average')
    .description('scale several organs to one size, and average them')
    .argument('<inputs...>', 'organs written by `midplane axes -o`, masks, label maps or scans')
    .requiredOption('-o, --output <file>', 'the mean; NAME_sd and NAME.csv go beside it')
    .addOption(
      new Option('--label <number>', "the organ's label")
        .argParser(createListParser(parseLabelNumber))
        .conflicts('threshold'),
    )
    .addOption(
      new Option('--mask <file>', "an input's mask or label map")
        .argParser(createListParser(String))
        .conflicts('threshold'),
    )
    .addOption(
      new Option('--seed <x,y,z>', 'a point in the bone, in RAS millimetres')
        .argParser(createListParser(parseVector))
        .conflicts(['label', 'mask']),
    )
    .option('--mirror', 'reflect the organs that come from the other side of the body');
  addBodyOptions(command).addHelpText('after', EXAMPLES).action(runAverageCommand);
}
