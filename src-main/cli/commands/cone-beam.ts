import type { Command } from 'commander';
import { addMotionCommand } from '../cone-beam/motion';
import { addCheckCommand, addPlaneCommand } from '../cone-beam/plane';
import { addReconstructCommand } from '../cone-beam/reconstruct';
import { addSimulateCommand } from '../cone-beam/simulate';

const EXAMPLES = `
Examples:
  midplane cone-beam simulate
  midplane cone-beam plane cone-beam-demo
  midplane cone-beam motion cone-beam-demo -o corrected
  midplane cone-beam reconstruct corrected --align -o volume.nii.gz`;

export const order = 130;

export function register(program: Command): void {
  const command = program
    .command('cone-beam')
    .description('find the plane in raw projections, correct motion and reconstruct')
    .addHelpText('after', EXAMPLES);
  for (const add of [
    addSimulateCommand,
    addCheckCommand,
    addPlaneCommand,
    addMotionCommand,
    addReconstructCommand,
  ])
    add(command);
}
