import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { chromium, type Browser } from '@playwright/test';
import { CHROMIUM_SWITCHES, ROOT, type LaunchOptions, type Workstation } from './workstation';

/** In order of preference. The headless shell starts in a quarter of the time of a full browser. */
const CHROMIUM_NAMES = [
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
  'google-chrome-stable',
];

function findChromium() {
  const directories = (process.env.PATH ?? '').split(path.delimiter);
  const onPath = CHROMIUM_NAMES.flatMap((name) =>
    directories.map((directory) => path.join(directory, name)),
  );
  return [...onPath, chromium.executablePath()].find((file) => existsSync(file));
}

export const getBrowserSkipReason = () =>
  findChromium() ? undefined : 'Chromium is not on the PATH';

export const launchChromium = () =>
  chromium.launch({
    executablePath: findChromium(),
    args: [...CHROMIUM_SWITCHES, '--font-render-hinting=none'],
  });

/** Starts the browser host, and opens its page in a new context of `browser`. */
export async function startBrowser(
  browser: Browser,
  { home, open }: LaunchOptions,
): Promise<Workstation> {
  const command = [path.join(ROOT, 'dist/midplane.cjs'), 'open', '--no-launch'];
  const server = spawn(process.execPath, [...command, ...(open ? [open] : [])], {
    env: { ...process.env, MIDPLANE_HOME: home },
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(server, 'exit');
  const [[url], page] = await Promise.all([
    Promise.race([once(server.stdout, 'data'), exited]),
    browser.newPage({ viewport: { width: 1440, height: 900 } }),
  ]);
  // Playwright enables file chooser interception asynchronously, which is too late for a key press.
  page.on('filechooser', () => undefined);
  await page.goto(String(url).trim());
  async function stop(signal: NodeJS.Signals) {
    server.kill(signal);
    await Promise.all([exited, page.context().close()]);
  }
  return {
    page,
    hostProcessId: server.pid!,
    async chooseFile(file, click) {
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), click()]);
      await chooser.setFiles(file);
    },
    async saveFile(file, click) {
      const downloadEvent = page.waitForEvent('download', { timeout: 120_000 });
      const [download] = await Promise.all([downloadEvent, click()]);
      await download.saveAs(file);
    },
    kill: () => stop('SIGKILL'),
    close: () => stop('SIGTERM'),
  };
}
