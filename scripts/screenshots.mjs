// Makes the pictures in docs/images again. `node scripts/screenshots.mjs align` makes only those
// of scripts/screenshots/align.shots.ts.
import { spawnSync } from 'node:child_process';
import { resolveFromRoot } from './build/paths.mjs';

function run(script, ...args) {
  const options = { cwd: resolveFromRoot('.'), stdio: 'inherit' };
  const { status } = spawnSync(process.execPath, [resolveFromRoot(script), ...args], options);
  if (status !== 0) process.exit(status ?? 1);
}

run('scripts/build.mjs');
run(
  'node_modules/@playwright/test/cli.js',
  'test',
  '--config=scripts/screenshots/playwright.config.ts',
  ...process.argv.slice(2).map((name) => `${name}.shots.ts`),
);
