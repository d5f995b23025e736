import { expect } from 'vitest';

/** Matches a diagnostic that has this code, and at least these parameters. */
export const matchDiagnostic = (code: string, parameters = {}) =>
  expect.objectContaining({ code, parameters: expect.objectContaining(parameters) });

/** For `toThrow`: matches an error with such a diagnostic. */
export const matchError = (code: string, parameters = {}) =>
  expect.objectContaining({ diagnostic: matchDiagnostic(code, parameters) });
