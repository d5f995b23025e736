import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from '@playwright/test';
import { median } from '../src-main/core/statistics';
import {
  launchChromium,
  startBrowser,
  getBrowserSkipReason,
} from '../tests/window/support/browser';
import { waitForSelector, waitUntilIdle, getView } from '../tests/window/support/views';
import type { Workstation } from '../tests/window/support/workstation';
import type { Bench } from './harness';

const DRAG_MS = 3000;
const MOUSE_PERIOD_MS = 16;
const MIN_FRAME_RATE = 40;
const SCANS = 20;
/**
 * Garbage collection timing varies memory by about this much. One retained scan would add 34 MB.
 */
const MAX_GROWTH_MB_PER_SCAN = 5;

async function timeFirstSlices(page: Page, startedMs: number): Promise<number> {
  await waitForSelector(page, '.slice canvas[data-quality]');
  return (performance.now() - startedMs) / 1000;
}

async function waitUntilReady(page: Page): Promise<void> {
  await waitForSelector(page, '[data-stage=ready]');
  await waitUntilIdle(page);
}

/** Measures the redraw rate of the straightened axial view while a rotation handle is dragged. */
async function measureFrameRate(page: Page): Promise<number> {
  const knob = (await page.getByTestId('plane-turn').first().boundingBox())!;
  const x = knob.x + knob.width / 2;
  const y = knob.y + knob.height / 2;
  await page.mouse.move(x, y);
  await page.mouse.down();
  const drawn = await getView(page, 'Axial, Straightened')
    .locator('canvas')
    .evaluateHandle((canvas) => {
      const counter = { frames: 0 };
      new MutationObserver(() => counter.frames++).observe(canvas, {
        attributeFilter: ['data-quality'],
      });
      return counter;
    });
  // Send events at a fixed rate, as a real mouse does. `page.mouse` would wait for each frame.
  const input = await page.context().newCDPSession(page);
  const moves: Promise<unknown>[] = [];
  const started = performance.now();
  while (performance.now() - started < DRAG_MS) {
    const to = { x: x + 40 * Math.sin(moves.length / 16), y };
    moves.push(
      input.send('Input.dispatchMouseEvent', {
        type: 'mouseMoved',
        button: 'left',
        buttons: 1,
        ...to,
      }),
    );
    await sleep(MOUSE_PERIOD_MS);
  }
  await Promise.all(moves);
  const frames = await drawn.evaluate((counter) => counter.frames);
  const seconds = (performance.now() - started) / 1000;
  await page.mouse.up();
  return frames / seconds;
}

interface PlaywrightInternals {
  _connection: {
    toImpl(page: Page): {
      delegate: { _mainFrameSession: { _client: { send(command: string): Promise<unknown> } } };
    };
  };
}

/** Playwright makes the page retain every response body, and has no public API to disable that. */
function stopRecordingResponses(page: Page): Promise<unknown> {
  const { delegate } = (page as unknown as PlaywrightInternals)._connection.toImpl(page);
  return delegate._mainFrameSession._client.send('Network.disable');
}

/** The resident memory of the host and of all Chromium processes. */
async function measureMemoryMb({ page, hostProcessId }: Workstation): Promise<number> {
  const session = await page.context().browser()!.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  await session.detach();
  const processIds = [hostProcessId, ...processInfo.map(({ id }) => id)];
  const rssKb = execFileSync('ps', ['-o', 'rss=', '-p', processIds.join()], { encoding: 'utf8' });
  return rssKb.split('\n').reduce((sum, line) => sum + Number(line) / 1024, 0);
}

/** Opens copies that differ in one voxel, so that none is served from the cache. */
async function benchmarkSequentialOpens(bench: Bench, workstation: Workstation): Promise<void> {
  const { page } = workstation;
  await stopRecordingResponses(page);
  const bytes = readFileSync(await bench.writeHead());
  const seconds: number[] = [];
  const memory: number[] = [];
  for (let scan = 1; scan <= SCANS; scan++) {
    const file = bench.getPath(`scan-${scan}.nii`);
    writeFileSync(file, bytes.fill(scan, bytes.length - 2, bytes.length - 1));
    const old = await page.locator('.slice canvas').first().elementHandle();
    const started = performance.now();
    await workstation.chooseFile(file, () => page.keyboard.press('Control+O'));
    await page.waitForFunction((canvas) => !canvas!.isConnected, old);
    await old!.dispose();
    seconds.push(await timeFirstSlices(page, started));
    await waitUntilReady(page);
    memory.push(await measureMemoryMb(workstation));
    rmSync(file);
  }
  bench.report({
    job: 'First slices of a 256³ scan, from choosing it',
    measured: `${median(seconds).toFixed(2)} s`,
    limit: '3 s',
    isWithinLimit: median(seconds) <= 3,
  });
  const [early, late] = [memory.slice(4, 10), memory.slice(14)].map((part) => median(part));
  bench.report({
    job: 'Memory of all processes, opening twenty such scans',
    measured: `${early.toFixed(0)} MB at scans 5 to 10, ${late.toFixed(0)} MB at 15 to 20`,
    limit: `under ${MAX_GROWTH_MB_PER_SCAN} MB a scan`,
    isWithinLimit: late - early < 10 * MAX_GROWTH_MB_PER_SCAN,
  });
}

async function benchmarkWindow(bench: Bench): Promise<void> {
  execFileSync(process.execPath, ['scripts/build.mjs', 'renderer']);
  const open = await bench.writeHead();
  const started = performance.now();
  await using browser = await launchChromium();
  const workstation = await startBrowser(browser, { home: bench.getPath('home'), open });
  try {
    const seconds = await timeFirstSlices(workstation.page, started);
    bench.report({
      job: 'Starting the host and Chromium on a 256³ scan, to its first slices',
      measured: `${seconds.toFixed(2)} s`,
    });
    await waitUntilReady(workstation.page);
    const rate = await measureFrameRate(workstation.page);
    bench.report({
      job: 'Dragging the plane, with software rendering',
      measured: `${rate.toFixed(0)} frames a second`,
      limit: `${MIN_FRAME_RATE}`,
      isWithinLimit: rate >= MIN_FRAME_RATE,
    });
    await benchmarkSequentialOpens(bench, workstation);
  } finally {
    await workstation.close();
  }
}

export default async function (bench: Bench): Promise<void> {
  const skipReason = getBrowserSkipReason();
  if (skipReason) return console.error(`Not run: the window, because ${skipReason}.`);
  await benchmarkWindow(bench);
}
