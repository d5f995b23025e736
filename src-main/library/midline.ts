import { z } from 'zod';
import { parseOrThrow, planeSchema } from '@shared/api/values';
import type { WithDiagnosticText } from '@shared/diagnostics/serialize';
import type { Grid } from '@shared/geometry/grid';
import type { Plane } from '@shared/geometry/plane';
import type { MidlineResult } from '@shared/results/midline-result';
import type { Progress } from '@shared/progress';
import type { Volume } from '../core/volume/volume';
import { toInternalScan, toPublicResult, type PublicScan } from './public-scan';

export interface FindMidlineOptions {
  /** A plane to trace from, instead of the one that `findPlane` would find. */
  readonly plane?: Plane;
  readonly progress?: Progress;
}

export interface FoundMidline extends WithDiagnosticText<MidlineResult> {
  /** 1 left of the midline and 2 right of it, on the scan's grid or on another in its world. */
  sides(grid?: Grid): Volume<'world', Uint8Array>;
}

const midlineOptions = z.strictObject({ plane: planeSchema.optional() });

/** The curved midline, its shift from the falx line with a verdict on that, and the commissures. */
export async function findMidline(
  publicScan: PublicScan,
  { progress, ...options }: FindMidlineOptions = {},
): Promise<FoundMidline> {
  const scan = toInternalScan(publicScan);
  const start = parseOrThrow(midlineOptions, options).plane;
  const alignment = start && ({ plane: start, quality: { verdict: 'ok', reasons: [] } } as const);
  const { measureScanMidline, addCommissures } = await import('../workflows/midline/midline');
  const { createSideLabels } = await import('../core/midline/side-labels');
  const found = await measureScanMidline(scan, alignment, progress);
  const result = await addCommissures(scan, found);
  return {
    ...toPublicResult(result),
    sides: (grid = scan.volume) => createSideLabels(grid, found),
  };
}
