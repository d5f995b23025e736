// Runs one of the project's TypeScript programs: node scripts/run-typescript.mjs FILE [ARGUMENTS]
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { alias, resolveFromRoot, root } from './build/paths.mjs';
import { ensureReady } from './ready.mjs';

const [file] = process.argv.splice(2, 1);
await ensureReady(['kernels', 'main']);
const { build } = await import('vite');
const outDir = resolveFromRoot('dist/.cache', file.replaceAll(/\W/g, '-'));
await build({
  root,
  configFile: false,
  logLevel: 'warn',
  resolve: { alias },
  ssr: {
    noExternal: true,
    external: (await import('./build/main.mjs'))
      .listExternalPackages()
      .concat('@playwright/test', 'prettier'),
  },
  build: {
    ssr: path.resolve(root, file),
    outDir,
    rolldownOptions: {
      output: { format: 'cjs', entryFileNames: 'main.cjs', chunkFileNames: '[name]-[hash].cjs' },
    },
  },
});
await import(pathToFileURL(path.join(outDir, 'main.cjs')).href);
