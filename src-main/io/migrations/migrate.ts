import { z } from 'zod';
import { isJsonObject, type JsonObject } from '../bytes/json-file';

/** `steps[n]` converts a document of version n to version n + 1. It need not set `version`. */
export type MigrationSteps = Readonly<
  Partial<Record<number, (document: JsonObject) => JsonObject>>
>;

/** Leaves a document of an unknown version unchanged, for its schema to reject. */
function applyMigrations(document: unknown, steps: MigrationSteps): unknown {
  if (!isJsonObject(document) || typeof document.version !== 'number') return document;
  const step = steps[document.version];
  if (!step) return document;
  return applyMigrations({ ...step(document), version: document.version + 1 }, steps);
}

/** A schema that accepts every released version of a format, and outputs the current one. */
export const withMigrations = <Content>(
  currentSchema: z.ZodType<Content>,
  steps: MigrationSteps,
): z.ZodType<Content> =>
  z.preprocess((document) => applyMigrations(document, steps), currentSchema);
