import type { Command } from 'commander';
import type { Unsent } from '@shared/archive/archive';
import {
  createDiagnostic,
  getDiagnosticKey,
  withFile,
  type Diagnostic,
} from '@shared/diagnostics/diagnostic';
import { formatRows } from '../rows';
import { createForceOption, createJsonOption } from '../scan-options';
import { printResult, showProgress, warn } from '../terminal';
import {
  addMoveOptions,
  addNodeSelectionOptions,
  openArchiveFromFlags,
  type ArchiveFlags,
} from './node-options';

async function runEcho(flags: ArchiveFlags): Promise<void> {
  const archive = await openArchiveFromFlags(flags);
  await archive.echo();
  const { address, name = address } = archive.node;
  printResult({ node: address, ok: true }, `${name} answers.`, flags);
}

export function addEchoCommand(pacs: Command): void {
  const command = pacs.command('echo').description('test that an archive answers Midplane');
  addNodeSelectionOptions(command, 'to').addOption(createJsonOption()).action(runEcho);
}

interface GetFlags extends ArchiveFlags {
  readonly study: string;
  readonly series?: string;
  readonly output: string;
  readonly force?: boolean;
}

async function runGet(flags: GetFlags): Promise<void> {
  const archive = await openArchiveFromFlags(flags);
  const options = { seriesUid: flags.series, force: flags.force, progress: showProgress };
  const result = await archive.retrieve(flags.study, flags.output, options);
  const received = `${result.received}, ${(result.bytes / 2 ** 20).toFixed(1)} MB`;
  printResult(
    result,
    formatRows([
      ['Objects', received],
      ['Wrote', result.output],
    ]),
    flags,
  );
  for (const warning of result.warnings) {
    warn(withFile(warning, result.output), result.complete ? 'warning' : 'error');
  }
  if (!result.complete) process.exitCode = 1;
}

export function addGetCommand(pacs: Command): void {
  const command = pacs
    .command('get')
    .description('retrieve a study into a directory')
    .requiredOption('--study <uid>', 'the study, as `pacs find` lists it')
    .option('--series <uid>', 'only this series, as `pacs find --study` lists it')
    .requiredOption('-o, --output <directory>', 'a new or empty directory')
    .addOption(createForceOption());
  addMoveOptions(addNodeSelectionOptions(command, 'from'))
    .addOption(createJsonOption())
    .action(runGet);
}

/** One diagnostic for each reason, because the files of a series usually fail for the same one. */
function summariseFailures(failed: readonly Unsent[]): Diagnostic[] {
  return [...Map.groupBy(failed, ({ reason }) => getDiagnosticKey(reason)).values()].map(
    (group) => {
      const [{ file, reason: cause, transient }] = group;
      return createDiagnostic('archive.files-not-sent', {
        file,
        fileCount: group.length,
        cause,
        transient,
      });
    },
  );
}

async function runSend(
  inputs: string[],
  flags: ArchiveFlags & { skipHeld?: boolean },
): Promise<void> {
  const archive = await openArchiveFromFlags(flags);
  const result = await archive.send(inputs, { skipHeld: flags.skipHeld, progress: showProgress });
  const { sent, alreadyHeld, failed } = result;
  const text = formatRows([
    ['Sent', String(sent)],
    ['Already held', alreadyHeld > 0 && String(alreadyHeld)],
    ['Not sent', failed.length > 0 && String(failed.length)],
  ]);
  printResult(result, text, flags);
  for (const warning of result.warnings) warn(warning);
  for (const failure of summariseFailures(failed)) warn(failure, 'error');
  if (failed.length > 0) process.exitCode = 1;
}

export function addSendCommand(pacs: Command): void {
  const command = pacs
    .command('send')
    .description('store DICOM files in an archive')
    .argument('<inputs...>', 'DICOM files, directories or zips')
    .option('--skip-held', 'skip the objects that the archive already has');
  addNodeSelectionOptions(command, 'to').addOption(createJsonOption()).action(runSend);
}
