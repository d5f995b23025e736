import { hasCode, type Diagnostic, type DiagnosticCode } from '@shared/diagnostics/diagnostic';
import { CancelledError, getErrorDiagnostic } from '@shared/errors';
import { shallowRef } from 'vue';

/** A notice holds diagnostics, so that its text follows "Hide patient details". */
export interface Notice {
  readonly kind: 'done' | 'warning' | 'error';
  readonly diagnostics: readonly Diagnostic[];
  /** Equal for notices with the same content. */
  readonly key: string;
}

const DONE_TIMEOUT_MS = 5000;

/** These report lost or incomplete work, so they stay when another study is shown. */
const PERSISTENT_CODES: readonly DiagnosticCode[] = [
  'window.review-not-saved',
  'window.review-conflict',
  'window.send-stopped',
];

export const notices = shallowRef<readonly Notice[]>([]);

function dismissMatching(predicate: (notice: Notice) => boolean): void {
  notices.value = notices.value.filter((notice) => !predicate(notice));
}

export const dismissNotice = (notice: Notice): void => dismissMatching((other) => other === notice);

export const dismissByCode = (code: DiagnosticCode): void =>
  dismissMatching(({ diagnostics }) => hasCode(diagnostics[0], code));

/** Removes the warnings and errors that would be read as being about the next study. */
export const dismissStudyNotices = (): void =>
  dismissMatching(
    ({ kind, diagnostics }) => kind !== 'done' && !hasCode(diagnostics[0], ...PERSISTENT_CODES),
  );

/** Shows the diagnostics as one notice. Without diagnostics it does nothing. */
function addNotice(kind: Notice['kind'], diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const notice = { kind, diagnostics, key: JSON.stringify(diagnostics) };
  notices.value = [...notices.value.filter(({ key }) => key !== notice.key), notice];
  if (kind === 'done') setTimeout(() => dismissNotice(notice), DONE_TIMEOUT_MS);
}

export const showSuccess = (...diagnostics: Diagnostic[]): void => addNotice('done', diagnostics);
export const showWarning = (...diagnostics: Diagnostic[]): void =>
  addNotice('warning', diagnostics);
export const showError = (...diagnostics: Diagnostic[]): void => addNotice('error', diagnostics);

/** Shows a thrown value, unless it is a cancellation. */
export function notifyError(error: unknown): void {
  if (!(error instanceof CancelledError)) showError(getErrorDiagnostic(error));
}
