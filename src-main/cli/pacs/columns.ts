import { escapeControlCharacters } from '@shared/control-characters';

type Cell = string | number | undefined;

/** A table with one line for each row; line breaks in cells become spaces. */
export function formatColumns(
  headings: readonly string[],
  rows: readonly (readonly Cell[])[],
): string {
  const lines = [headings, ...rows].map((row) =>
    row.map((cell) => escapeControlCharacters(String(cell ?? '').replace(/\s/g, ' '))),
  );
  const widths = headings.map((_, column) =>
    lines.reduce((maxWidth, line) => Math.max(maxWidth, line[column].length), 0),
  );
  const padded = lines.map((line) => line.map((cell, column) => cell.padEnd(widths[column])));
  return padded.map((line) => line.join('  ').trimEnd()).join('\n');
}
