import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { escapeLines } from '@shared/control-characters';
import { getInstalledPath } from '../io/shipped/installation';

/** The desktop program prints this once its window has loaded, if `MIDPLANE_LAUNCHED` is set. */
export const WINDOW_READY_LINE = 'midplane: window is up';

export const hasDisplay = (): boolean =>
  process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

/**
 * The path of Electron's binary, if installed. Importing the `electron` package would download it.
 */
export function findElectronBinary(): string | undefined {
  const candidates: string[] = [];
  const override = process.env.ELECTRON_OVERRIDE_DIST_PATH;
  if (override) {
    const names = ['electron', 'electron.exe', 'Electron.app/Contents/MacOS/Electron'];
    candidates.push(...names.map((name) => path.join(override, name)));
  }
  try {
    const pathFile = createRequire(getInstalledPath('package.json')).resolve('electron/path.txt');
    candidates.push(path.join(path.dirname(pathFile), 'dist', readFileSync(pathFile, 'utf8')));
  } catch {
    // The package is not installed, or has not fetched its binary.
  }
  return candidates.find((file) => existsSync(file));
}

/** Runs the desktop program until it exits. Returns the cause if its window never loaded. */
export function runElectron(
  binary: string,
  input?: string,
  threads?: number,
): Promise<string | undefined> {
  // Chromium's sandbox refuses to start as root.
  const switches = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const child = spawn(binary, [getInstalledPath(), ...switches, ...(input ? [input] : [])], {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: {
      ...process.env,
      // Editors built on Electron leave this set in their terminals.
      ELECTRON_RUN_AS_NODE: undefined,
      MIDPLANE_LAUNCHED: '1',
      MIDPLANE_THREADS: threads?.toString() ?? process.env.MIDPLANE_THREADS,
    },
  });
  let isWindowReady = false;
  let lastErrorLine = '';
  child.stdout.on('data', (text) => (isWindowReady ||= String(text).includes(WINDOW_READY_LINE)));
  child.stderr.on('data', (text) => {
    if (process.env.MIDPLANE_DEBUG) process.stderr.write(escapeLines(String(text)));
    lastErrorLine = String(text).trim().split('\n').at(-1) ?? '';
  });
  const forwardSignal = (): void => void child.kill();
  process.once('SIGTERM', forwardSignal);
  return new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('exit', (code, signal) =>
      resolve(
        isWindowReady || code === 0 ? undefined : lastErrorLine || `exit status ${signal ?? code}`,
      ),
    );
  }).finally(() => process.off('SIGTERM', forwardSignal));
}
