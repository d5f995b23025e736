import { brainSourceFields } from './brain';
import { asymmetryOptionsSchema } from '../schemas/asymmetry-options';
import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import { type AsymmetryResult, type MirroredRegion } from '../results/asymmetry-result';
import { defineCall, grantIdSchema } from './contract';
import type { DisplayVolume } from './scans';
import { planeSchema, vectorSchema } from './values';
import type { Grid } from '../geometry/grid';
import type { FindingReviewStatus } from '../results/reviewed-findings';

const frame = z.int().min(0).default(0);
const requestFields = {
  ...brainSourceFields,
  frame,
  ...asymmetryOptionsSchema.pick({ quantity: true, measure: true, thresholdPercent: true }).shape,
};

export interface AsymmetryResponse extends FindingReviewStatus {
  /** With the review's edits applied. */
  readonly result: AsymmetryResult;
  /** The map in percent within the findings, each on its own side, and 0 elsewhere. */
  readonly overlay: DisplayVolume;
  /** The cropped mask of each of `reviewedFindings`. */
  readonly masks: readonly (Grid & { readonly data: Uint8Array })[];
}

export const findAsymmetryCall = defineCall(
  'asymmetry.find',
  requestFields,
).returning<AsymmetryResponse>();

export const exportAsymmetryCall = defineCall('asymmetry.export', {
  ...requestFields,
  target: grantIdSchema,
  product: z.enum(['map', 'outlines']).default('map'),
}).returning<readonly Diagnostic[]>();

/** Measures within a flat outline and within its mirror image. */
export const mirrorRegionCall = defineCall('asymmetry.region', {
  scan: grantIdSchema,
  plane: planeSchema,
  frame,
  outline: z.array(vectorSchema).min(3).max(5000),
}).returning<MirroredRegion>();
