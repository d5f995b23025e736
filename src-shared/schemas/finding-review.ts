// The part of a review that records which asymmetry findings a reader saw, and how they were edited.
import { z } from 'zod';
import { planeSchema, vectorSchema } from '../api/values';
import { asymmetryOptionsSchema } from './asymmetry-options';

export const MAX_MARGIN_MM = 10;

const findingEditSchema = z.object({
  isDismissed: z.boolean().default(false),
  /** The outline is dilated by this distance, or eroded if it is negative. */
  marginMm: z.number().min(-MAX_MARGIN_MM).max(MAX_MARGIN_MM).default(0),
});

/** The position and the measured volume identify a finding, because its number can change. */
const storedFindingSchema = findingEditSchema.extend({
  centre: vectorSchema,
  side: z.enum(['left', 'right']),
  volumeMl: z.number().positive(),
});

/** What the findings were measured with, besides the scan and the plane. */
export const findingOptionsSchema = z.object({
  frame: z.int().min(0).default(0),
  ...asymmetryOptionsSchema.pick({ quantity: true, measure: true, thresholdPercent: true }).shape,
});

export const findingReviewSchema = z.object({
  /** The fingerprint of the series, which need not be the study's reference. */
  fingerprint: z.string(),
  plane: planeSchema,
  options: findingOptionsSchema,
  /** Every finding that was displayed, whether or not it was edited. */
  findings: z.array(storedFindingSchema),
});

export type FindingEdit = z.output<typeof findingEditSchema>;
export type StoredFinding = z.output<typeof storedFindingSchema>;
export type FindingOptions = z.output<typeof findingOptionsSchema>;
export type FindingReview = z.output<typeof findingReviewSchema>;
