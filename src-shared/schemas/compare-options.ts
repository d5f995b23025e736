// The options of compare, for the command line and the library.
import { z } from 'zod';
import { COMPARE_METHODS } from '../results/comparison';
import {
  artifactOptionsSchema,
  outputFormatOptionsSchema,
  resliceOptionsSchema,
} from './study-options';

const nonEmptyString = z.string().min(1, 'must not be empty');

export const compareOptionsSchema = artifactOptionsSchema
  .omit({ picture: true })
  .extend({
    method: z.enum(COMPARE_METHODS),
    baselineSeries: nonEmptyString,
    followUpSeries: nonEmptyString,
    /** Masks or label maps of the organ to register, and its label in them. */
    baselineMask: nonEmptyString,
    followUpMask: nonEmptyString,
    label: z.int().min(1),
    /** The follow-up on the baseline's grid. */
    output: nonEmptyString,
    /** By default the difference is written beside `output`. False omits it. */
    difference: z.union([nonEmptyString, z.literal(false)]),
    /** If this is given, it also applies to a label map. */
    interpolation: resliceOptionsSchema.shape.interpolation,
    format: outputFormatOptionsSchema.shape.format,
    force: z.boolean(),
  })
  .partial();

export type CompareOptions = z.infer<typeof compareOptionsSchema>;
