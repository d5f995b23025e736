import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import { COMPARE_METHODS, type IntensityMatch, type Match } from '../results/comparison';
import { defineCall, grantIdSchema } from './contract';
import type { ExportResponse } from './exports';
import type { DisplayVolume } from './scans';
import { affineSchema } from './values';

const visits = { baseline: grantIdSchema, followUp: grantIdSchema };

export interface ComparisonResponse extends Match {
  readonly warnings: readonly Diagnostic[];
  /** Follow-up minus baseline, in the baseline's world space. Absent if registration failed. */
  readonly difference?: DisplayVolume;
  readonly intensity?: IntensityMatch;
}

export const compareScansCall = defineCall('compare.match', {
  ...visits,
  method: z.enum(COMPARE_METHODS).default('auto'),
  baselineMask: grantIdSchema.optional(),
  followUpMask: grantIdSchema.optional(),
  label: z.int().min(1).optional(),
}).returning<ComparisonResponse>();

/** For the follow-up, the target's extension selects the format, and a directory selects DICOM. */
export const exportComparisonCall = defineCall('compare.export', {
  ...visits,
  target: grantIdSchema,
  transform: affineSchema,
  what: z.enum(['follow-up', 'difference', 'transform']),
}).returning<ExportResponse>();
