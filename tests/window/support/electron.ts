import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { _electron } from '@playwright/test';
import { findElectronRuntime } from '../../../scripts/electron-runtime.mjs';
import { expect } from './expect';
import { CHROMIUM_SWITCHES, ROOT, type LaunchOptions, type Workstation } from './workstation';

const runtime = findElectronRuntime(ROOT);
let testBuildDirectory: string | undefined;

export function getElectronSkipReason() {
  if (!runtime) return "Electron's binary is absent (npx install-electron gets it)";
  const hasDisplay = process.platform !== 'linux' || process.env.DISPLAY;
  return hasDisplay ? undefined : 'there is no display, and Xvfb is not installed';
}

/** The shipped build if the runtime can run it, and otherwise the test-only build. */
function getAppDirectory() {
  if (runtime.isCurrent) return ROOT;
  if (!testBuildDirectory) {
    const directory = path.join(ROOT, 'dist/.cache/electron-shell');
    const script = path.join(ROOT, 'tests/window/electron-shell/build.mjs');
    execFileSync(process.execPath, [script, directory], { stdio: 'inherit' });
    testBuildDirectory = directory;
  }
  return testBuildDirectory;
}

/** How to start Midplane in Electron, with `home` as its data directory. */
export const getElectronCommand = (home: string) => ({
  executable: runtime.executable,
  args: [...CHROMIUM_SWITCHES, getAppDirectory()],
  env: { ...process.env, MIDPLANE_HOME: home, MIDPLANE_TEST_NODE: process.execPath },
});

export async function startElectron({ home, open }: LaunchOptions): Promise<Workstation> {
  const { executable, args, env } = getElectronCommand(home);
  const electron = await _electron.launch({
    executablePath: executable,
    args: open ? [...args, open] : args,
    env,
  });
  const child = electron.process();
  const exited = once(child, 'exit');
  const mockDialogs = (filePath: string, opened: string) =>
    electron.evaluate(
      ({ dialog }, [filePath, opened]) => {
        dialog.showSaveDialog = async () => ({ canceled: false, filePath });
        dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [opened] });
      },
      [filePath, opened],
    );
  return {
    electron,
    hostProcessId: child.pid!,
    page: await electron.firstWindow(),
    async chooseFile(file, click) {
      await mockDialogs('', file);
      await click();
    },
    async saveFile(file, click) {
      await mockDialogs(file, path.dirname(file));
      await click();
      await expect.poll(() => existsSync(file), { timeout: 120_000 }).toBe(true);
    },
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
    async close() {
      if (child.exitCode === null && child.signalCode === null) await electron.close();
    },
  };
}
