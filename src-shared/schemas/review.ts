import { z } from 'zod';
import { reviewStateSchema } from '../api/reviews';

export const REVIEW_VERSION = 4;

/** The current version. Read files with `storedReviewSchema`, which migrates earlier ones. */
export const reviewSchema = reviewStateSchema.extend({
  version: z.literal(REVIEW_VERSION),
  fingerprint: z.string(),
  savedAt: z.string(),
});

export type Review = z.infer<typeof reviewSchema>;
