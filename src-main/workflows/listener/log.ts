import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { formatDiagnostic } from '@shared/diagnostics/format';
import { getErrorDiagnostic } from '@shared/errors';
import { getSystemErrorCode } from '../../io/bytes/file-errors';

export type ListenerLog = (event: Diagnostic, studyKey?: string) => void;

/** One line without any identifying parameter. A caller's AE title cannot add control characters. */
export function formatLogLine(event: Diagnostic, studyKey?: string): string {
  const text = formatDiagnostic(event, { frontEnd: 'cli', hidePatientDetails: true });
  return `${studyKey ? `Study ${studyKey}: ` : ''}${text}`.replace(/\p{Cc}/gu, ' ');
}

/** The message of an unexpected error is hidden in the log, so its system code is used if it has one. */
export function getFailureCause(error: unknown): Diagnostic {
  const errorCode = getSystemErrorCode(error);
  if (errorCode) return createDiagnostic('listener.system-error', { errorCode });
  return getErrorDiagnostic(error);
}
