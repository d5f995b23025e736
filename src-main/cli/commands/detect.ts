import type { Command } from 'commander';
import { addResultOptions, runPlaneCommand } from '../plane-command';
import { addMaskOptions, addPlaneOptions } from '../plane-options';
import { SCAN_ARGUMENT } from '../scan-options';

const EXAMPLES = `
Examples:
  midplane detect t1.nii.gz --picture check.png
  midplane detect dicom-directory --series 3 --json
  midplane detect womb.nii.gz --mask fetal-brain.nii.gz
  midplane detect ct.nii.gz --method surface --surface skull`;

export const order = 30;

export function register(program: Command): void {
  const command = program
    .command('detect')
    .description("find a scan's symmetry plane")
    .argument('<input>', SCAN_ARGUMENT)
    .addHelpText('after', EXAMPLES)
    .action(runPlaneCommand);
  addPlaneOptions(addMaskOptions(addResultOptions(command)));
}
