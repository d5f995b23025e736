import { serializeDiagnostics, type WithDiagnosticText } from '@shared/diagnostics/serialize';
import type { Progress } from '@shared/progress';
import type { RegionOptions } from '@shared/schemas/region-options';
import type { RegionReport } from '../workflows/regions/regions';

export type { DarkerTerritory, RegionResult, RegionRow } from '@shared/results/region-result';

/** Measures each region on the left and the right, as `midplane regions` does. */
export async function measureRegions(
  input: string,
  { progress, ...options }: RegionOptions & { readonly progress?: Progress } = {},
): Promise<WithDiagnosticText<RegionReport>> {
  const { measureRegionsFile } = await import('../workflows/regions/regions');
  return serializeDiagnostics(await measureRegionsFile(input, options, progress));
}
