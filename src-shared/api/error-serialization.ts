import {
  CancelledError,
  InputError,
  UsageError,
  getErrorDiagnostic,
  getErrorMessage,
} from '../errors';
import type { SerializedError } from './wire';

/** An error as plain data, to cross a thread or reach the window. */
export function serializeError(error: unknown): SerializedError {
  const message = getErrorMessage(error);
  const diagnostic = getErrorDiagnostic(error);
  if (error instanceof InputError) return { kind: 'input', message, diagnostic };
  if (error instanceof UsageError) return { kind: 'usage', message, diagnostic };
  return { kind: error instanceof CancelledError ? 'cancelled' : 'fault', message };
}

export function deserializeError({ kind, message, diagnostic }: SerializedError): Error {
  if (kind === 'cancelled') return new CancelledError();
  if (!diagnostic) return new Error(message);
  return kind === 'usage' ? new UsageError(diagnostic) : new InputError(diagnostic);
}
