// The flags for detecting a plane and for resampling, which several commands share.
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { z } from 'zod';
import { ORIGINS, PITCH_RULES, type PitchChoice } from '@shared/geometry/pitch';
import {
  DEFAULT_PLANE_OPTIONS,
  METHODS,
  PLANE_OPTION_RANGES,
  SURFACES,
  type PlaneOptions,
} from '@shared/results/plane-result';
import { VOXEL_RANGE_MM } from '@shared/results/subject-size';
import { ORIENTATIONS, type Orientation } from '@shared/scans/series';
import type * as OptionSchemas from '@shared/schemas/study-options';
import { createRangeParser, parseNumber } from './option-values';
import { parseFlags } from './parse-flags';
import {
  createFormatOption,
  createInterpolationOption,
  createOrientationOption,
  createThicknessOption,
} from './scan-options';

/** The flag and the help text of each numeric search parameter. */
const SEARCH_PARAMETERS = {
  resolutionMm: ['--resolution <mm>', 'surface: the size of the voxels that rays cross'],
  rayStepDeg: ['--ray-step <degrees>', 'surface: the angle between rays'],
  patchHeightDeg: ['--patch-height <degrees>', "surface: the patch's height"],
  patchWidthDeg: ['--patch-width <degrees>', "surface: the patch's width"],
  searchScopeDeg: ['--search-scope <degrees>', 'surface: the range of the first round'],
  searchStepDeg: ['--search-step <degrees>', 'surface: the step of the first round'],
  headHeightMm: ['--head-height <mm>', "how far down the neck begins, on an adult's head"],
} as const;

/** Few users need these flags, so the help lists them last. */
const SEARCH_HELP_GROUP = 'Advanced options of the plane search:';

function parsePitchChoice(text: string): PitchChoice {
  const choice = PITCH_RULES.find((rule) => rule === text) ?? Number(text.trim() || NaN);
  if (typeof choice === 'string' || Math.abs(choice) <= 180) return choice;
  throw new InvalidArgumentError(`Give ${PITCH_RULES.join(', ')}, or degrees from -180 to 180.`);
}

export function parseViewList(text: string): Orientation[] {
  const names = new Set(text.split(',').map((name) => name.trim().toLowerCase()));
  const views = ORIENTATIONS.filter((view) => names.has(view));
  if (views.length === names.size) return views;
  throw new InvalidArgumentError(`Give some of ${ORIENTATIONS.join(', ')}, with commas between.`);
}

/** These flags have no parser defaults, so that a resumed batch can tell which ones were given. */
export function addPlaneOptions(command: Command): Command {
  const { method, surface } = DEFAULT_PLANE_OPTIONS;
  const createChoice = (flags: string, help: string, choices: readonly string[]): Option =>
    new Option(flags, help).choices(choices);
  command
    .option(
      '--pitch <pitch>',
      'keep (default), principal, acpc, or degrees to lift the nose',
      parsePitchChoice,
    )
    .addOption(
      createChoice('--origin <origin>', 'keep (default), or ac: the anterior commissure', ORIGINS),
    );
  const searchOptions = [
    createChoice('--method <method>', `how to find the plane (default: ${method})`, METHODS),
    createChoice('--surface <surface>', `what the rays meet (default: ${surface})`, SURFACES),
    new Option('--threshold <value>', "the surface's level (default: measured)").argParser(
      parseNumber,
    ),
    ...(Object.keys(SEARCH_PARAMETERS) as (keyof typeof SEARCH_PARAMETERS)[]).map((name) => {
      const [flags, help] = SEARCH_PARAMETERS[name];
      const [min, max] = PLANE_OPTION_RANGES[name];
      return new Option(flags, `${help} (default: ${DEFAULT_PLANE_OPTIONS[name]})`).argParser(
        createRangeParser(min, max),
      );
    }),
  ];
  for (const option of searchOptions) command.addOption(option.helpGroup(SEARCH_HELP_GROUP));
  return command;
}

/** The name of each search parameter in the library, and in the parsed flags. */
const SEARCH_FLAG_NAMES = [
  ...['method', 'surface', 'threshold'].map((name) => [name, name]),
  ...Object.entries(SEARCH_PARAMETERS).map(([name, [flag]]) => [
    name,
    new Option(flag).attributeName(),
  ]),
];

/** The search parameters that were given as flags. */
export function getSearchOptions(flags: object): Partial<PlaneOptions> {
  const values: Record<string, unknown> = { ...flags };
  const entries = SEARCH_FLAG_NAMES.map(([name, flagName]) => [name, values[flagName]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export const createPlaneFileOption = (): Option =>
  new Option('--plane <file>', 'use the plane in a report, a review or a typed file');

export const createMirrorOption = (): Option =>
  new Option('--mirror', 'exchange left and right afterwards, as lesion studies do');

export const addMaskOptions = (command: Command): Command =>
  command
    .option('--mask <file>', 'find the plane only from the voxels that this file marks')
    .option('--invert-mask', 'the mask marks what to leave out, such as a lesion');

export const addHeaderOnlyOptions = (command: Command): Command =>
  command
    .option('--header-only', 'change the affine and no voxel (default for raw EPI)')
    .option('--no-header-only', 'resample raw EPI too');

export function addResliceOptions(command: Command): Command {
  command
    .addOption(createInterpolationOption().default(undefined))
    .option(
      '--voxel <mm>',
      "cubic voxels of this size (default: the scan's own)",
      createRangeParser(...VOXEL_RANGE_MM),
    );
  return addHeaderOnlyOptions(command)
    .addOption(createFormatOption())
    .addOption(createOrientationOption('as scanned'))
    .addOption(createThicknessOption())
    .option(
      '--views [views]',
      'write the routine DICOM series, cropped to the head: axial,coronal,sagittal',
      parseViewList,
    );
}

/**
 * A command's flags under the library's option names, without those that only the command reads.
 * Where the flags' parsers check all that a schema would, this spares the time to load the schemas.
 */
export function convertFlagsToOptions(flags: object): Record<string, unknown> {
  const { voxel, thickness, memory, views, ...values }: Record<string, unknown> = { ...flags };
  const omittedNames = ['output', 'json', ...SEARCH_FLAG_NAMES.map(([, flagName]) => flagName)];
  const options = Object.entries({
    ...values,
    search: getSearchOptions(flags),
    voxelMm: voxel,
    thicknessMm: thickness,
    memoryGb: memory,
    views: views === true ? ORIENTATIONS : views,
  });
  return Object.fromEntries(
    options.filter(([name, value]) => value !== undefined && !omittedNames.includes(name)),
  );
}

type Schemas = typeof OptionSchemas;

/** Converts a command's flags to the options of one schema. Flags outside the schema are dropped. */
export async function parseCommandOptions<Name extends keyof Schemas>(
  schemaName: Name,
  flags: object,
): Promise<z.infer<Schemas[Name]>> {
  // The schemas are loaded only now, so that --help does not wait for them.
  const schema = (await import('@shared/schemas/study-options'))[schemaName];
  return parseFlags(schema, convertFlagsToOptions(flags));
}
