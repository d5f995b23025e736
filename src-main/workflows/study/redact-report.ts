import { HIDDEN_TEXT, redactParameters } from '@shared/diagnostics/format';
import { isDiagnostic } from '@shared/diagnostics/serialize';
import type { StudyReport } from '@shared/results/study-report';

/** The report without its input and output paths, and its diagnostics' identifying parameters. */
export const redactStudyReport = (report: StudyReport): StudyReport =>
  JSON.parse(JSON.stringify({ ...report, output: report.output && '.' }), (key, value: unknown) => {
    if (key === 'input' && typeof value === 'string') return HIDDEN_TEXT;
    return isDiagnostic(value) ? { ...value, parameters: redactParameters(value) } : value;
  }) as StudyReport;
