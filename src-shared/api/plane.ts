import { z } from 'zod';
import type { Mesh } from '../geometry/mesh';
import type { Pitch } from '../geometry/pitch';
import type { PlaneResult } from '../results/plane-result';
import { defineCall, grantIdSchema } from './contract';
import { planeSchema, planeOptionsSchema, worldBoxSchema } from './values';

/** Results are cached for each set of options. */
export const detectPlaneCall = defineCall('plane.detect', {
  scan: grantIdSchema,
  options: planeOptionsSchema.default({}),
}).returning<PlaneResult>();

/** With `box`, only the voxels inside it are used. */
const planeInScan = { scan: grantIdSchema, plane: planeSchema, box: worldBoxSchema.optional() };

/** The best plane near a given one. */
export const refinePlaneCall = defineCall('plane.refine', planeInScan).returning<PlaneResult>();

/** 1 is a perfect mirror image and 0 is chance. It is fast enough to call during a drag. */
export const scorePlaneCall = defineCall('plane.score', planeInScan).returning<number>();

/** The pitch that levels the head's principal axes or its AC-PC line, with any review reasons. */
export const findPitchCall = defineCall('plane.pitch', {
  ...planeInScan,
  level: z.enum(['principal', 'acpc']),
}).returning<Pitch>();

export const meshSurfaceSchema = z.enum(['head', 'skull']);

/**
 * The head's outer surface, or the skull of a CT, with few enough triangles for software rendering.
 */
export const getSurfaceMeshCall = defineCall('plane.mesh', {
  scan: grantIdSchema,
  surface: meshSurfaceSchema.default('head'),
}).returning<Mesh>();
