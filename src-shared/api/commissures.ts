import type { CommissurePlacement } from '../results/commissures';
import { defineCall, grantIdSchema } from './contract';
import { commissuresSchema, planeSchema } from './values';

/** Detects the commissures in the scan, or else estimates them from the template. */
export const placeCommissuresCall = defineCall('commissures.place', {
  scan: grantIdSchema,
  plane: planeSchema,
}).returning<CommissurePlacement>();

/**
 * Reads the points of a 3D Slicer markups file, with review reasons if they do not fit this scan.
 */
export const readCommissuresCall = defineCall('commissures.read', {
  scan: grantIdSchema,
  plane: planeSchema,
  source: grantIdSchema,
}).returning<CommissurePlacement>();

/** The target ends in `.mrk.json` or `.fcsv`. */
export const saveCommissuresCall = defineCall('commissures.save', {
  scan: grantIdSchema,
  target: grantIdSchema,
  commissures: commissuresSchema,
}).returning();
