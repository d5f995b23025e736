import type { z } from 'zod';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import type { ResultContent } from '@shared/diagnostics/messages/results';
import { InputError } from '@shared/errors';

/** Zod's own message for a wrong type does not show the value. */
function describeTypeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'invalid_type') return undefined;
  if (issue.input === undefined) return 'it is missing';
  return `expected ${issue.expected}, found ${JSON.stringify(issue.input).slice(0, 30)}`;
}

/** Validates JSON from `file`. The error names the first invalid field. */
export function parseResultFields<Fields>(
  file: string,
  content: ResultContent,
  schema: z.ZodType<Fields>,
  value: unknown,
): Fields {
  const { data, error } = schema.safeParse(value, { error: describeTypeIssue });
  if (!error) return data;
  const [{ path, message: detail }] = error.issues;
  const field = path.join('.');
  throw new InputError(createDiagnostic('results.invalid-field', { file, content, field, detail }));
}
