// Writes measured figures into the manual, each part between a pair of marker comments.
import { readFileSync, writeFileSync } from 'node:fs';
import { format } from 'prettier';

export type Cell = string | number;

export const formatMarkdownTable = (
  columns: readonly string[],
  rows: readonly (readonly Cell[])[],
): string =>
  [columns, columns.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |\n`).join('');

export const formatMarkdown = (markdown: string): Promise<string> =>
  format(markdown, { parser: 'markdown', printWidth: 100, proseWrap: 'always' });

export function replacePart(page: string, name: string, markdown: string): void {
  const startMarker = `<!-- ${name} -->`;
  const endMarker = `<!-- /${name} -->`;
  const text = readFileSync(page, 'utf8');
  const from = text.indexOf(startMarker);
  const to = text.indexOf(endMarker);
  if (from < 0 || to < from)
    throw new Error(`${page} needs the lines ${startMarker} and ${endMarker}.`);
  writeFileSync(page, `${text.slice(0, from)}${startMarker}\n\n${markdown}\n${text.slice(to)}`);
}

/**
 * Runs the parts named on the command line, or all of them, and prints what each returns.
 * With `--write`, that is also given to `store`.
 */
export async function runParts<Part>(
  store: (name: string, markdown: string) => void,
  modules: Record<string, () => Promise<{ default: Part }>>,
  run: (part: Part, write: boolean) => Promise<string>,
): Promise<void> {
  const write = process.argv.includes('--write');
  const loaders = new Map(
    Object.entries(modules).map(([file, load]) => [file.split(/[./]/)[2], load]),
  );
  const requestedNames = process.argv.slice(2).filter((argument) => argument !== '--write');
  for (const name of requestedNames.length > 0 ? requestedNames : loaders.keys()) {
    const load = loaders.get(name);
    if (!load)
      throw new Error(`There is no ${name}. Choose from ${[...loaders.keys()].join(', ')}.`);
    console.error(`Running ${name}…`);
    const markdown = await formatMarkdown(await run((await load()).default, write));
    console.log(markdown);
    if (write && markdown.trim()) store(name, markdown);
  }
}
