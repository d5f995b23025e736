// Packages the Linux directory build, runs it outside this checkout, and straightens the sample.
// An older Electron runtime cannot run the shipped code. With one, the packaged files are run by
// this Node instead, and the window is only served.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempDisposableSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { resolveFromRoot, root } from './build/paths.mjs';
import { findElectronRuntime } from './electron-runtime.mjs';
import { ensureReady } from './ready.mjs';
import { checkBrowserHost, checkContents, checkStraightening } from './shipped-checks.mjs';

const WINDOW_TIMEOUT_MS = 120_000;
const REQUIRED_FILES = [
  'midplane-desktop',
  'start-midplane',
  'LICENSE.electron.txt',
  'LICENSES.chromium.html',
  'resources/app/dist/desktop.cjs',
  'resources/app/dist/preload.cjs',
];

function buildPackage(runtime, outputDirectory) {
  const args = [
    resolveFromRoot('node_modules/electron-builder/cli.js'),
    '--linux=dir',
    `-c.directories.output=${outputDirectory}`,
    `-c.electronDist=${runtime.directory}`,
    `-c.electronVersion=${runtime.version}`,
  ];
  execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });
  const architectureSuffix = process.arch === 'x64' ? '' : `-${process.arch}`;
  return path.join(outputDirectory, `linux${architectureSuffix}-unpacked`);
}

/** The yaw that the packaged window shows for a scan named on its command line. */
async function readWindowYaw(executable, scan, home) {
  const { _electron } = await import('@playwright/test');
  const app = await _electron.launch({
    executablePath: executable,
    args: ['--ignore-gpu-blocklist', '--use-angle=swiftshader', '--no-sandbox', scan],
    env: { ...process.env, MIDPLANE_HOME: home },
  });
  const exited = once(app.process(), 'exit');
  try {
    const page = await app.firstWindow();
    await page.locator('[data-stage="ready"]').waitFor({ timeout: WINDOW_TIMEOUT_MS });
    return Number(
      await page.getByRole('spinbutton', { name: 'Yaw' }).getAttribute('aria-valuenow'),
    );
  } finally {
    app.process().kill();
    await exited;
  }
}

async function checkPackage(runtime, directory) {
  const packageDirectory = buildPackage(runtime, directory);
  const appDirectory = path.join(packageDirectory, 'resources/app');
  for (const file of REQUIRED_FILES) {
    assert(existsSync(path.join(packageDirectory, file)), `${file} is missing`);
  }
  checkContents(appDirectory);

  const executable = path.join(packageDirectory, 'midplane-desktop');
  const script = path.join(appDirectory, 'dist/midplane.cjs');
  const runMidplane = (...args) =>
    execFileSync(runtime.isCurrent ? executable : process.execPath, [script, ...args], {
      env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
      encoding: 'utf8',
    });
  const { yaw } = checkStraightening(runMidplane, appDirectory, directory);
  console.log(`The packaged command straightened the sample by ${yaw.toFixed(1)}° of yaw.`);

  if (runtime.isCurrent) {
    const sample = path.join(appDirectory, 'assets/sample.nii.gz');
    const windowYaw = await readWindowYaw(executable, sample, path.join(directory, 'home'));
    assert(Math.abs(windowYaw - yaw) < 0.01, `the window shows yaw ${windowYaw}, not ${yaw}`);
  } else {
    await checkBrowserHost([process.execPath, script], directory);
    console.log(
      `Not run: the packaged window, because the runtime is Electron ${runtime.version}.`,
    );
  }
}

await ensureReady();
const runtime = findElectronRuntime(root);
assert(runtime, "Electron's binary is missing. Run `npx install-electron`.");
if (runtime.isCurrent && !process.env.DISPLAY) {
  const xvfbArgs = ['-a', '-s', '-screen 0 1600x1000x24', ...process.argv];
  const { status, error } = spawnSync('xvfb-run', xvfbArgs, { stdio: 'inherit' });
  if (error) console.error('This check needs Linux with a display, or xvfb-run.');
  process.exit(status ?? 1);
}
using directory = mkdtempDisposableSync(path.join(os.tmpdir(), 'midplane-package-'));
await checkPackage(runtime, directory.path);
