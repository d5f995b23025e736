import { getElementCentre } from '../../tests/window/support/pixels';
import { SAMPLE, waitForStage, test } from '../../tests/window/support/test';
import { selectRadio, getView } from '../../tests/window/support/views';
import { saveScreenshot } from './save-screenshot';

test('the Align tab', async ({ launch }) => {
  const { page } = await launch(SAMPLE);
  await waitForStage(page, 'ready');
  await saveScreenshot(page, 'align');

  await selectRadio(page, 'Sagittal');
  await selectRadio(page, 'Colour');
  const { x, y } = await getElementCentre(
    getView(page, 'Axial, As scanned').getByTestId('plane-turn').last(),
  );
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x - 10, y);
  await page.mouse.up();
  await saveScreenshot(page, 'correcting');
});
