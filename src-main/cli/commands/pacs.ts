import type { Command } from 'commander';
import { addFindCommand } from '../pacs/find';
import { addNodeCommands } from '../pacs/nodes';
import { addEchoCommand, addGetCommand, addSendCommand } from '../pacs/transfer';

const EXAMPLES = `
Examples:
  midplane pacs add main ARCHIVE@pacs.example.org:104
  midplane pacs find --from main --name Doe --date 2024-03-01..
  midplane pacs get --from main --study 1.2.840.113619.2.55 -o study
  midplane pacs send straightened --to https://pacs.example.org/dicom-web`;

export const order = 110;

export function register(program: Command): void {
  const command = program
    .command('pacs')
    .description('search an archive, retrieve studies from it and send results to it')
    .addHelpText('after', EXAMPLES);
  for (const add of [
    addEchoCommand,
    addFindCommand,
    addGetCommand,
    addSendCommand,
    addNodeCommands,
  ])
    add(command);
}
