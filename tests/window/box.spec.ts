import { readFileSync, readdirSync } from 'node:fs';
import type { Locator, Page } from '@playwright/test';
import { writeSmallHead } from './support/heads';
import { expect, waitForStage, test } from './support/test';
import { readNumberField, waitUntilIdle, showTab, getView } from './support/views';

async function drag(page: Page, element: Locator, from: number[], to: number[]) {
  const { x, y, width, height } = (await element.boundingBox())!;
  const toPagePoint = ([across, down]: number[]) =>
    [x + across * width, y + down * height] as const;
  await page.mouse.move(...toPagePoint(from));
  await page.mouse.down();
  await page.mouse.move(...toPagePoint(to), { steps: 3 });
  await page.mouse.up();
}

test('draws, adjusts, undoes, restores and clears a region box', async ({
  launch,
  getTemporaryPath,
}) => {
  const file = writeSmallHead(getTemporaryPath('head.nii'));
  const first = await launch(file);
  const { page } = first;
  await waitForStage(page, 'ready');
  const readStoredParameters = () => {
    const name = readdirSync(getTemporaryPath('home/reviews')).find((name) =>
      name.endsWith('.json'),
    )!;
    return JSON.parse(readFileSync(getTemporaryPath('home/reviews', name), 'utf8')).automatic
      .parameters;
  };
  const yawWithoutBox = await readNumberField(page, 'Yaw');
  const yaw = () => readNumberField(page, 'Yaw');
  const axial = getView(page, 'Axial, As scanned').locator('.slice');

  await page.keyboard.press('B');
  await drag(page, axial, [0.5, 0.5], [0.52, 0.51]);
  await expect(page.getByText('That box is too small')).toBeVisible();
  await drag(page, axial, [0.28, 0.25], [0.75, 0.7]);
  await expect(page.getByTestId('saving')).toHaveText('Saved');
  const drawn = readStoredParameters().box;
  const yawInBox = await yaw();
  expect(yawInBox).not.toBe(yawWithoutBox);
  expect(Math.abs(yawInBox - yawWithoutBox)).toBeLessThan(1.5);

  const corner = getView(page, 'Coronal, As scanned').getByTestId('box-corner').first();
  await drag(page, corner, [0.5, 0.5], [0.5, -1.5]);
  await expect.poll(() => readStoredParameters().box.low[2]).toBeGreaterThan(drawn.low[2] + 5);
  expect(readStoredParameters().box.high).toEqual(drawn.high);
  await page.keyboard.press('Control+Z');
  await expect.poll(() => readStoredParameters().box).toEqual(drawn);
  expect(await yaw()).toBe(yawInBox);

  await showTab(page, 'Evidence');
  await page.getByRole('spinbutton', { name: 'Ray step' }).fill('6');
  await page.keyboard.press('Enter');
  await waitUntilIdle(page);
  await page.getByRole('button', { name: 'Use this plane' }).click();
  await expect
    .poll(readStoredParameters)
    .toMatchObject({ method: 'surface', rayStepDeg: 6, box: drawn });
  await first.close();

  const reopenedPage = (await launch(file)).page;
  await waitForStage(reopenedPage, 'ready');
  await expect(getView(reopenedPage, 'Axial, As scanned').getByTestId('box')).toBeAttached();
  await showTab(reopenedPage, 'Evidence');
  await expect(reopenedPage.getByRole('button', { name: 'This plane is in use' })).toBeVisible();
  expect(await readNumberField(reopenedPage, 'Ray step')).toBe(6);
  await showTab(reopenedPage, 'Align');
  await reopenedPage.keyboard.press('Shift+R');
  await expect.poll(() => readNumberField(reopenedPage, 'Yaw')).toBe(yawInBox);
  await reopenedPage.getByRole('button', { name: 'Clear the box' }).click();
  await expect.poll(() => readNumberField(reopenedPage, 'Yaw')).toBe(yawWithoutBox);
  await expect(reopenedPage.getByTestId('box')).toHaveCount(0);
  await expect.poll(() => readStoredParameters().box).toBeUndefined();
});
