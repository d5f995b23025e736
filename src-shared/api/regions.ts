import { z } from 'zod';
import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Grid } from '../geometry/grid';
import type { RegionResult } from '../results/region-result';
import { brainSourceFields } from './brain';
import { defineCall, grantIdSchema } from './contract';

/** `labels` and `lesion` are the scans that the command's options of those names give. */
const requestFields = {
  ...brainSourceFields,
  labels: grantIdSchema.optional(),
  lesion: grantIdSchema.optional(),
};

export interface RegionsResponse {
  readonly result: RegionResult;
  /** The label map, on a grid no finer than 1 mm. A failed result has none. */
  readonly labels?: Grid & { readonly data: Uint16Array };
  readonly warnings: readonly Diagnostic[];
}

export const measureRegionsCall = defineCall(
  'regions.measure',
  requestFields,
).returning<RegionsResponse>();

/** Writes the label map or the CSV table, and returns the warnings to display. */
export const exportRegionsCall = defineCall('regions.export', {
  ...requestFields,
  product: z.enum(['labels', 'table']),
  target: grantIdSchema,
}).returning<readonly Diagnostic[]>();
