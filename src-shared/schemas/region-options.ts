// The options of `regions`, for the command line and the library.
import { z } from 'zod';

const nonEmptyString = z.string().min(1, 'must not be empty');

export const regionOptionsSchema = z
  .strictObject({
    /** The label map to write, on the input's grid. */
    output: nonEmptyString,
    /** The CSV file to write. */
    table: nonEmptyString,
    /** A PNG of the labels over the scan. */
    picture: nonEmptyString,
    /** A segmentation with FreeSurfer's numbers, which replaces the template's regions. */
    labels: nonEmptyString,
    /** A mask whose volume in each region is measured. */
    lesion: nonEmptyString,
    /**
     * The scan that gives the plane, the brain and the regions. `false` is the input itself. By
     * default a DICOM series uses the most suitable scan of its study.
     */
    reference: z.union([nonEmptyString, z.literal(false)]),
    /** A report, a review or a typed plane file, which is used instead of detection. */
    plane: nonEmptyString,
    series: nonEmptyString,
    force: z.boolean(),
  })
  .partial();

export type RegionOptions = z.infer<typeof regionOptionsSchema>;
