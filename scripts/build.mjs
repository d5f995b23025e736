// Builds whatever is out of date. `node scripts/build.mjs kernels main` builds those parts alone.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { listFilesUnder, resolveFromRoot } from './build/paths.mjs';

const PARTS = {
  kernels: {
    sources: ['src-main/kernels/assembly'],
    output: 'src-main/kernels/generated/module.ts',
  },
  main: { sources: ['src-main', 'src-shared'], output: 'dist/midplane.cjs' },
  renderer: { sources: ['src-renderer', 'src-shared'], output: 'dist/renderer/index.html' },
  notices: {
    sources: ['src-main', 'src-renderer', 'src-shared', 'assets/licences'],
    output: 'dist/THIRD-PARTY-NOTICES.txt',
  },
  types: { sources: ['src-main', 'src-shared'], output: 'dist/types' },
};
/** The library's type declarations are slow to build, and only a packed copy needs them. */
const DEFAULT_PARTS = Object.keys(PARTS).filter((part) => part !== 'types');

function hashSources(directories) {
  const hash = createHash('sha1').update(readFileSync(resolveFromRoot('package.json')));
  for (const file of [...directories, 'scripts/build'].flatMap(listFilesUnder)) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

const requestedParts = process.argv.length > 2 ? process.argv.slice(2) : DEFAULT_PARTS;
mkdirSync(resolveFromRoot('dist/.cache'), { recursive: true });
for (const part of requestedParts) {
  const { sources, output } = PARTS[part];
  const stamp = resolveFromRoot('dist/.cache', part);
  const current = hashSources(sources);
  const isBuilt = existsSync(resolveFromRoot(output)) && existsSync(stamp);
  if (isBuilt && readFileSync(stamp, 'utf8') === current) continue;
  console.error(`Building the ${part === 'main' ? 'command and main process' : part}…`);
  const { build } = await import(`./build/${part}.mjs`);
  await build();
  writeFileSync(stamp, current);
}
