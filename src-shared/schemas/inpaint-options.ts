// The options of `inpaint`, for the command line and the library.
import { z } from 'zod';

const nonEmptyString = z.string().min(1, 'must not be empty');

export const inpaintOptionsSchema = z.strictObject({
  /** The mask of the voxels to fill, on any grid that overlays the scan. */
  lesion: nonEmptyString,
  /** The filled scan, on the input's grid. */
  output: nonEmptyString,
  /** A report, a review or a typed plane file, which is used instead of detection. */
  plane: nonEmptyString.optional(),
  series: nonEmptyString.optional(),
  force: z.boolean().optional(),
});

export type InpaintOptions = z.infer<typeof inpaintOptionsSchema>;
