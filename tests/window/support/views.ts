import type { Page } from '@playwright/test';
import { POLL_INTERVAL_MS } from './expect';

const WAIT_OPTIONS = { polling: POLL_INTERVAL_MS, timeout: 120_000 };
const UNFINISHED_SELECTOR =
  '[role=progressbar], .slice canvas:not([data-quality=sharp]), .scene:not([data-quality=sharp])';

/** A slice, scene or plot by its title and subtitle, such as "Axial, Straightened". */
export const getView = (page: Page, name: string) =>
  page.getByRole('region', { name, exact: true });

export const MENU_TAB_NAMES = ['Body', 'Cone beam'];

export async function showTab(page: Page, name: string) {
  if (!MENU_TAB_NAMES.includes(name)) return page.getByRole('tab', { name }).click();
  const menu = page.getByTestId('more-tabs');
  await menu.getByRole('button').click();
  await menu.locator('.list-item', { hasText: name }).click();
}

/**
 * Waits for an element by its CSS selector. A locator backs off to 500 ms between attempts, and an
 * element handle would keep the scan in the page's memory.
 */
export async function waitForSelector(page: Page, selector: string) {
  await page.waitForFunction((css) => !!document.querySelector(css), selector, WAIT_OPTIONS);
}

/** Waits until no task runs and every view is drawn at full quality. */
export async function waitUntilIdle(page: Page) {
  await page.waitForFunction(
    async ([selector, intervalMs]) => {
      for (;;) {
        await new Promise(requestAnimationFrame);
        await new Promise((resolve) => setTimeout(resolve, intervalMs));
        const unfinished = [...document.querySelectorAll(selector)];
        if (!unfinished.some((element) => element.checkVisibility())) return true;
      }
    },
    [UNFINISHED_SELECTOR, POLL_INTERVAL_MS] as const,
    WAIT_OPTIONS,
  );
}

/** The exact value of a number field. */
export const readNumberField = async (page: Page, name: string) =>
  Number(await page.getByRole('spinbutton', { name, exact: true }).getAttribute('aria-valuenow'));

export const selectRadio = (page: Page, name: string) =>
  page.getByRole('radio', { name, exact: true }).click();
