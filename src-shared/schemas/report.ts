import { z } from 'zod';
import {
  affineSchema,
  calliperSchema,
  diagnosticSchema,
  measuredShiftSchema,
  placedCommissuresSchema,
} from '../api/values';
import { planeSchema, planeOptionsSchema, qualitySchema, vectorSchema } from '../api/values';
import { castAffine, getColumn, type Affine } from '../geometry/affine';
import type { Grid } from '../geometry/grid';
import { dot } from '../geometry/vector';
import { findingReviewSchema } from './finding-review';

/** Accepts a rotation matrix that was copied with four decimals. */
const RIGID_TOLERANCE = 1e-3;

function isRigid(matrix: Affine): boolean {
  const axes = [0, 1, 2].map((axis) => getColumn(matrix, axis));
  return axes.every((a, i) =>
    axes.every((b, j) => Math.abs(dot(a, b) - Number(i === j)) < RIGID_TOLERANCE),
  );
}

const rigidTransform = affineSchema
  .refine(isRigid, 'must be a rigid transform')
  .transform((matrix): Affine<'world', 'world'> => castAffine(matrix));
const axisSize = z.int().positive();
const grid = z
  .object({ shape: z.tuple([axisSize, axisSize, axisSize]), affine: affineSchema })
  .transform(({ shape, affine: matrix }): Grid => ({ shape, affine: castAffine(matrix) }));
const angleDeg = z.number().min(-90).max(90);
const pitchDeg = z.number().min(-180).max(180).optional();
const offsetMm = z.number().optional();

export const reportedScanSchema = z.object({
  input: z.string().optional(),
  series: z.string().optional(),
  output: z.string().optional(),
  views: z.record(z.string(), z.string()).optional(),
  transform: rigidTransform.optional(),
  grids: z.object({ input: grid, output: grid.optional() }).optional(),
  registered: z.boolean().optional(),
});

/**
 * The fields that Midplane reads back from a report, a study report, a comparison or a review.
 * A comparison has no `plane`.
 */
export const storedReportSchema = reportedScanSchema.extend({
  format: z.string().optional(),
  plane: planeSchema.optional(),
  pitchDeg,
  commissures: placedCommissuresSchema.optional(),
  origin: vectorSchema.optional(),
  mirrored: z.boolean().optional(),
  angles: z.object({ yaw: angleDeg, roll: angleDeg }).optional(),
  offsetMm,
  quality: qualitySchema.optional(),
  used: z.enum(['automatic', 'manual']).default('manual'),
  automatic: z
    .object({
      plane: planeSchema,
      quality: qualitySchema.optional(),
      parameters: planeOptionsSchema.optional(),
    })
    .optional(),
  scans: z.array(reportedScanSchema).default([]),
  findings: z
    .object({ series: z.array(z.string()) })
    .optional()
    .catch(undefined),
  warnings: z.array(diagnosticSchema).catch([]),
  // Only a review has the remaining fields.
  measuredShift: measuredShiftSchema.optional(),
  correctedShift: calliperSchema.optional(),
  findingReviews: z.array(findingReviewSchema).optional(),
  decision: z.enum(['undecided', 'accepted', 'rejected']).optional(),
  note: z.string().optional(),
  fingerprint: z.string().optional(),
  savedAt: z.string().optional(),
});

// Typed planes are strict, so that a misspelt field is an error.
const typedPlane = z.strictObject({ version: z.number().optional(), pitch: pitchDeg, pitchDeg });
export const typedAnglesSchema = typedPlane.extend({
  yaw: angleDeg,
  roll: angleDeg,
  offset: offsetMm,
  offsetMm,
});
export const typedNormalSchema = typedPlane.extend({ normal: z.unknown(), point: z.unknown() });

export type ReportedScan = z.infer<typeof reportedScanSchema>;
export type StoredReport = z.infer<typeof storedReportSchema>;
