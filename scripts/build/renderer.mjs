import vue from '@vitejs/plugin-vue';
import { build as bundle } from 'vite';
import { alias, resolveFromRoot } from './paths.mjs';

/** The browser host's users. Electron 46 contains Chromium 160. */
const BROWSER_TARGETS = ['chrome156', 'firefox153', 'safari26'];

export const createRendererConfig = (target = BROWSER_TARGETS) => ({
  root: resolveFromRoot('src-renderer'),
  base: './',
  configFile: false,
  logLevel: 'warn',
  plugins: [vue()],
  resolve: { alias },
  build: {
    target,
    outDir: resolveFromRoot('dist/renderer'),
    emptyOutDir: true,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 2000,
    license: { fileName: 'bundled.json' },
  },
});

export async function build() {
  await bundle(createRendererConfig());
}
