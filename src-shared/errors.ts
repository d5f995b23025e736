import { createDiagnostic, withFile, type Diagnostic } from './diagnostics/diagnostic';
import { formatDiagnostic, formatMessage } from './diagnostics/format';

/** An expected failure. `message` is the library's text; other front ends format `diagnostic`. */
export abstract class DiagnosticError extends Error {
  readonly diagnostic: Diagnostic;

  constructor(diagnostic: Diagnostic) {
    super(formatDiagnostic(diagnostic));
    this.diagnostic = diagnostic;
  }
}

/** Input that cannot be processed. The message names the file, the cause and what to do. */
export class InputError extends DiagnosticError {
  override readonly name = 'InputError';
  /** Undefined where the code has data but no path; `withFileContext` then sets it. */
  readonly file: string | undefined;
  readonly problem: string;
  readonly remedy: string;

  constructor(diagnostic: Diagnostic) {
    super(diagnostic);
    const text = formatMessage(diagnostic);
    this.file = diagnostic.parameters.file;
    this.problem = typeof text === 'string' ? text : text.problem;
    this.remedy = typeof text === 'string' ? '' : text.remedy;
  }
}

/** Arguments that are invalid regardless of the files' contents. */
export class UsageError extends DiagnosticError {
  override readonly name = 'UsageError';
}

export class CancelledError extends DiagnosticError {
  override readonly name = 'Cancelled';

  constructor() {
    super(createDiagnostic('general.cancelled'));
  }
}

/** Runs `action`, and sets `file` on any `InputError` that has none. */
export async function withFileContext<T>(file: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof InputError) || error.file !== undefined) throw error;
    throw new InputError(withFile(error.diagnostic, file));
  }
}

export const getErrorMessage = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** The diagnostic of any thrown value. An unexpected exception gives `general.internal-error`. */
export const getErrorDiagnostic = (error: unknown): Diagnostic =>
  error instanceof DiagnosticError
    ? error.diagnostic
    : createDiagnostic('general.internal-error', { detail: getErrorMessage(error) });

export const createOutOfMemoryError = (): InputError =>
  new InputError(createDiagnostic('general.out-of-memory'));
