import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Plane } from '@shared/geometry/plane';
import { AXIS_CODES } from '@shared/geometry/scanner-axes';
import type { ProjectionSummary } from '../../workflows/cone-beam/plane';
import { createRangeParser, createIntegerParser } from '../option-values';
import { formatNumberList, type LabelledRow } from '../rows';
import { createJsonOption } from '../scan-options';

function parseAxisLetters(text: string): string {
  const letters = text.toUpperCase();
  if (AXIS_CODES.includes(letters)) return letters;
  throw new InvalidArgumentError(
    'Give one of R or L, A or P, and S or I each, such as LPS or LSA.',
  );
}

export const createAxesOption = (): Option =>
  new Option(
    '--axes <letters>',
    "where the matrices' x, y and z point on the patient (default: LPS)",
  ).argParser(parseAxisLetters);

/** A subcommand that reads projections. */
export const addProjectionCommand = (parent: Command, name: string, description: string): Command =>
  parent
    .command(name)
    .description(description)
    .argument('<input>', 'a directory of projections and their matrices, or a stack in one')
    .option('--matrices <path>', 'use these matrices: an .ompl or RTK .xml file, or a directory')
    .option(
      '--air <level>',
      'the views are raw intensities, and air reads this (or "auto")',
      (text) => (text === 'auto' ? text : createRangeParser(1e-9, 1e12)(text)),
    )
    .addOption(createJsonOption());

export const createProjectionRow = ({
  views,
  detector,
  arcDeg,
  format,
}: ProjectionSummary): LabelledRow => [
  'Scan',
  `${views} views of ${detector.join('×')} over ${arcDeg.toFixed(1)}° (${format})`,
];

export const createProjectionPlaneRows = (plane?: Plane): LabelledRow[] =>
  plane
    ? [
        ['Normal', formatNumberList(plane.normal, 5)],
        ['Point', `${formatNumberList(plane.point, 2)} mm`],
      ]
    : [];

export const formatPrecisePercent = (fraction: number): string => `${(100 * fraction).toFixed(2)}%`;

/** Parses `256,256,200` or `620x480`. A single number applies to every axis. */
export const createSizesParser =
  (count: number, min: number, max: number) =>
  (text: string): number[] => {
    const values = text.split(/[,x×]/).map(createIntegerParser(min, max));
    if (values.length === 1) return new Array<number>(count).fill(values[0]);
    if (values.length === count) return values;
    throw new InvalidArgumentError(`Give one number, or ${count} with commas between.`);
  };
