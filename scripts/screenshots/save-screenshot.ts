import path from 'node:path';
import type { Page } from '@playwright/test';
import { waitUntilIdle } from '../../tests/window/support/views';
import { ROOT } from '../../tests/window/support/workstation';

/** Saves the window as docs/images/NAME.png, once it is at rest. */
export async function saveScreenshot(page: Page, name: string): Promise<void> {
  await page.mouse.move(0, 0);
  await waitUntilIdle(page);
  await page.screenshot({ path: path.join(ROOT, 'docs/images', `${name}.png`) });
}
