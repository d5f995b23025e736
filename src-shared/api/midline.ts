import type { MidlineResult } from '../results/midline-result';
import type { ShiftChange } from '../results/shift-change';
import { defineCall, grantIdSchema } from './contract';
import { reviewStateSchema } from './reviews';
import { affineSchema } from './values';

/**
 * Traces the midline from the review's plane. Without a review, it detects the plane as `midplane
 * midline` does.
 */
export const measureMidlineCall = defineCall('midline.measure', {
  scan: grantIdSchema,
  review: reviewStateSchema.optional(),
}).returning<MidlineResult>();

/** `change` is absent where the scans show no head. */
export const compareMidlinesCall = defineCall('midline.compare', {
  baseline: grantIdSchema,
  followUp: grantIdSchema,
  transform: affineSchema,
}).returning<{ readonly change?: ShiftChange }>();
