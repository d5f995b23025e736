import { InvalidArgumentError, Option, type Command } from 'commander';
import { GROUPINGS, type BatchResult } from '@shared/results/cohort';
import type { Shard } from '@shared/schemas/study-options';
import { getDefaultThreadCount } from '../../workers/thread-pool';
import { createBatchProgressPrinter } from '../batch-progress';
import { createListParser, createRangeParser } from '../option-values';
import {
  addPlaneOptions,
  addResliceOptions,
  createMirrorOption,
  parseCommandOptions,
} from '../plane-options';
import { formatRows } from '../rows';
import { createJsonOption } from '../scan-options';
import { printResult, showProgress, warn } from '../terminal';

interface BatchFlags {
  readonly output: string;
  readonly shard?: Shard;
  readonly threads?: number;
  readonly json?: boolean;
}

const EXAMPLES = `
Run the command again to resume. It exits 1 if any scan failed.

Examples:
  midplane batch scans -o straight
  midplane batch study -o study/derivatives/midplane --include '*_T1w.nii.gz'
  midplane batch patients -o straight --group folder --register
  midplane batch scans -o straight --shard 3/20 --memory 8
  midplane open straight`;

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give I/N with I from 1 to N, such as 3/20.');
}

function formatBatchResult(result: BatchResult, { output, shard }: BatchFlags): string {
  const { scans, studies, ok, review, failed, alreadyDone, skipped } = result;
  return formatRows([
    ['Scans', `${scans}${alreadyDone ? `, of which ${alreadyDone} were done before` : ''}`],
    ['Studies', studies < scans && `${studies}, whose scans moved together`],
    ['Verdicts', `${ok} ok, ${review} review, ${failed} failed`],
    ['Skipped', skipped > 0 && `${skipped} without a volume, such as localisers and reports`],
    [
      'Summary',
      result.summary + (shard ? `, with ${result.rows} rows from all shards so far` : ''),
    ],
    ['Findings', result.findingsTable],
    ['Regions', result.regionsTable],
    ['Pictures', result.contactSheet],
    ['To review', review + failed > 0 && `midplane open ${output}`],
  ]);
}

async function runBatchCommand(input: string, flags: BatchFlags): Promise<void> {
  const threads = flags.threads ?? getDefaultThreadCount(Infinity);
  const options = await parseCommandOptions('batchOptionsSchema', { ...flags, threads });
  const { runBatch } = await import('../../workflows/batch/run-batch');
  const result = await runBatch(input, flags.output, options, {
    progress: showProgress,
    onWarning: warn,
    onScanDone: createBatchProgressPrinter(),
  });
  printResult(result, formatBatchResult(result, flags), flags);
  if (result.failed > 0) process.exitCode = 1;
}

export const order = 55;

export function register(program: Command): void {
  const parseList = createListParser(String);
  const command = program
    .command('batch')
    .description('straighten every scan in a tree, with a summary and a contact sheet')
    .argument('<directory>', 'a tree of scans in any format, or a BIDS dataset')
    .requiredOption('-o, --output <directory>', 'where the same tree is written')
    .option('--include <pattern>', 'only paths like this, such as "*T1w*" (repeatable)', parseList)
    .option('--exclude <pattern>', 'leave out paths like this (repeatable)', parseList)
    .option('--series <series>', 'only this DICOM series of each study (repeatable)', parseList)
    .addOption(
      new Option(
        '--group <group>',
        'which scans share a transform (default: study, or as the output was begun)',
      ).choices(GROUPINGS),
    )
    .option('--reference <scan>', "each study's reference, by series or part of its name")
    .option('--register', "correct the patient's movement between the scans of a study")
    .option('--one-grid', "put a study's scans on its reference's grid")
    .addOption(createMirrorOption())
    .option('--shard <I/N>', 'process the Ith of N shards, for a job array', parseShard)
    .option(
      '--memory <GB>',
      "run only as many scans at once as fit in this (default: half the machine's)",
      createRangeParser(0.1, 4096),
    )
    .option('--asymmetry', "also write each scan's asymmetry map and findings, and findings.csv")
    .option('--regions', "also measure each scan's left and right regions, and write regions.csv")
    .option('--midline', "also measure each study's midline shift")
    .option('--findings', 'with --views: add key images, a segmentation and a measurement report')
    .option('--itk', "also save each scan's transform for ITK, Slicer and ANTs")
    .option('--fsl', "also save each scan's transform as an FSL matrix")
    .option('--mrtrix', "also save each scan's transform as a matrix for MRtrix")
    .option('-f, --force', 'make every result again; reviews and edited outputs are kept')
    .addOption(createJsonOption())
    .addHelpText('after', EXAMPLES)
    .action((input: string) => runBatchCommand(input, command.optsWithGlobals<BatchFlags>()));
  addPlaneOptions(addResliceOptions(command));
}
