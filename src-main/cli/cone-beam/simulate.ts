import type { Command } from 'commander';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';
import type { Vec3 } from '@shared/geometry/vector';
import type { ScanProtocol } from '../../core/cone-beam/simulate';
import type { SimulateOptions } from '../../workflows/cone-beam/simulate';
import { createRangeParser, parseVector, createIntegerParser } from '../option-values';
import { createOutputRows, type LabelledRow } from '../rows';
import {
  SCAN_ARGUMENT,
  createForceOption,
  createJsonOption,
  createSeriesOption,
} from '../scan-options';
import { printCommandResult, showProgress } from '../terminal';
import { createProjectionPlaneRows, createSizesParser } from './common';

type NumberFlag =
  | 'views'
  | 'arc'
  | 'pixel'
  | 'sad'
  | 'sid'
  | 'tilt'
  | 'yaw'
  | 'photons'
  | 'motionMm'
  | 'motionDeg'
  | 'seed';

interface Flags extends SimulateOptions, Partial<Record<NumberFlag, number>> {
  readonly output: string;
  readonly detector?: number[];
  readonly shift?: Vec3;
  readonly json?: boolean;
}

const HELP_TEXT = `
With no input and no --phantom it makes a demonstration: the sample head with 200,000 photons,
moving by 2 mm and 2°. The directory is in plastimatch's format, with the true motion in motion.csv.`;

function createProtocol(flags: Flags): Partial<ScanProtocol> {
  const protocol: Partial<ScanProtocol> = {
    views: flags.views,
    arcDeg: flags.arc,
    width: flags.detector?.[0],
    height: flags.detector?.[1],
    pixelMm: flags.pixel ?? (flags.detector && 512 / Math.min(...flags.detector)),
    sourceToAxisMm: flags.sad,
    sourceToDetectorMm: flags.sid,
    tiltDeg: flags.tilt,
    yawDeg: flags.yaw,
    shiftMm: flags.shift,
    photons: flags.photons,
    motionMm: flags.motionMm,
    motionDeg: flags.motionDeg,
    seed: flags.seed,
  };
  return Object.fromEntries(Object.entries(protocol).filter(([, value]) => value !== undefined));
}

async function runCommand(input: string | undefined, flags: Flags): Promise<void> {
  if (input && flags.phantom) throw new UsageError(createDiagnostic('cone-beam.scan-and-phantom'));
  const { simulateScan } = await import('../../workflows/cone-beam/simulate');
  const options = { ...flags, protocol: createProtocol(flags) };
  const report = await simulateScan(input, flags.output, options, showProgress);
  const { views, width, height, arcDeg, tiltDeg, motionMm, motionDeg } = report.protocol;
  const rows: LabelledRow[] = [
    ['Scan', `${views} views of ${width}×${height} over ${arcDeg}°, tilted ${tiltDeg}°`],
    [
      'Motion',
      motionMm || motionDeg ? `up to ${motionMm} mm and ${motionDeg}° on each axis` : 'none',
    ],
    ...createProjectionPlaneRows(report.plane),
    ...createOutputRows(report.output),
  ];
  printCommandResult(input ?? flags.output, report, rows, flags);
}

export const addSimulateCommand = (parent: Command): Command =>
  parent
    .command('simulate')
    .description('project a volume or a phantom, with a chosen tilt, noise and motion')
    .argument('[input]', SCAN_ARGUMENT)
    .option('-o, --output <directory>', 'for the views and their matrices', 'cone-beam-demo')
    .option('--phantom', 'project four balls and two half spheres')
    .option('--views <count>', 'number of views (default: 124)', createIntegerParser(2, 4000))
    .option('--arc <degrees>', '360 is a full scan (default: 200)', createRangeParser(1, 360))
    .option(
      '--detector <columns,rows>',
      'pixels (default: 256,256)',
      createSizesParser(2, 16, 4096),
    )
    .option(
      '--pixel <mm>',
      'pixel size (default: the shorter side is 512 mm)',
      createRangeParser(0.01, 50),
    )
    .option(
      '--sad <mm>',
      'from the source to the axis (default: 750)',
      createRangeParser(200, 10_000),
    )
    .option(
      '--sid <mm>',
      'from the source to the detector (default: 1200)',
      createRangeParser(200, 20_000),
    )
    .option(
      '--tilt <degrees>',
      "lean the subject from the scan's axis (default: 30)",
      createRangeParser(-90, 90),
    )
    .option('--yaw <degrees>', "then turn it about the scan's axis", createRangeParser(-180, 180))
    .option('--shift <x,y,z>', 'then move it, in millimetres', parseVector)
    .option(
      '--photons <count>',
      'noise: photons that reach a pixel through air; 0 for none',
      createRangeParser(0, 1e12),
    )
    .option(
      '--motion-mm <mm>',
      'smooth random motion: the largest shift on each axis',
      createRangeParser(0, 50),
    )
    .option('--motion-deg <degrees>', 'and the largest turn about each', createRangeParser(0, 45))
    .option(
      '--seed <number>',
      'for the motion and the noise (default: 1)',
      createIntegerParser(0, 2 ** 30),
    )
    .addOption(createSeriesOption())
    .addOption(createForceOption())
    .addOption(createJsonOption())
    .addHelpText('after', HELP_TEXT)
    .action(runCommand);
