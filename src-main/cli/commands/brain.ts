import { Option, type Command } from 'commander';
import {
  BRAIN_METHODS,
  PAPER_PARAMETERS,
  PARAMETER_LIMITS,
  type BrainParameters,
} from '@shared/results/brain-result';
import type { BrainFileOptions, BrainReport } from '../../workflows/brain/brain';
import { createRangeParser, parseVector } from '../option-values';
import { createQualityRows, createOutputRows, type LabelledRow } from '../rows';
import {
  SCAN_ARGUMENT,
  createForceOption,
  createJsonOption,
  createSeriesOption,
} from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';

type Flags = BrainFileOptions & { readonly output: string; readonly json?: boolean };

const EXAMPLES = `
Examples:
  midplane brain t1.nii.gz -o mask.nii.gz
  midplane brain t1.nii.gz -o mask.nii.gz --stripped brain.nii.gz --mesh brain.stl
  midplane brain flair.nii.gz -o mask.nii.gz --reference t1.nii.gz
  midplane brain t1.nii.gz -o mask.nii.gz --method classic --seed 28,-10,32 --noise 12`;

const PARAMETERS: readonly [keyof BrainParameters, string, string][] = [
  ['diffusion', '--diffusion', 'K: differences below this are smoothed'],
  ['smoothStep', '--smooth-step', 'D1: the largest step in the first growth'],
  ['uphillStep', '--uphill-step', 'D2: the largest rise in the second growth'],
  ['cutoff', '--cutoff', 'Tcutoff: the second growth takes nothing darker'],
];

const formatMl = (value: number): string => `${value.toFixed(0)} mL`;

function createBrainRows({
  volumeMl,
  hemispheres,
  quality,
  files,
  reference,
}: BrainReport): LabelledRow[] {
  if (files.length === 0) return createQualityRows(quality);
  return [
    ['Found in', reference],
    ['Brain', formatMl(volumeMl)],
    ['Left', formatMl(hemispheres.leftMl)],
    ['Right', formatMl(hemispheres.rightMl)],
    ...createQualityRows(quality),
    ...createOutputRows(...files),
  ];
}

async function runBrain(input: string, flags: Flags): Promise<void> {
  const { extractBrainToFiles: brain } = await import('../../workflows/brain/brain');
  const report = await brain(input, flags.output, flags, showProgress);
  printCommandResult(input, report, createBrainRows(report), flags);
}

export const order = 70;

export function register(program: Command): void {
  const command = program
    .command('brain')
    .description('extract the brain from a head in CT or MR')
    .argument('<input>', SCAN_ARGUMENT)
    .requiredOption('-o, --output <mask>', "the mask, on the input's grid")
    .option('--stripped <scan>', 'also write the scan with all but the brain blanked')
    .option('--mesh <file.stl>', "also write the brain's surface")
    .addOption(
      new Option('--method <method>', "classic runs the paper's steps alone")
        .choices(BRAIN_METHODS)
        .default('auto'),
    )
    .option(
      '--seed <x,y,z>',
      'a point in the white matter, in RAS mm (default: found)',
      parseVector,
    )
    .option(
      '--noise <value>',
      "σ, in the scan's values (default: measured)",
      createRangeParser(1e-9, 1e9),
    );
  for (const [name, flag, description] of PARAMETERS) {
    const defaultText = `${name === 'cutoff' ? 'measured; classic: ' : ''}${PAPER_PARAMETERS[name]}`;
    const range = createRangeParser(0, PARAMETER_LIMITS[name]);
    command.option(`${flag} <σ>`, `${description} (default: ${defaultText})`, range);
  }
  command
    .option(
      '--reference <scan>',
      "take the mask from this file, or this series of the study (default: a DICOM study's best)",
    )
    .option('--no-reference', 'find the brain in the input itself')
    .option('--keep-failed', 'write the outputs even if the verdict is failed')
    .option('--plane <file>', 'part the hemispheres by the plane in a report or a review')
    .addOption(createSeriesOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .addHelpText('after', EXAMPLES)
    .action(runBrain);
}
