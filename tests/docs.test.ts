import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { COMMAND, createTemporaryDirectory } from './support/command';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].map((page) => ({ page, text: readFileSync(page, 'utf8') }));

const extractShellBlocks = (text) =>
  [...text.matchAll(/^```sh\n(.*?)^```/gms)].map(([, lines]) => lines);
const extractAnchors = (text) =>
  [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

it.each(PAGES.filter(({ text }) => extractShellBlocks(text).length > 0))(
  'runs the commands of $page',
  ({ text }) => {
    const getPath = createTemporaryDirectory();
    copyFileSync('assets/sample.nii.gz', getPath('head.nii.gz'));
    const script = ['midplane() { "$NODE" "$COMMAND" "$@"; }', ...extractShellBlocks(text)].join(
      '\n',
    );
    const env = { ...process.env, NODE: process.execPath, COMMAND };
    const run = spawnSync('sh', ['-exc', script], { cwd: getPath(), env, encoding: 'utf8' });
    expect(run.status, run.stderr).toBe(0);
  },
);

it.each(PAGES)('has no broken link in $page', ({ page, text }) => {
  const links = [...text.matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) => link);
  const broken = links.filter((link) => {
    const [name, anchor] = link.split('#');
    const target = name ? path.join(path.dirname(page), name) : page;
    if (!existsSync(target)) return true;
    return anchor && !extractAnchors(readFileSync(target, 'utf8')).includes(anchor);
  });
  expect(broken).toEqual([]);
});
