import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import type { StoredReport } from '@shared/schemas/report';

/** How reports without `diagnostics` record a mirrored input. A study prefixes the scan's name. */
const MIRRORED_INPUT_TEXT = "It is a mirror image: the patient's left lies on the right.";

function migrateWarning(warning: Diagnostic): Diagnostic {
  if (!hasCode(warning, 'general.stored-text')) return warning;
  const { text } = warning.parameters;
  if (!text.endsWith(MIRRORED_INPUT_TEXT)) return warning;
  const file = text.slice(0, -MIRRORED_INPUT_TEXT.length).replace(/: $/, '');
  return createDiagnostic('formats.mirrored-input', file ? { file } : {});
}

/** Gives a code to the one uncoded warning that changes how a report is applied. */
export const migrateUncodedReport = (report: StoredReport): StoredReport => ({
  ...report,
  warnings: report.warnings.map(migrateWarning),
});
