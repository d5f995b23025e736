import { z } from 'zod';

export const PROJECTION_RECORD_VERSION = 1;

/** `midplane.json` in a directory of projections. Its other fields describe how they were made. */
export const projectionRecordSchema = z.looseObject({
  version: z.literal(PROJECTION_RECORD_VERSION),
  /** The files that Midplane wrote, and may replace. */
  files: z.array(z.string()),
});
