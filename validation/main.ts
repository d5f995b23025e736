// npm run validate -- [NAME...] [--write]; with --figures alone, it only updates the manual.
import { writeFileSync } from 'node:fs';
import { formatMarkdownTable, runParts } from './manual';
import { renderPlotSvg } from './plot';
import { getResultPath } from './results';
import type { Experiment, Section } from './section';
import { writeFigures } from './write-figures';

function formatSection({ title, method, columns, rows, plot }: Section, write: boolean): string {
  const text = `### ${title}\n\n${method}\n\n${formatMarkdownTable(columns, rows)}\n`;
  if (!plot || !write) return text;
  writeFileSync(`validation/results/${plot.name}.svg`, renderPlotSvg(plot));
  return `${text}![${plot.yLabel} against ${plot.xLabel}](${plot.name}.svg)\n\n`;
}

const experiments = import.meta.glob<{ default: Experiment }>('./*.experiment.ts');

async function main(): Promise<void> {
  if (process.argv.includes('--figures')) return writeFigures();
  const store = (name: string, markdown: string): void =>
    writeFileSync(getResultPath(name), markdown);
  await runParts(store, experiments, async (experiment, write) =>
    (await experiment()).map((section) => formatSection(section, write)).join(''),
  );
  if (process.argv.includes('--write')) await writeFigures();
}

void main();
