import { SAMPLE, expect, waitForStage, test } from './support/test';
import { waitUntilIdle, showTab, getView } from './support/views';
import { measureColouredFraction } from './support/pixels';

test('shows the brain, and follows the seed', async ({ launch }) => {
  test.slow();
  const { page } = await launch(SAMPLE);
  const axial = getView(page, 'Axial');
  const cortex = getView(page, 'Cortex');
  const verdict = page.getByTestId('verdict').filter({ visible: true });
  const longTimeout = { timeout: 120_000 };
  await waitForStage(page, 'ready');
  await showTab(page, 'Brain');

  await test.step('the outline and the cortex', async () => {
    await expect(cortex).toHaveAttribute('data-shown', 'true', longTimeout);
    await waitUntilIdle(page);
    await expect(verdict).toHaveAttribute('data-verdict', 'ok');
    await expect(verdict.getByRole('heading')).toHaveText('Brain found');
    await expect(axial.locator('.mask-outline')).toHaveAttribute('d', /^M.{1000}/);
    expect(await measureColouredFraction(cortex)).toBeGreaterThan(0.2);
  });

  await test.step('a seed in the air fails', async () => {
    await page.getByRole('switch', { name: 'Click moves the seed' }).click();
    const { width, height } = (await axial.boundingBox())!;
    await axial.click({ position: { x: width / 2 - 0.38 * height, y: 0.2 * height } });
    await expect(verdict).toContainText('no white matter', longTimeout);
    await expect(page.getByRole('button', { name: 'Mask', exact: true })).toBeDisabled();
  });
});
