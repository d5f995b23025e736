import { z } from 'zod';
import { parseOrThrow } from '@shared/api/values';
import { CancelledError } from '@shared/errors';
import { ignoreProgress, type Progress } from '@shared/progress';

// Library options are validated like flags, so that a misspelt one is an error.

export const pathSchema = z.string().min(1);

/** Validates the options against `fields`, and returns them with the progress callback. */
export function parseLibraryOptions<Shape extends z.ZodRawShape>(
  fields: Shape,
  { progress = ignoreProgress, ...options }: { readonly progress?: Progress },
): [Partial<z.output<z.ZodObject<Shape>>>, Progress] {
  const schema = z.strictObject(fields).partial();
  return [parseOrThrow(schema, options) as Partial<z.output<z.ZodObject<Shape>>>, progress];
}

/** A study continues after any error but `CancelledError`, while a caller's callback may throw anything. */
export async function runCancellable<Result>(
  progress: Progress,
  action: (progress: Progress) => Promise<Result>,
): Promise<Result> {
  const thrownValues: unknown[] = [];
  try {
    return await action((step, fraction) => {
      try {
        progress(step, fraction);
      } catch (thrownValue) {
        thrownValues.push(thrownValue);
        throw new CancelledError();
      }
    });
  } catch (error) {
    throw thrownValues.length > 0 ? thrownValues[0] : error;
  }
}
