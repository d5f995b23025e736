import type { Command } from 'commander';
import type { ProjectionFileOptions } from '@shared/schemas/cone-beam-options';
import { parseFlags } from '../parse-flags';
import { createQualityRows, formatRows, type LabelledRow } from '../rows';
import { printCommandResult, printResult, showProgress } from '../terminal';
import {
  createAxesOption,
  formatPrecisePercent,
  createProjectionPlaneRows,
  addProjectionCommand,
  createProjectionRow,
} from './common';

type Flags = { json?: boolean };

async function parseProjectionFlags(flags: Flags): Promise<ProjectionFileOptions> {
  const { projectionOptionsSchema } = await import('@shared/schemas/cone-beam-options');
  return parseFlags(projectionOptionsSchema, flags);
}

async function runCheckCommand(input: string, flags: Flags): Promise<void> {
  const { checkProjections } = await import('../../workflows/cone-beam/plane');
  const report = await checkProjections(input, await parseProjectionFlags(flags), showProgress);
  printResult(
    report,
    formatRows([
      createProjectionRow(report),
      ['Inconsistency', formatPrecisePercent(report.inconsistency)],
    ]),
    flags,
  );
}

async function runPlaneCommand(input: string, flags: Flags): Promise<void> {
  const { runProjectionPlane } = await import('../../workflows/cone-beam/plane');
  const report = await runProjectionPlane(input, await parseProjectionFlags(flags), showProgress);
  const planeRows: LabelledRow[] = [
    ...createProjectionPlaneRows(report.plane),
    ['Uncertainty', `${report.uncertaintyDeg.toFixed(2)}°`],
    ['X-trajectory', `${report.xTrajectory.angleDeg.toFixed(1)}°`],
  ];
  const rows = [
    createProjectionRow(report),
    ...(report.quality.verdict === 'failed' ? [] : planeRows),
    ...createQualityRows(report.quality),
  ];
  printCommandResult(input, report, rows, flags);
}

export const addCheckCommand = (parent: Command): Command =>
  addProjectionCommand(
    parent,
    'check',
    'measure how well the views agree under their matrices',
  ).action(runCheckCommand);

export const addPlaneCommand = (parent: Command): Command =>
  addProjectionCommand(parent, 'plane', 'find the symmetry plane from the projections alone')
    .addOption(createAxesOption())
    .action(runPlaneCommand);
