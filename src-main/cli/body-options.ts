import { InvalidArgumentError, Option, type Command } from 'commander';
import {
  AXIS_NAMES,
  BODY_VOXEL_RANGE_MM,
  BONE_HU,
  DEFAULT_BODY_VOXEL_MM,
  WEIGHTINGS,
  type SectionPosition,
  type Weighting,
} from '@shared/results/body-result';
import { norm, vec3, type Vec3 } from '@shared/geometry/vector';
import { parseNumber, createRangeParser, createListParser, parseVector } from './option-values';
import { createForceOption, createJsonOption } from './scan-options';

// The flags that axes and average share.

export interface BodyFlags {
  readonly threshold?: number;
  readonly joints: boolean;
  readonly weighting: Weighting;
  readonly reference?: string;
  readonly voxel: number;
  readonly section?: SectionPosition[];
  readonly picture?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

function parseDirection(text: string): Vec3 | undefined {
  const axis = AXIS_NAMES.findIndex((name, i) => [name, 'xyz'[i], `${i + 1}`].includes(text));
  if (axis >= 0) return vec3((i) => Number(i === axis));
  const direction = text.includes(',') ? parseVector(text) : undefined;
  return direction && norm(direction) > 0 ? direction : undefined;
}

function parseSectionPosition(text: string): SectionPosition {
  const [, axis = '', at = '0', unit = 'mm'] =
    /^([^:]+)(?::([-+]?(?:\d+\.?\d*|\.\d+))\s*(mm|%)?)?$/.exec(text.trim().toLowerCase()) ?? [];
  const direction = parseDirection(axis);
  if (!direction) {
    throw new InvalidArgumentError(
      'Give an axis and a position, such as long:25%, short:-3 or 1,1,0:5.',
    );
  }
  return unit === '%'
    ? { direction, unit, at: createRangeParser(0, 100)(at) }
    : { direction, unit: 'mm', at: Number(at) };
}

export const addBodyOptions = (command: Command): Command =>
  command
    .option(
      '--threshold <value>',
      `the organ lies above this (default for a seed in CT: ${BONE_HU})`,
      parseNumber,
    )
    .option('--no-joints', 'select everything connected to a seed, across joints')
    .addOption(
      new Option('--weighting <kind>', 'the weight of each voxel')
        .choices(WEIGHTINGS)
        .default('density'),
    )
    .option('--reference <file>', 'take the signs of the axes from this mask or written organ')
    .option(
      '--voxel <mm>',
      'the size of the voxels written',
      createRangeParser(...BODY_VOXEL_RANGE_MM),
      DEFAULT_BODY_VOXEL_MM,
    )
    .option(
      '--section <axis:position>',
      'a section across long, middle, short or X,Y,Z, in mm from the centre or in % (repeatable)',
      createListParser(parseSectionPosition),
    )
    .option('--picture <file.png>', 'draw the sections, or the three central ones')
    .addOption(createForceOption())
    .addOption(createJsonOption());
