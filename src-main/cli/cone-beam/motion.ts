import { Option, type Command } from 'commander';
import { MOTION_KNOT_RANGE, PAIR_CHOICES } from '@shared/results/cone-beam';
import type { MotionReport } from '../../workflows/cone-beam/motion';
import { createIntegerParser } from '../option-values';
import { parseFlags } from '../parse-flags';
import { createQualityRows, createOutputRows, type LabelledRow } from '../rows';
import { createForceOption } from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';
import {
  createAxesOption,
  formatPrecisePercent,
  addProjectionCommand,
  createProjectionRow,
} from './common';

type Flags = { output: string; json?: boolean };

function createMotionRows({
  poses,
  moved,
  inconsistency,
  meanShiftMm,
}: MotionReport): LabelledRow[] {
  const formatMaxNorm = (from: number): string =>
    poses
      .reduce((max, pose) => Math.max(max, Math.hypot(...pose.slice(from, from + 3))), 0)
      .toFixed(2);
  const createChangeRow = (
    label: string,
    { before, after }: typeof inconsistency.acquired,
  ): LabelledRow => [
    label,
    `${formatPrecisePercent(before)} inconsistent${moved ? `, now ${formatPrecisePercent(after)}` : ''}`,
  ];
  const motion = `up to ${formatMaxNorm(0)} mm and ${formatMaxNorm(3)}°; projections move ${meanShiftMm.toFixed(2)} mm on average`;
  return [
    ['Motion', moved ? motion : 'none found'],
    createChangeRow('Acquired pairs', inconsistency.acquired),
    ...(inconsistency.mirrored ? [createChangeRow('Mirrored pairs', inconsistency.mirrored)] : []),
  ];
}

async function runCommand(input: string, flags: Flags): Promise<void> {
  const { motionOptionsSchema } = await import('@shared/schemas/cone-beam-options');
  const options = await parseFlags(motionOptionsSchema, flags);
  const { runMotionCorrection } = await import('../../workflows/cone-beam/motion');
  const report = await runMotionCorrection(input, flags.output, options, showProgress);
  const motionRows = report.output ? createMotionRows(report) : [];
  const rows = [
    createProjectionRow(report),
    ...motionRows,
    ...createQualityRows(report.quality),
    ...createOutputRows(report.output),
  ];
  printCommandResult(input, report, rows, flags);
}

export const addMotionCommand = (parent: Command): Command =>
  addProjectionCommand(parent, 'motion', 'estimate rigid motion and write corrected matrices')
    .requiredOption(
      '-o, --output <directory>',
      'for the views, their corrected matrices and motion.csv',
    )
    .addOption(
      new Option('--pairs <kind>', 'the pairs of views to compare')
        .choices(PAIR_CHOICES)
        .default('both'),
    )
    .option(
      '--knots <count>',
      'knots of the motion curves; more follow quicker motion (default: 14)',
      createIntegerParser(...MOTION_KNOT_RANGE),
    )
    .addOption(createAxesOption())
    .addOption(createForceOption())
    .action(runCommand);
