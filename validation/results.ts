// The experiments' full tables, as `npm run validate -- --write` last stored them.
import { readFileSync } from 'node:fs';

export const getResultPath = (experiment: string): string => `validation/results/${experiment}.md`;

/** Returns the cell whose row label and column label begin with these prefixes. */
export type TableLookup = (row: string, column: string) => string;

const parseRow = (line: string): string[] =>
  line
    .split('|')
    .slice(1, -1)
    .map((cell) => cell.replaceAll('**', '').trim());

/** The first table of `file` after the line `heading`. A lookup of a missing cell throws. */
export function readTableAfter(file: string, heading: string): TableLookup {
  const [, after = ''] = readFileSync(file, 'utf8').split(`${heading}\n`);
  const [columns = [], , ...rows] = (/^(\|.*\n)+/m.exec(after)?.[0] ?? '')
    .trim()
    .split('\n')
    .map(parseRow);
  const findIndex = (names: readonly string[], prefix: string): number =>
    names.includes(prefix)
      ? names.indexOf(prefix)
      : names.findIndex((name) => name.startsWith(prefix));
  return (row, column) => {
    const labels = rows.map((cells) => cells.slice(0, 2).join(', '));
    const cell = rows[findIndex(labels, row)]?.[findIndex(columns, column)];
    if (cell === undefined) throw new Error(`${file}: "${heading}" has no ${row}, ${column}.`);
    return cell;
  };
}

export const readResultTable = (experiment: string, title: string): TableLookup =>
  readTableAfter(getResultPath(experiment), `### ${title}`);
