import { DIMSE_STATUS, isTransientStatus, isWarningStatus } from '@shared/archive/statuses';
import { createDiagnostic, type Diagnostic } from '@shared/diagnostics/diagnostic';

/** The result of sending one object. */
export type StoreOutcome = (
  | { readonly stored: true; readonly diagnostic?: Diagnostic }
  | { readonly stored: false; readonly diagnostic: Diagnostic; readonly transient: boolean }
) & {
  /** The response is ambiguous. A search decides, and `stored` applies only if none is possible. */
  readonly needsVerification?: boolean;
};

export const UNCONFIRMED_OUTCOME = {
  stored: false,
  diagnostic: createDiagnostic('archive.store-unconfirmed'),
  transient: true,
} satisfies StoreOutcome;

/** For a C-STORE status, or a STOW-RS warning reason. */
export function toStoreOutcome(status: number, comment?: string): StoreOutcome {
  if (status === DIMSE_STATUS.success) return { stored: true };
  const diagnostic = createDiagnostic('archive.status', { status, comment });
  // The object that has this UID may belong to another series.
  if (status === DIMSE_STATUS.duplicate || status === DIMSE_STATUS.alreadyExists) {
    return { stored: true, diagnostic, needsVerification: true };
  }
  const transient = isTransientStatus(status);
  if (isWarningStatus(status) && !transient) return { stored: true, diagnostic };
  return { stored: false, diagnostic, transient };
}
