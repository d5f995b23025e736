// The options of axes and average, for the command line and the library.
import { z } from 'zod';
import { vectorSchema } from '../api/values';
import { BODY_VOXEL_RANGE_MM, WEIGHTINGS } from '../results/body-result';

const nonEmptyString = z.string().min(1, 'must not be empty');
const pointList = z.array(vectorSchema).min(1).readonly();

/** Selects the organ in a scan. With none of these fields, the organ is the largest object. */
export const organSelectionSchema = z
  .strictObject({
    /** One label of `mask` or, without a mask, of the scan itself. */
    label: z.int().min(1),
    mask: nonEmptyString,
    /** Points in the bone, and in adjacent bones to omit, in RAS millimetres. */
    seeds: pointList,
    excludes: pointList,
    threshold: z.number(),
    /** If false, everything that is connected to a seed is selected. */
    joints: z.boolean(),
  })
  .partial();

export const organSourceSchema = organSelectionSchema.extend({ input: nonEmptyString });

const sectionPositionSchema = z.strictObject({
  direction: vectorSchema.refine((direction) => direction.some(Boolean), 'must not be zero'),
  at: z.number(),
  unit: z.enum(['mm', '%']),
});

const commonFields = {
  weighting: z.enum(WEIGHTINGS),
  /** A mask or a written organ that determines the signs of the axes. */
  reference: nonEmptyString,
  voxelMm: z.number().min(BODY_VOXEL_RANGE_MM[0]).max(BODY_VOXEL_RANGE_MM[1]),
  sections: z.array(sectionPositionSchema).readonly(),
  /** A PNG of `sections`, or else of the three central sections. */
  picture: nonEmptyString,
  force: z.boolean(),
};

export const axesOptionsSchema = z
  .strictObject({
    ...commonFields,
    organ: organSelectionSchema,
    series: nonEmptyString,
    output: nonEmptyString,
    /** Keep the scan's values around the organ in `output`. */
    surroundings: z.boolean(),
    saveMask: nonEmptyString,
    stl: nonEmptyString,
    /** The STL file of the mirror image. A CSV file of its distances is written beside it. */
    mirror: nonEmptyString,
    /** The organ that the mirror image is fitted to. By default that is the organ itself. */
    other: organSourceSchema.partial(),
  })
  .partial();

export const averageOptionsSchema = z
  .strictObject({
    ...commonFields,
    /** Reflect the organs that are from the other side of the body than the first. */
    mirror: z.boolean(),
  })
  .partial();

export type OrganSelectionOptions = z.infer<typeof organSelectionSchema>;
export type OrganSource = z.infer<typeof organSourceSchema>;
export type AxesOptions = z.infer<typeof axesOptionsSchema>;
export type AverageOptions = z.infer<typeof averageOptionsSchema>;
