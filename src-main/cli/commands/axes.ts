import { Option, type Command } from 'commander';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import type { Vec3 } from '@shared/geometry/vector';
import type { AxesOptions } from '@shared/schemas/body-options';
import { addBodyOptions, type BodyFlags } from '../body-options';
import { formatAxesReport } from '../body-text';
import { parseLabelNumber, createListParser, parseVector } from '../option-values';
import { createMissingFlagError, parseFlags } from '../parse-flags';
import { SCAN_ARGUMENT, createSeriesOption } from '../scan-options';
import { reportVerdict, printResult, showProgress, warn } from '../terminal';

interface Flags
  extends
    BodyFlags,
    Pick<AxesOptions, 'output' | 'surroundings' | 'saveMask' | 'stl' | 'mirror' | 'series'> {
  readonly label?: number;
  readonly mask?: string;
  readonly seed?: Vec3[];
  readonly exclude?: Vec3[];
  readonly other?: string;
  readonly otherLabel?: number;
  readonly otherMask?: string;
  readonly otherSeed?: Vec3[];
  readonly otherExclude?: Vec3[];
}

const EXAMPLES = `
Points are in RAS millimetres. With no label, mask or seed, the organ is the largest object.

Examples:
  midplane axes foot.nii.gz --seed -226,-218,62 -o bone.nii.gz --section long:50%
  midplane axes ct.nii.gz --mask labels.nii.gz --label 5 --json
  midplane axes feet.nii.gz --seed -226,-218,62 --other-seed -266,-205,74 --mirror implant.stl`;

function getOtherSide(flags: Flags): AxesOptions['other'] {
  const {
    other: input,
    otherLabel: label,
    otherMask,
    otherSeed: seeds,
    otherExclude: excludes,
  } = flags;
  if (excludes && !seeds) throw createMissingFlagError('--other-exclude', '--other-seed');
  if ([input, label, otherMask, seeds].every((value) => value === undefined)) return undefined;
  if (flags.mirror === undefined)
    throw createMissingFlagError('The other side', '--mirror FILE.stl');
  const mask = otherMask ?? (label !== undefined && input === undefined ? flags.mask : undefined);
  return { input, label, mask, seeds, excludes, threshold: flags.threshold, joints: flags.joints };
}

async function runAxesCommand(input: string, flags: Flags): Promise<void> {
  const { label, mask, seed: seeds, exclude: excludes, threshold, joints } = flags;
  if (excludes && !seeds) throw createMissingFlagError('--exclude', '--seed');
  if (flags.surroundings && !flags.output) throw createMissingFlagError('--surroundings', '-o');
  if (threshold !== undefined && (label ?? mask) !== undefined && !flags.otherSeed) {
    throw new UsageError(createDiagnostic('body.threshold-with-mask'));
  }
  const organ = { label, mask, seeds, excludes, threshold, joints };
  const { axesOptionsSchema } = await import('@shared/schemas/body-options');
  const options = await parseFlags(axesOptionsSchema, {
    ...flags,
    organ,
    other: getOtherSide(flags),
    voxelMm: flags.voxel,
    sections: flags.section,
  });
  const { measureAxesFile } = await import('../../workflows/body/axes');
  const report = await measureAxesFile(input, options, showProgress);
  for (const warning of report.warnings) warn(warning);
  printResult(report, formatAxesReport(report), flags);
  // The mirror image's verdict includes the organ's review reasons.
  reportVerdict(input, (report.mirror ?? report).quality);
}

const createPointOption = (flags: string, description: string): Option =>
  new Option(`${flags} <x,y,z>`, `${description} (repeatable)`).argParser(
    createListParser(parseVector),
  );

export const order = 90;

export function register(program: Command): void {
  const command = program
    .command('axes')
    .description('give an organ or a bone its own coordinates, and mirror it')
    .argument('<input>', SCAN_ARGUMENT)
    .option(
      '--label <number>',
      'the organ has this label in the input, or in --mask',
      parseLabelNumber,
    )
    .option('--mask <file>', 'a mask or a label map of the input')
    .addOption(createPointOption('--seed', 'a point in the bone').conflicts(['label', 'mask']))
    .addOption(createPointOption('--exclude', 'a point in a bone to leave out'))
    .option('-o, --output <file>', 'write the organ in its own frame, with its sections beside it')
    .option('--surroundings', 'keep what lies around the organ in that file')
    .option('--save-mask <file>', "write the organ's mask on the input's grid")
    .option('--stl <file.stl>', "write the organ's surface, where it lies in the input")
    .option(
      '--mirror <file.stl>',
      'write its mirror image, fitted to the other side, and a CSV of distances',
    )
    .option('--other <scan>', 'the scan or mask that holds the other side (default: the input)')
    .option('--other-label <number>', "the other side's label", parseLabelNumber)
    .option('--other-mask <file>', "the other side's mask")
    .addOption(
      createPointOption('--other-seed', 'a point in the other side').conflicts([
        'otherLabel',
        'otherMask',
      ]),
    )
    .addOption(createPointOption('--other-exclude', 'a point to leave out of the other side'))
    .addOption(createSeriesOption());
  addBodyOptions(command).addHelpText('after', EXAMPLES).action(runAxesCommand);
}
