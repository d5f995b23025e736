import { SAMPLE, waitForStage, test } from '../../tests/window/support/test';
import { showTab } from '../../tests/window/support/views';
import { saveScreenshot } from './save-screenshot';

test('brain', async ({ launch }) => {
  const { page } = await launch(SAMPLE);
  await waitForStage(page, 'ready');
  await showTab(page, 'Brain');
  await page.locator('[data-shown=true]').waitFor({ timeout: 120_000 });
  await saveScreenshot(page, 'brain');
});
