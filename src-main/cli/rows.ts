import { escapeControlCharacters, escapeLines } from '@shared/control-characters';
import type { Diagnostic } from '@shared/diagnostics/diagnostic';
import { formatDiagnostic } from '@shared/diagnostics/format';
import type { Quality } from '@shared/diagnostics/quality';

// Human-readable results: labelled lines, with their values aligned in one column.

/** Escapes every string in `value`, including those of nested diagnostics. */
function escapeStrings(value: unknown): unknown {
  if (typeof value === 'string') return escapeControlCharacters(value);
  if (Array.isArray(value)) return value.map(escapeStrings);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [key, escapeStrings(child)]),
  );
}

/** Text that is safe to print. Only a diagnostic's template, not its parameters, can start a line. */
export const formatForTerminal = (message: Diagnostic | string): string =>
  typeof message === 'string'
    ? escapeControlCharacters(message)
    : escapeLines(formatDiagnostic(escapeStrings(message) as Diagnostic, { frontEnd: 'cli' }));

/** A row with no value is left out. */
export type LabelledRow = readonly [label: string, value: string | false | undefined];

export function formatRows(rows: readonly LabelledRow[]): string {
  const visibleRows = rows.filter(([, value]) => value);
  const width = Math.max(...visibleRows.map(([label]) => label.length)) + 2;
  return visibleRows
    .map(([label, value]) => escapeControlCharacters(label.padEnd(width) + value))
    .join('\n');
}

/** A line for each value, under one label. */
export const createLabelledRows = (
  label: string,
  values: readonly (Diagnostic | string | undefined)[],
): LabelledRow[] =>
  values
    .filter(Boolean)
    .map((value, i) => [i === 0 ? label : '', value && formatForTerminal(value)]);

export const createQualityRows = ({ verdict, reasons }: Quality): LabelledRow[] =>
  createLabelledRows('Verdict', [verdict, ...reasons]);

export const createOutputRows = (...files: (string | undefined)[]): LabelledRow[] =>
  createLabelledRows('Wrote', files);

/** As `toFixed`, but a value that rounds to zero has no minus sign. */
export const formatFixed = (value: number, digits: number): string =>
  Number(value.toFixed(digits)).toFixed(digits);

export const formatNumberList = (
  values: readonly number[],
  digits: number,
  separator = ', ',
): string => values.map((value) => formatFixed(value, digits)).join(separator);

export const formatSigned = (value: number, digits = 2): string =>
  formatFixed(value, digits).replace(/^(?!-)/, '+');
