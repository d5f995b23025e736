import type { Command } from 'commander';
import { addResultOptions, runPlaneCommand } from '../plane-command';
import {
  addMaskOptions,
  addPlaneOptions,
  addResliceOptions,
  createMirrorOption,
  createPlaneFileOption,
} from '../plane-options';
import { SCAN_ARGUMENT, SCAN_OUTPUT } from '../scan-options';

const EXAMPLES = `
Examples:
  midplane reorient t1.nii.gz -o straight.nii.gz --report plane.json
  midplane reorient labels.nii.gz -o labels-straight.nii.gz --plane plane.json
  midplane reorient ct-directory -o ct-straight --format dicom --thickness 5`;

export const order = 40;

export function register(program: Command): void {
  const command = program
    .command('reorient')
    .description('find the plane and write the straightened scan')
    .argument('<input>', SCAN_ARGUMENT)
    .requiredOption('-o, --output <path>', SCAN_OUTPUT)
    .addOption(createPlaneFileOption())
    .addOption(createMirrorOption())
    .addHelpText('after', EXAMPLES)
    .action(runPlaneCommand);
  addMaskOptions(command);
  addPlaneOptions(addResultOptions(addResliceOptions(command)));
}
