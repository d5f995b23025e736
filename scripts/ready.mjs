// Lets `npm start` and `npm test` work on a fresh clone, with nothing but Node.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { resolveFromRoot, root } from './build/paths.mjs';
import { MIN_NODE_MAJOR, checkNodeVersion } from './node-version.mjs';

function run(command, args, options) {
  const { status } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled() {
  const read = (...parts) => JSON.parse(readFileSync(resolveFromRoot(...parts), 'utf8'));
  const { packages } = read('package-lock.json');
  const { dependencies, devDependencies } = read('package.json');
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const directory = `node_modules/${name}`;
    if (!existsSync(resolveFromRoot(directory, 'package.json'))) return false;
    return read(directory, 'package.json').version === packages[directory]?.version;
  });
}

/** Installs the dependencies and builds, where either is missing or out of date. */
export async function ensureReady(parts = []) {
  checkNodeVersion(MIN_NODE_MAJOR);
  if (!isInstalled()) {
    console.error('Installing the dependencies…');
    // Within `npm install --global GIT-ADDRESS`, npm would otherwise inherit that flag.
    const flags =
      '--global=false --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error';
    run(`npm ci ${flags}`, [], { shell: true });
  }
  run(process.execPath, [resolveFromRoot('scripts/build.mjs'), ...parts]);
}
