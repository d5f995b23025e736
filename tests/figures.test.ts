import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { GENERATED } from '../validation/figures';
import { formatMarkdown } from '../validation/manual';

it.each(GENERATED)(
  'keeps the figures in %s equal to the stored results',
  async (page, name, text) => {
    expect(readFileSync(page, 'utf8')).toContain(
      `<!-- ${name} -->\n\n${await formatMarkdown(text())}\n<!-- /${name} -->`,
    );
  },
);
