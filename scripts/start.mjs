// `npm start [-- PATH] [--browser]` opens the workstation, on the sample unless a path is given.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolveFromRoot } from './build/paths.mjs';
import { ensureReady } from './ready.mjs';

/** Allows for a slow connection, without hanging on a network that never responds. */
const DOWNLOAD_TIMEOUT_MS = 120_000;
const COMMAND = resolveFromRoot('dist/midplane.cjs');
const SAMPLE = resolveFromRoot('assets/sample.nii.gz');

function fetchElectron() {
  if (process.env.ELECTRON_OVERRIDE_DIST_PATH) return;
  if (existsSync(resolveFromRoot('node_modules/electron/path.txt'))) return;
  console.error('Fetching Electron… (`npm start -- --browser` does without it)');
  const installer = resolveFromRoot('node_modules/electron/install.js');
  const options = { stdio: 'ignore', timeout: DOWNLOAD_TIMEOUT_MS };
  if (spawnSync(process.execPath, [installer], options).status === 0) return;
  console.error('Electron could not be fetched, so the browser is used instead.');
}

await ensureReady();

const args = process.argv.slice(2);
const hasPathArgument = args.some(
  (arg, i) => !arg.startsWith('-') && !/^--(port|threads)$/.test(args[i - 1]),
);
const hasDisplay =
  process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
// npm runs scripts in the project root, but relative paths refer to the user's working directory.
const spawnOptions = { cwd: process.env.INIT_CWD, stdio: 'inherit' };

if (hasDisplay && !args.some((arg) => /^--(browser|port|no-launch)/.test(arg))) fetchElectron();
if (!hasDisplay && !hasPathArgument) {
  console.log(
    'There is no display. This is the result for the sample, a deliberately tilted head:\n',
  );
  spawnSync(process.execPath, [COMMAND, 'detect', SAMPLE], spawnOptions);
  console.log();
}

const child = spawn(
  process.execPath,
  [COMMAND, 'open', ...(hasPathArgument ? [] : [SAMPLE]), ...args],
  spawnOptions,
);
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill());
child.on('exit', (code) => process.exit(code ?? 0));
