import { chmodSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { build as bundle } from 'vite';
import { MIN_NODE_MAJOR, checkNodeVersion } from '../node-version.mjs';
import { createCachingRequire } from './code-cache.mjs';
import { alias, listFilesUnder, resolveFromRoot, root } from './paths.mjs';

/** Inside the installation, because other users can write to a shared temporary directory. */
const CODE_CACHE = '.cache/code';
/** The thread entries that load enough code to gain from a cache. */
const CACHED_THREADS = ['batch-thread', 'job-thread', 'listen-thread'];

/**
 * `nameExpression` evaluates to the name of the cache. A desktop build has none, because writing
 * into it would invalidate its signature.
 */
const createCacheBanner = (nameExpression) => `if (!process.versions.electron) {
require = (${createCachingRequire})(require, require('node:path').join(__dirname, 'chunks'),
  [__dirname + '/${CODE_CACHE}/' + (${nameExpression}), process.version, process.arch].join('-'));
}`;

/** The bundler hoists imports above an entry's own code, so what must run first is in the banner. */
function createBanner({ isEntry, name }) {
  if (isEntry && CACHED_THREADS.includes(name)) return createCacheBanner(`'${name}'`);
  if (!isEntry || name !== 'midplane') return '';
  const commands = listFilesUnder('src-main/cli/commands').map((file) => path.parse(file).name);
  return `#!/usr/bin/env node
(${checkNodeVersion})(${MIN_NODE_MAJOR});
${createCacheBanner(`process.argv.find((word) => ${JSON.stringify(commands)}.includes(word)) ?? 'help'`)}`;
}

/** The packages that are loaded from node_modules at run time. All others are bundled. */
export function listExternalPackages() {
  const { dependencies } = JSON.parse(readFileSync(resolveFromRoot('package.json'), 'utf8'));
  return ['electron', ...Object.keys(dependencies)];
}

/** `entries` maps each output name to its source file. Dynamic imports stay lazy. */
export const createMainConfig = (entries) => ({
  root,
  configFile: false,
  logLevel: 'warn',
  resolve: { alias },
  ssr: { noExternal: true, external: listExternalPackages() },
  build: {
    ssr: true,
    target: `node${MIN_NODE_MAJOR}`,
    emptyOutDir: false,
    license: { fileName: 'bundled.json' },
    rolldownOptions: {
      input: entries,
      output: {
        format: 'cjs',
        banner: createBanner,
        dynamicImportInCjs: false,
        entryFileNames: '[name].cjs',
        chunkFileNames: 'chunks/[name]-[hash].cjs',
      },
    },
  },
});

/** Bundles each `NAME.entry.ts` of src-main to `dist/NAME.cjs`. */
export async function build() {
  const entries = listFilesUnder('src-main')
    .filter((file) => file.endsWith('.entry.ts'))
    .map((file) => [path.basename(file, '.entry.ts'), file]);
  for (const stale of ['chunks', CODE_CACHE]) {
    rmSync(resolveFromRoot('dist', stale), { recursive: true, force: true });
  }
  await bundle(createMainConfig(Object.fromEntries(entries)));
  chmodSync(resolveFromRoot('dist/midplane.cjs'), 0o755);
}
