// The options of `asymmetry`, for the command line, the library and the window's API.
import { z } from 'zod';
import {
  ASYMMETRY_MEASURES,
  ASYMMETRY_QUANTITIES,
  ASYMMETRY_RANGES,
  ASYMMETRY_REGIONS,
} from '../results/asymmetry-result';

const nonEmptyString = z.string().min(1, 'must not be empty');
const createRangeSchema = ([min, max]: readonly [number, number]): z.ZodNumber =>
  z.number().min(min).max(max);

export const asymmetryOptionsSchema = z
  .strictObject({
    /** What the scan's values are. By default its modality, name and values decide. */
    quantity: z.enum(ASYMMETRY_QUANTITIES),
    /** What the map holds. */
    measure: z.enum(ASYMMETRY_MEASURES),
    /** What is compared: the brain, or the whole scan. */
    region: z.enum(ASYMMETRY_REGIONS),
    /** A voxel may match any voxel within this distance of its mirror point. */
    toleranceMm: createRangeSchema(ASYMMETRY_RANGES.toleranceMm),
    /** The difference that a finding's peak must reach. By default it is measured. */
    thresholdPercent: createRangeSchema(ASYMMETRY_RANGES.threshold),
    /** The same in Hounsfield units, for CT. */
    thresholdHu: createRangeSchema(ASYMMETRY_RANGES.threshold),
    /** The minimum volume of a finding. */
    smallestMl: createRangeSchema(ASYMMETRY_RANGES.smallestMl),
  })
  .partial();
export type AsymmetryOptions = z.infer<typeof asymmetryOptionsSchema>;

export const asymmetryFileOptionsSchema = asymmetryOptionsSchema
  .extend({
    /** The map to write, on the input's grid. */
    output: nonEmptyString,
    /** The label map to write, on the input's grid. Finding n has label n. */
    outline: nonEmptyString,
    /** A PNG of the largest findings with their outlines. */
    picture: nonEmptyString,
    /** Limits the written map to the findings, each on its own side. */
    oneSided: z.boolean(),
    /** The scan that gives the plane, the brain and the regions. `false` is the input itself. By default a DICOM map uses the most suitable scan of its study. */
    reference: z.union([nonEmptyString, z.literal(false)]),
    /** A report, a review or a typed plane file, which is used instead of detection. */
    plane: nonEmptyString,
    series: nonEmptyString,
    force: z.boolean(),
  })
  .partial();
export type AsymmetryFileOptions = z.infer<typeof asymmetryFileOptionsSchema>;
