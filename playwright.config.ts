import { defineConfig } from '@playwright/test';

// With this set, as behind some proxies, each Node process reads every certificate at startup.
delete process.env.NODE_EXTRA_CA_CERTS;

const ELECTRON_TESTS = /@electron|electron\.spec\.ts/;

// Each test has its own host process and data directory, so the tests can run in any order.
export default defineConfig<{ host: string }>({
  testDir: 'tests/window',
  testMatch: '*.spec.ts',
  globalSetup: './tests/window/support/display.ts',
  fullyParallel: true,
  workers: 2,
  projects: [
    // Electron's windows share one keyboard focus, and one test build.
    { name: 'electron', grep: ELECTRON_TESTS, workers: 1, use: { host: 'electron' } },
    { name: 'browser', grepInvert: ELECTRON_TESTS },
  ],
  timeout: 240_000,
  expect: { timeout: 60_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
});
