import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { test as base, type Browser, type Page } from '@playwright/test';
import { launchChromium, startBrowser, getBrowserSkipReason } from './browser';
import { startElectron, getElectronSkipReason } from './electron';
import { expect } from './expect';
import { waitForSelector } from './views';
import type { Workstation } from './workstation';

export { expect };
export { SAMPLE } from './workstation';

interface HostOption {
  host: 'electron' | 'browser';
}

interface Fixtures {
  /** Builds a path in a temporary directory that is removed when the test ends. */
  getTemporaryPath(...parts: string[]): string;
  /** Starts Midplane, optionally on a path. All launches in one test share reviews and settings. */
  launch(open?: string): Promise<Workstation>;
}

interface WorkerFixtures {
  /** One browser for all tests of a worker, so that its compiled shaders are reused. */
  getChromium(): Promise<Browser>;
}

export const test = base.extend<Fixtures & HostOption, WorkerFixtures>({
  getChromium: [
    // eslint-disable-next-line no-empty-pattern -- Playwright requires a destructuring pattern.
    async ({}, use) => {
      let browser: Browser | undefined;
      await use(async () => (browser ??= await launchChromium()));
      await browser?.close();
    },
    { scope: 'worker' },
  ],
  host: ['browser', { option: true }],
  async getTemporaryPath({ host }, use) {
    const directory = mkdtempSync(path.join(os.tmpdir(), `midplane-${host}-`));
    await use((...parts) => path.join(directory, ...parts));
    rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
  },
  async launch({ host, getTemporaryPath, getChromium }, use) {
    const reason = host === 'electron' ? getElectronSkipReason() : getBrowserSkipReason();
    test.skip(reason !== undefined, reason);
    const started: Workstation[] = [];
    const uncaught: string[] = [];
    await use(async (open) => {
      const options = { home: getTemporaryPath('home'), open };
      const workstation = await (host === 'electron'
        ? startElectron(options)
        : startBrowser(await getChromium(), options));
      workstation.page.setDefaultTimeout(60_000);
      workstation.page.on('pageerror', (error) => uncaught.push(error.stack ?? error.message));
      started.push(workstation);
      return workstation;
    });
    for (const workstation of started) await workstation.close();
    expect(uncaught, 'errors that the page did not catch').toEqual([]);
  },
});

/** A path in the directory of real scans. Skips the test if that directory is not configured. */
export function requireRealScan(name: string) {
  test.skip(!process.env.MIDPLANE_TEST_DATA, 'MIDPLANE_TEST_DATA is not set');
  return path.resolve(process.env.MIDPLANE_TEST_DATA!, name);
}

export const waitForStage = (page: Page, stage: 'empty' | 'slices' | 'ready' | 'error') =>
  waitForSelector(page, `[data-stage="${stage}"]`);
