import { SAMPLE, waitForStage, test } from '../../tests/window/support/test';
import { showTab } from '../../tests/window/support/views';
import { saveScreenshot } from './save-screenshot';

test('the Evidence tab', async ({ launch }) => {
  const { page } = await launch(SAMPLE);
  await waitForStage(page, 'ready');
  await showTab(page, 'Evidence');
  await saveScreenshot(page, 'evidence');
});
