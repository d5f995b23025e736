// A test-only build of the Electron shell for Electron 25 (Node 18, Chromium 114), for machines that
// cannot download the Electron release that ships. The shell and the page are transpiled and
// polyfilled, and the API runs unchanged in a child process on the current Node.
// Usage: node tests/window/electron-shell/build.mjs OUTPUT_DIRECTORY
import { copyFileSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build, mergeConfig } from 'vite';
import { createMainConfig } from '../../../scripts/build/main.mjs';
import { resolveFromRoot } from '../../../scripts/build/paths.mjs';
import { createRendererConfig } from '../../../scripts/build/renderer.mjs';

const outputDirectory = process.argv[2];
const outDir = path.join(outputDirectory, 'dist');
const getSiblingPath = (name) => path.join(import.meta.dirname, name);

const createPolyfillPlugin = (entrySuffix) => ({
  name: 'polyfills',
  transform: (code, id) =>
    id.endsWith(entrySuffix) ? `import 'core-js/stable/index.js';\n${code}` : undefined,
});

rmSync(outputDirectory, { recursive: true, force: true });
mkdirSync(outDir, { recursive: true });
copyFileSync(resolveFromRoot('package.json'), path.join(outputDirectory, 'package.json'));
for (const shared of ['assets', 'dist/job-thread.cjs']) {
  symlinkSync(resolveFromRoot(shared), path.join(outputDirectory, shared));
}

await build(
  mergeConfig(createMainConfig({ 'api-server': getSiblingPath('api-server.ts') }), {
    logLevel: 'error',
    build: { outDir },
  }),
);

// Electron 25 has `File.path` instead of `webUtils`.
const WEB_UTILS_POLYFILL =
  "require('electron').webUtils = { getPathForFile: (file) => file.path };";
const preload = readFileSync(resolveFromRoot('dist/preload.cjs'), 'utf8');
writeFileSync(path.join(outDir, 'preload.cjs'), `${WEB_UTILS_POLYFILL}\n${preload}`);

const shellEntries = { desktop: resolveFromRoot('src-main/desktop/desktop.entry.ts') };
await build(
  mergeConfig(createMainConfig(shellEntries), {
    plugins: [createPolyfillPlugin('desktop.entry.ts')],
    resolve: { alias: { '../api/app': getSiblingPath('api-proxy.ts') } },
    build: { outDir, target: 'node18' },
  }),
);

await build(
  mergeConfig(createRendererConfig('chrome114'), {
    plugins: [createPolyfillPlugin('src-renderer/main.ts')],
    build: { outDir: path.join(outDir, 'renderer') },
  }),
);
