import { MESSAGE_CATALOG } from './catalog';
import type { MessageDefinition, Severity } from './definition';

type Catalog = typeof MESSAGE_CATALOG;
export type DiagnosticCode = keyof Catalog;

/** Every code also accepts `file`, the path or series name that the diagnostic is about. */
export type DiagnosticParameters<Code extends DiagnosticCode> =
  Catalog[Code] extends MessageDefinition<infer Parameters>
    ? Readonly<Parameters> & { readonly file?: string }
    : never;

/** A warning, a reason for a verdict or an error, as JSON data. `formatDiagnostic` gives its text. */
export interface Diagnostic<Code extends DiagnosticCode = DiagnosticCode> {
  readonly code: Code;
  readonly severity: Severity;
  readonly parameters: { readonly file?: string; readonly [name: string]: unknown };
}

/** The parameters may be omitted where the code requires none. */
export type ParametersArgument<Code extends DiagnosticCode> =
  object extends DiagnosticParameters<Code>
    ? [parameters?: DiagnosticParameters<Code>]
    : [parameters: DiagnosticParameters<Code>];

export function createDiagnostic<Code extends DiagnosticCode>(
  code: Code,
  ...[parameters]: ParametersArgument<Code>
): Diagnostic<Code> {
  return { code, severity: MESSAGE_CATALOG[code].severity, parameters: { ...parameters } };
}

export function hasCode<Code extends DiagnosticCode>(
  diagnostic: Diagnostic | undefined,
  ...codes: readonly Code[]
): diagnostic is Diagnostic<Code> & { readonly parameters: DiagnosticParameters<Code> } {
  return codes.some((code) => code === diagnostic?.code);
}

export function withSeverity(diagnostic: Diagnostic, severity: Severity): Diagnostic {
  return { ...diagnostic, severity };
}

/** Sets `file`, unless the diagnostic already has one. */
export function withFile(diagnostic: Diagnostic, file: string): Diagnostic {
  if (diagnostic.parameters.file !== undefined) return diagnostic;
  return { ...diagnostic, parameters: { ...diagnostic.parameters, file } };
}

/** Equal for diagnostics with the same code and parameters. */
export const getDiagnosticKey = (diagnostic: Diagnostic): string =>
  JSON.stringify([diagnostic.code, diagnostic.parameters]);

/** Keeps one of each group with the same code and parameters. */
export function deduplicateDiagnostics(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return [...new Map(diagnostics.map((entry) => [getDiagnosticKey(entry), entry])).values()];
}

/** The diagnostics that are not in `excluded`, by code and parameters. */
export function excludeDiagnostics(
  diagnostics: readonly Diagnostic[],
  excluded: readonly Diagnostic[],
): Diagnostic[] {
  const excludedKeys = new Set(excluded.map(getDiagnosticKey));
  return diagnostics.filter((entry) => !excludedKeys.has(getDiagnosticKey(entry)));
}
