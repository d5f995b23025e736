import { z } from 'zod';
import { createDiagnostic, type Diagnostic } from '../diagnostics/diagnostic';
import { isDiagnostic, toDiagnostic } from '../diagnostics/serialize';
import { UsageError } from '../errors';
import type { Affine } from '../geometry/affine';
import { createPlane, type Plane } from '../geometry/plane';
import { cross, norm, subtract } from '../geometry/vector';
import { METHODS, PLANE_OPTION_RANGES, SURFACES } from '../results/plane-result';

/**
 * A normal this close to unit length is not normalised again, because that would change its last
 * digits.
 */
const UNIT_TOLERANCE = 1e-9;

/** Parses `value` with `schema`, or throws a `UsageError` that names the first invalid field. */
export function parseOrThrow<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new UsageError(
    createDiagnostic('api.invalid-field', { field: path.join('.'), detail: message }),
  );
}

export const vectorSchema = z.tuple([z.number(), z.number(), z.number()]).readonly();

export const planeSchema = z
  .object({
    normal: vectorSchema.refine((v) => norm(v) > 0, 'must not be zero'),
    point: vectorSchema,
  })
  .transform(({ normal, point }): Plane =>
    normal[0] >= 0 && Math.abs(norm(normal) - 1) < UNIT_TOLERANCE
      ? { normal, point }
      : createPlane(point, normal),
  );

export const worldBoxSchema = z
  .object({ low: vectorSchema, high: vectorSchema })
  .refine(
    ({ low, high }) => low.every((mm, axis) => mm < high[axis]),
    'low must be less than high along each axis',
  );

export const pitchDegSchema = z.number().min(-180).max(180).default(0);

/** A sentence from a stored file becomes a `general.stored-text` diagnostic. */
export const diagnosticSchema = z
  .union([z.custom<Diagnostic>(isDiagnostic), z.string()])
  .transform((value): Diagnostic => toDiagnostic(value));

export const commissuresSchema = z.object({ ac: vectorSchema, pc: vectorSchema });

export const placedCommissuresSchema = commissuresSchema.extend({
  source: z.enum(['found', 'template', 'manual']),
  whyNotFound: diagnosticSchema.optional(),
});

const row = z.tuple([z.number(), z.number(), z.number(), z.number()]).readonly();
export const affineSchema: z.ZodType<Affine, Affine> = z.tuple([row, row, row, row]).readonly();

export const bytesSchema = z.custom<Uint8Array>(
  (value) => value instanceof Uint8Array,
  'must be bytes',
);

export const qualitySchema = z.object({
  verdict: z.enum(['ok', 'review', 'failed']),
  reasons: z.array(diagnosticSchema).readonly(),
});

export const measuredShiftSchema = z.object({
  shiftMm: z.number().min(0),
  /** Absent from reviews of version 2. */
  uncertaintyMm: z.number().min(0).optional(),
  towards: z.enum(['left', 'right']),
  quality: qualitySchema,
  /** The plane from which it was measured. Absent from reviews before version 4. */
  plane: planeSchema.optional(),
});

const line = z.tuple([vectorSchema, vectorSchema]).readonly();

export const calliperSchema = z
  .object({ calliper: line, falx: line, up: vectorSchema })
  .refine(
    ({ falx, up }) => norm(cross(subtract(...falx), up)) > 0,
    'its falx line must have a length, and lie across up',
  );

const createRangeSchema = ([min, max]: readonly [number, number]): z.ZodNumber =>
  z.number().min(min).max(max);

export const planeOptionsSchema = z
  .object({
    method: z.enum(METHODS),
    surface: z.enum(SURFACES),
    threshold: z.number(),
    resolutionMm: createRangeSchema(PLANE_OPTION_RANGES.resolutionMm),
    rayStepDeg: createRangeSchema(PLANE_OPTION_RANGES.rayStepDeg),
    patchHeightDeg: createRangeSchema(PLANE_OPTION_RANGES.patchHeightDeg),
    patchWidthDeg: createRangeSchema(PLANE_OPTION_RANGES.patchWidthDeg),
    searchScopeDeg: createRangeSchema(PLANE_OPTION_RANGES.searchScopeDeg),
    searchStepDeg: createRangeSchema(PLANE_OPTION_RANGES.searchStepDeg),
    headHeightMm: createRangeSchema(PLANE_OPTION_RANGES.headHeightMm),
    box: worldBoxSchema,
  })
  .partial();
