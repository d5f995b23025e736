// Each function does what its command does, and returns what `--json` prints.
import { z } from 'zod';
import { parseOrThrow } from '@shared/api/values';
import { serializeDiagnostics, type WithDiagnosticText } from '@shared/diagnostics/serialize';
import type { Progress } from '@shared/progress';
import type { Comparison } from '@shared/results/comparison';
import {
  averageOptionsSchema,
  axesOptionsSchema,
  organSourceSchema,
  type AverageOptions,
  type AxesOptions,
  type OrganSource,
} from '@shared/schemas/body-options';
import { compareOptionsSchema, type CompareOptions } from '@shared/schemas/compare-options';
import type { AverageReport } from '../workflows/body/average';
import type { AxesReport } from '../workflows/body/axes';
import { parseLibraryOptions } from './options';

type WithProgress<Options> = Options & { readonly progress?: Progress };

/** Registers a follow-up scan to its baseline, as `midplane compare` does. */
export async function compareScans(
  baseline: string,
  followUp: string,
  options: WithProgress<CompareOptions> = {},
): Promise<WithDiagnosticText<Comparison>> {
  const [parsed, progress] = parseLibraryOptions(compareOptionsSchema.shape, options);
  const { compareScanFiles } = await import('../workflows/compare/compare');
  return serializeDiagnostics(await compareScanFiles(baseline, followUp, parsed, progress));
}

/** Computes the body coordinates of an organ or a bone, as `midplane axes` does. */
export async function measureAxes(
  input: string,
  options: WithProgress<AxesOptions> = {},
): Promise<WithDiagnosticText<AxesReport>> {
  const [parsed, progress] = parseLibraryOptions(axesOptionsSchema.shape, options);
  const { measureAxesFile } = await import('../workflows/body/axes');
  return serializeDiagnostics(await measureAxesFile(input, parsed, progress));
}

/** Scales several organs to one size and writes their mean, as `midplane average` does. */
export async function averageOrgans(
  organs: readonly (string | OrganSource)[],
  output: string,
  options: WithProgress<AverageOptions> = {},
): Promise<WithDiagnosticText<AverageReport>> {
  const sources = parseOrThrow(
    z.array(organSourceSchema).min(1),
    organs.map((organ) => (typeof organ === 'string' ? { input: organ } : organ)),
  );
  const [parsed, progress] = parseLibraryOptions(averageOptionsSchema.shape, options);
  const { averageOrganFiles } = await import('../workflows/body/average');
  return serializeDiagnostics(await averageOrganFiles(sources, output, parsed, progress));
}
