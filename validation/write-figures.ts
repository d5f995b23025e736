import { GENERATED } from './figures';
import { replacePart, formatMarkdown } from './manual';

/** Brings the manual's and the README's figures up to date with the stored results. */
export async function writeFigures(): Promise<void> {
  for (const [page, name, text] of GENERATED) replacePart(page, name, await formatMarkdown(text()));
}
