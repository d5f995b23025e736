import type { Page } from '@playwright/test';
import { runMidplaneJson } from './support/command';
import { findPixelColumns, computeMean } from './support/pixels';
import { SAMPLE, expect, waitForStage, test } from './support/test';
import { selectRadio, readNumberField, waitUntilIdle, showTab, getView } from './support/views';

/** Yaw, roll and offset in a row of the table of planes. */
async function readPlaneRow(page: Page, method: string) {
  const cells = await page.getByRole('row', { name: method }).getByRole('cell').allInnerTexts();
  return cells.slice(1).map((text) => parseFloat(text.replace('−', '-')));
}

function detectWithCommand(...options: string[]) {
  const { angles, offsetMm } = runMidplaneJson('detect', SAMPLE, ...options);
  return [angles.yaw, angles.roll, offsetMm].map((value) => Number(value.toFixed(1)) || 0);
}

test('shows what each method found, and runs it again with new parameters', async ({ launch }) => {
  const { page } = await launch(SAMPLE);
  await waitForStage(page, 'ready');
  await showTab(page, 'Evidence');
  await waitUntilIdle(page);

  await test.step("the source patch is on the patient's right, seen from the front", async () => {
    const png = await getView(page, 'Source and target patches').locator('.scene').screenshot();
    const source = computeMean(findPixelColumns(png, (r, g, b) => b > 1.8 * r + 20 && g > 1.3 * r));
    const target = computeMean(findPixelColumns(png, (r, g, b) => r > 1.8 * b + 20 && r > 1.5 * g));
    expect(source).toBeLessThan(0.5);
    expect(target).toBeGreaterThan(0.5);
  });

  await test.step('the slider selects the first search round', async () => {
    const radii = page.getByRole('region', { name: /^Radii/ });
    const last = await radii.getAttribute('aria-label');
    await page.getByRole('slider', { name: 'Search round' }).fill('1');
    await expect(page.getByText('±30°, step 15°')).toBeVisible();
    await expect(radii).not.toHaveAttribute('aria-label', last!);
    await expect(getView(page, 'Target directions, 25 tried')).toBeVisible();
  });

  await test.step('a changed parameter gives the same plane as the command', async () => {
    const before = await readPlaneRow(page, 'Surface');
    const after = detectWithCommand('--method=surface', '--ray-step=6');
    expect(after).not.toEqual(before);
    await page.getByRole('spinbutton', { name: 'Ray step' }).fill('6');
    await page.keyboard.press('Enter');
    await expect.poll(() => readPlaneRow(page, 'Surface')).toEqual(after);
  });

  await test.step('a threshold above every voxel shows an error, and can be reset', async () => {
    await page.getByRole('spinbutton', { name: 'Threshold' }).fill('99999');
    await page.keyboard.press('Enter');
    await expect(
      page.getByText('No object can be separated').filter({ visible: true }),
    ).toBeVisible();
    await page.getByRole('button', { name: 'Restore the defaults' }).click();
    await expect(getView(page, 'Rays from the centroid')).toBeVisible();
  });

  await test.step('the three planes are displayed side by side', async () => {
    await selectRadio(page, 'Side by side');
    for (const method of ['Surface', 'Principal axes', 'Automatic']) {
      await expect(
        getView(page, `Coronal, ${method}`).locator('.plane-line').last(),
      ).toBeAttached();
    }
    await selectRadio(page, 'Automatic');
    await expect(page.getByRole('button', { name: 'This plane is in use' })).toBeDisabled();
  });

  await test.step("a method's plane can be applied", async () => {
    await selectRadio(page, 'Principal axes');
    await expect(getView(page, 'Axial, Principal').locator('.plane-line')).toHaveCount(2);
    const [yaw] = await readPlaneRow(page, 'Principal axes');
    await page.getByRole('button', { name: 'Use this plane' }).click();
    await expect(page.getByRole('button', { name: 'This plane is in use' })).toBeVisible();
    await showTab(page, 'Align');
    expect(await readNumberField(page, 'Yaw')).toBeCloseTo(yaw, 1);
  });
});
