import { test } from '../../tests/window/support/test';
import { clickToes, writeToes } from '../../tests/window/support/toes';
import { selectRadio, waitUntilIdle, showTab, getView } from '../../tests/window/support/views';
import { saveScreenshot } from './save-screenshot';

test('the Body tab', async ({ launch, getTemporaryPath }) => {
  const { page } = await launch(writeToes(getTemporaryPath('made-up-toes.nii')));
  await showTab(page, 'Body');
  await waitUntilIdle(page);
  await clickToes(page, 22, 0);
  await selectRadio(page, 'Sections');
  await page.getByRole('slider', { name: 'Turn about the long axis' }).fill('-45');
  await getView(page, 'Organ').focus();
  for (let turn = 0; turn < 3; turn++) await page.keyboard.press('ArrowLeft');
  await getView(page, 'Organ').blur();
  await saveScreenshot(page, 'body');
});
