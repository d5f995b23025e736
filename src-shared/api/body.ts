import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import {
  DEFAULT_BODY_VOXEL_MM,
  WEIGHTINGS,
  type BodyMeasurements,
  type AveragedOrganReport,
  type MirrorMeasurements,
} from '../results/body-result';
import type { Mesh } from '../geometry/mesh';
import type { Quality } from '../diagnostics/quality';
import { defineCall, grantIdSchema } from './contract';
import type { DisplayVolume } from './scans';
import { vectorSchema } from './values';

const points = z.array(vectorSchema).max(100).readonly().default([]);

/**
 * A scan and the selection of an organ in it. Without a label, mask or seed, the largest component
 * is used.
 */
export const organChoiceSchema = z.object({
  scan: grantIdSchema,
  mask: grantIdSchema.optional(),
  label: z.int().min(1).optional(),
  seeds: points,
  excludes: points,
  threshold: z.number().optional(),
  joints: z.boolean().default(true),
  prefersSkull: z.boolean().optional(),
  weighting: z.enum(WEIGHTINGS).default('density'),
});
export type OrganChoice = z.input<typeof organChoiceSchema>;

export interface OrganResponse {
  readonly measurements: BodyMeasurements;
  readonly mask: DisplayVolume;
  readonly surface: Mesh;
}

/** The labels in a file, or an empty list if it is not a label map. */
export const listLabelsCall = defineCall('body.labels', { scan: grantIdSchema }).returning<
  number[]
>();

/** `side` names the cache slot of the result, which the calls below reuse. */
export const findOrganCall = defineCall('body.organ', {
  organ: organChoiceSchema,
  side: z.enum(['organ', 'other']),
}).returning<OrganResponse>();

const voxelMm = z.number().min(0.05).max(20).default(DEFAULT_BODY_VOXEL_MM);

/** The organ in its own frame, its mask on the scan's grid, its STL, or its measurements as CSV. */
export const exportOrganCall = defineCall('body.export', {
  organ: organChoiceSchema,
  product: z.enum(['organ', 'mask', 'surface', 'measurements']),
  voxelMm,
  target: grantIdSchema,
}).returning<Diagnostic[]>();

/** Without `other`, the organ is mirrored onto itself. */
const pair = { organ: organChoiceSchema, other: organChoiceSchema.optional() };

export interface MirrorResponse {
  readonly measurements: MirrorMeasurements;
  readonly surface: Mesh;
  readonly distancesMm: Float32Array;
}

export const mirrorOrganCall = defineCall('body.mirror', pair).returning<MirrorResponse>();

export const exportMirrorCall = defineCall('body.exportMirror', {
  ...pair,
  product: z.enum(['surface', 'distances']),
  target: grantIdSchema,
}).returning<Diagnostic[]>();

const group = {
  members: z
    .array(z.object({ name: z.string().max(300), organ: organChoiceSchema }))
    .min(2)
    .max(200)
    .readonly(),
  mirror: z.boolean(),
};

export interface AverageResponse {
  readonly mean: DisplayVolume<'body'>;
  readonly spread: DisplayVolume<'body'>;
  readonly members: readonly AveragedOrganReport[];
  readonly quality: Quality;
}

export const averageGroupCall = defineCall('body.average', group).returning<AverageResponse>();

export const exportAverageCall = defineCall('body.exportAverage', {
  ...group,
  product: z.enum(['mean', 'spread', 'measurements']),
  target: grantIdSchema,
}).returning<Diagnostic[]>();
