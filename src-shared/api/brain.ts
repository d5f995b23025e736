import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import {
  BRAIN_METHODS,
  BRAIN_PRODUCTS,
  PARAMETER_LIMITS,
  type BrainResult,
} from '../results/brain-result';
import type { Grid } from '../geometry/grid';
import { defineCall, grantIdSchema } from './contract';
import { reviewStateSchema } from './reviews';
import type { DisplayVolume } from './scans';
import { vectorSchema } from './values';

const createLimitSchema = (max: number): z.ZodNumber => z.number().min(0).max(max);

export const brainOptionsSchema = z
  .object({
    method: z.enum(BRAIN_METHODS),
    seed: vectorSchema,
    diffusion: createLimitSchema(PARAMETER_LIMITS.diffusion),
    smoothStep: createLimitSchema(PARAMETER_LIMITS.smoothStep),
    uphillStep: createLimitSchema(PARAMETER_LIMITS.uphillStep),
    cutoff: createLimitSchema(PARAMETER_LIMITS.cutoff),
  })
  .partial();

/** The review provides the plane between the hemispheres, and that plane's quality. */
export const brainSourceFields = {
  scan: grantIdSchema,
  review: reviewStateSchema,
  /**
   * `reference` is the scan to segment. Without it, the most suitable of `scan` and `others` is
   * used.
   */
  reference: z.object({ id: grantIdSchema, label: z.string().max(1000) }).optional(),
  others: z.array(grantIdSchema).max(500).default([]),
};

const requestFields = { ...brainSourceFields, options: brainOptionsSchema.default({}) };

export interface BrainResponse {
  readonly result: BrainResult;
  /** The fraction of each voxel that is inside the mask, from 0 to 1. */
  readonly mask: DisplayVolume;
}

/** The brain alone, on cubic voxels with perpendicular axes. */
export interface CortexResponse extends Grid {
  readonly data: Uint8Array;
  /** The stored values of the pial surface and of white matter. */
  readonly pial: number;
  readonly white: number;
}

export const findBrainCall = defineCall('brain.find', requestFields).returning<BrainResponse>();

export const showCortexCall = defineCall('brain.cortex', requestFields).returning<CortexResponse>();

/** Returns the warnings to display. */
export const exportBrainCall = defineCall('brain.export', {
  ...requestFields,
  product: z.enum(BRAIN_PRODUCTS),
  target: grantIdSchema,
}).returning<readonly Diagnostic[]>();
