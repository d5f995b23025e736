import { writeFileSync } from 'node:fs';
import { waitForStage, test } from '../../tests/window/support/test';
import { getView, showTab } from '../../tests/window/support/views';
import { createLesionSample } from './lesion-sample';
import { saveScreenshot } from './save-screenshot';

test('the Asymmetry tab', async ({ launch, getTemporaryPath }) => {
  const scan = getTemporaryPath('synthetic-lesion.nii');
  writeFileSync(scan, createLesionSample());
  const { page } = await launch(scan);
  await waitForStage(page, 'ready');
  await showTab(page, 'Asymmetry');
  await getView(page, 'Regions').getByRole('table').waitFor({ timeout: 120_000 });
  await getView(page, 'Axial').locator('.finding text').first().waitFor();
  await saveScreenshot(page, 'asymmetry');
});
