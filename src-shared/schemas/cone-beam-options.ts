// The options of the cone-beam commands, for the command line and the library.
import { z } from 'zod';
import { AXIS_CODES } from '../geometry/scanner-axes';
import {
  MAX_RECONSTRUCTION_SIDE,
  MOTION_KNOT_RANGE,
  PAIR_CHOICES,
  RECONSTRUCTION_VOXEL_RANGE_MM,
} from '../results/cone-beam';
import { SCAN_FORMATS } from '../scans/scan-formats';

const sideSchema = z.int().min(1).max(MAX_RECONSTRUCTION_SIDE);

export const projectionOptionsSchema = z
  .object({
    /** Matrices to use instead of the scan's own: an .ompl or RTK file, or another scan's directory. */
    matrices: z.string().min(1, 'must not be empty'),
    /** The views are raw intensities, and this is a pixel's value through air. */
    air: z.union([z.number().positive(), z.literal('auto')]),
    /** Where the matrices' x, y and z point on the patient. The default is LPS. */
    axes: z.enum(AXIS_CODES, 'must have one each of R or L, A or P, and S or I, such as LPS'),
  })
  .partial();

export const motionOptionsSchema = projectionOptionsSchema
  .extend({
    pairs: z.enum(PAIR_CHOICES),
    knots: z.int().min(MOTION_KNOT_RANGE[0]).max(MOTION_KNOT_RANGE[1]),
    force: z.boolean(),
  })
  .partial();

export const reconstructOptionsSchema = projectionOptionsSchema
  .extend({
    align: z.boolean(),
    correctMotion: z.boolean(),
    voxelMm: z.number().min(RECONSTRUCTION_VOXEL_RANGE_MM[0]).max(RECONSTRUCTION_VOXEL_RANGE_MM[1]),
    shape: z.tuple([sideSchema, sideSchema, sideSchema]).readonly(),
    /** What one millimetre of water adds to a line integral. It becomes 0 HU. */
    waterPerMm: z.number().positive(),
    format: z.enum(SCAN_FORMATS),
    force: z.boolean(),
  })
  .partial();

export type ProjectionFileOptions = z.infer<typeof projectionOptionsSchema>;
export type MotionCorrectionOptions = z.infer<typeof motionOptionsSchema>;
export type ReconstructOptions = z.infer<typeof reconstructOptionsSchema>;
