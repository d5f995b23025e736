import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from '@playwright/test';
import { launchChromium, getBrowserSkipReason } from './support/browser';
import { getElectronCommand, getElectronSkipReason } from './support/electron';
import { expect, test } from './support/test';
import { ROOT } from './support/workstation';

const ADDRESS = /http:\/\/127\.0\.0\.1:\d+\/\w+\//;
const cleanups: (() => Promise<unknown>)[] = [];

/** Runs what `npm start` runs, and gives all that it has printed so far. */
function runNpmStart(home: string, env: NodeJS.ProcessEnv) {
  const child = spawn(process.execPath, [path.join(ROOT, 'scripts/start.mjs')], {
    env: { ...process.env, MIDPLANE_HOME: home, ...env },
  });
  const exited = once(child, 'exit');
  cleanups.push(() => (child.kill(), exited));
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
  return () => printed;
}

const readTextIfExists = (file: string) => (existsSync(file) ? readFileSync(file, 'utf8') : '');

const writeScript = (file: string, text: string) =>
  writeFileSync(file, `#!/bin/sh\n${text}\n`, { mode: 0o755 });

test.describe('npm start', () => {
  test.skip(process.platform !== 'linux', 'they imitate a Linux desktop');
  test.afterEach(() => Promise.all(cleanups.splice(0).map((stop) => stop())));

  test(
    'shows the sample straightened in Electron',
    { tag: '@electron' },
    async ({ getTemporaryPath }) => {
      test.skip(getElectronSkipReason() !== undefined, getElectronSkipReason());
      const { executable, args, env } = getElectronCommand(getTemporaryPath('home'));
      const command = [executable, '--remote-debugging-port=0', ...args].map((arg) => `"${arg}"`);
      // The first argument is the app's directory, which `args` already contains.
      writeScript(getTemporaryPath('electron'), `shift; exec ${command.join(' ')} "$@"`);
      const printed = runNpmStart(getTemporaryPath('home'), {
        ...env,
        ELECTRON_OVERRIDE_DIST_PATH: getTemporaryPath(),
        BROWSER: 'true',
      });
      const port = () =>
        parseInt(readTextIfExists(getTemporaryPath('home/electron/DevToolsActivePort')));
      await expect.poll(port).toBeGreaterThan(0);
      const electron = await chromium.connectOverCDP(`http://127.0.0.1:${port()}`, {
        noDefaults: true,
      });
      const pages = () => electron.contexts()[0].pages();
      await expect.poll(() => pages().length).toBe(1);
      await expect(pages()[0].getByRole('spinbutton', { name: 'Yaw' })).toHaveValue(/^12\./);
      expect(printed()).not.toMatch(ADDRESS);
    },
  );

  test('falls back to the browser, without the token in its arguments', async ({
    getTemporaryPath,
  }) => {
    test.skip(getBrowserSkipReason() !== undefined, getBrowserSkipReason());
    writeScript(getTemporaryPath('electron'), 'echo libgtk is missing >&2; exit 127');
    writeScript(getTemporaryPath('browser'), `echo "$@" > "${getTemporaryPath('arguments')}"`);
    const printed = runNpmStart(getTemporaryPath('home'), {
      DISPLAY: process.env.DISPLAY ?? 'unused',
      ELECTRON_OVERRIDE_DIST_PATH: getTemporaryPath(),
      BROWSER: getTemporaryPath('browser'),
      HOME: getTemporaryPath(),
    });
    await expect.poll(() => readTextIfExists(getTemporaryPath('arguments'))).toMatch(/^file:.*\n$/);
    await expect.poll(printed).toMatch(ADDRESS);
    expect(printed()).toContain('libgtk is missing');
    const fileUrl = readTextIfExists(getTemporaryPath('arguments')).trim();
    const token = new URL(ADDRESS.exec(printed())![0]).pathname.replaceAll('/', '');
    expect(fileUrl).not.toContain(token);
    expect(statSync(fileURLToPath(fileUrl)).mode & 0o777).toBe(0o600);

    const browser = await launchChromium();
    cleanups.push(() => browser.close());
    const page = await browser.newPage();
    await page.goto(fileUrl);
    await expect(page.getByRole('spinbutton', { name: 'Yaw' })).toHaveValue(/^12\./);
    expect(existsSync(fileURLToPath(fileUrl))).toBe(false);
  });

  test("prints the sample's result and the address where there is no display", async ({
    getTemporaryPath,
  }) => {
    const printed = runNpmStart(getTemporaryPath(), { DISPLAY: '', WAYLAND_DISPLAY: '' });
    await expect.poll(printed).toMatch(ADDRESS);
    expect(printed()).toMatch(/yaw\W+12\.\d/i);
    expect((await fetch(ADDRESS.exec(printed())![0])).status).toBe(200);
  });
});
