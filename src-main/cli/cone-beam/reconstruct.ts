import type { Command } from 'commander';
import type { Shape } from '@shared/geometry/grid';
import { MAX_RECONSTRUCTION_SIDE, RECONSTRUCTION_VOXEL_RANGE_MM } from '@shared/results/cone-beam';
import { createRangeParser } from '../option-values';
import { parseFlags } from '../parse-flags';
import { createQualityRows, createOutputRows, type LabelledRow } from '../rows';
import { SCAN_OUTPUT, createForceOption, createFormatOption } from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';
import {
  createAxesOption,
  createProjectionPlaneRows,
  addProjectionCommand,
  createProjectionRow,
  createSizesParser,
} from './common';

interface Flags {
  readonly output: string;
  readonly voxel?: number;
  readonly size?: Shape;
  readonly water?: number;
  readonly json?: boolean;
}

async function runCommand(input: string, flags: Flags): Promise<void> {
  const { reconstructScan } = await import('../../workflows/cone-beam/reconstruct');
  const { reconstructOptionsSchema } = await import('@shared/schemas/cone-beam-options');
  const options = await parseFlags(reconstructOptionsSchema, {
    ...flags,
    voxelMm: flags.voxel,
    shape: flags.size,
    waterPerMm: flags.water,
  });
  const report = await reconstructScan(input, flags.output, options, showProgress);
  const { shape, voxelMm, quality } = report;
  const volume: LabelledRow[] =
    shape && voxelMm
      ? [
          ['Volume', `${shape.join('×')} voxels of ${voxelMm.toFixed(2)} mm`],
          ...createProjectionPlaneRows(report.plane),
        ]
      : [];
  const rows = [
    createProjectionRow(report),
    ...volume,
    ...(quality ? createQualityRows(quality) : []),
    ...createOutputRows(report.output),
  ];
  printCommandResult(input, report, rows, flags);
}

export const addReconstructCommand = (parent: Command): Command =>
  addProjectionCommand(parent, 'reconstruct', 'reconstruct a volume in Hounsfield units, by FDK')
    .requiredOption('-o, --output <path>', SCAN_OUTPUT)
    .option('--align', 'find the symmetry plane and put it at x = 0')
    .option('--correct-motion', 'estimate the motion first and correct for it')
    .option(
      '--voxel <mm>',
      'voxel size (default: 256 across the field of view)',
      createRangeParser(...RECONSTRUCTION_VOXEL_RANGE_MM),
    )
    .option(
      '--size <x,y,z>',
      'voxels along each axis (default: the field of view)',
      createSizesParser(3, 1, MAX_RECONSTRUCTION_SIDE),
    )
    .option(
      '--water <per-mm>',
      "water's attenuation (default: 0.02, or 0.0022 for .pfm)",
      createRangeParser(1e-9, 1e6),
    )
    .addOption(createAxesOption())
    .addOption(createFormatOption())
    .addOption(createForceOption())
    .action(runCommand);
