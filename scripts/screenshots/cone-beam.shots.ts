import { expect, test } from '../../tests/window/support/test';
import { showTab, getView } from '../../tests/window/support/views';
import { saveScreenshot } from './save-screenshot';

const SLOW = { timeout: 300_000 };

test('the Cone beam tab', async ({ launch }) => {
  test.setTimeout(2 * SLOW.timeout);
  const { page } = await launch();
  await showTab(page, 'Cone beam');
  await page.getByRole('button', { name: 'Try a demonstration' }).click();
  await expect(getView(page, 'Trajectories')).toBeVisible(SLOW);
  await saveScreenshot(page, 'cone-beam');
  await page.getByRole('button', { name: 'Estimate motion' }).click();
  await expect(getView(page, 'Axial, After')).toBeVisible(SLOW);
  await saveScreenshot(page, 'cone-beam-motion');
});
