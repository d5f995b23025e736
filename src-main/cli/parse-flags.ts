import type { z } from 'zod';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { UsageError } from '@shared/errors';

/** Validates the flags that `schema` has a field for, and drops the others. */
export async function parseFlags<Schema extends z.ZodObject>(
  schema: Schema,
  flags: object,
): Promise<z.infer<Schema>> {
  // The validator is loaded only now, so that --help does not wait for it.
  const { parseOrThrow } = await import('@shared/api/values');
  const entries = Object.entries(flags).filter(([name]) => name in schema.shape);
  return parseOrThrow(schema as z.ZodType, Object.fromEntries(entries)) as z.infer<Schema>;
}

export const createMissingFlagError = (flag: string, requiredFlag: string): UsageError =>
  new UsageError(createDiagnostic('cli.flag-requires-flag', { flag, requiredFlag }));
