import { readFileSync } from 'node:fs';
import { expect, test } from './support/test';
import { clickToes, writeToes } from './support/toes';
import { selectRadio, waitUntilIdle, showTab, getView } from './support/views';

test('picks a bone, shows its sections, mirrors it and averages it', async ({
  launch,
  getTemporaryPath,
}) => {
  const { page, saveFile, chooseFile } = await launch(writeToes(getTemporaryPath('toes.nii')));
  const clickButton = (name: string) =>
    page.getByRole('button', { name }).or(page.getByTitle(name)).click();
  const readVolume = async () =>
    parseFloat(await page.locator('dt:text-is("Volume") + dd').innerText());
  await showTab(page, 'Body');
  await waitUntilIdle(page);

  await clickToes(page, 0, 0);
  await expect(getView(page, 'Organ')).toContainText('above the threshold');
  await clickToes(page, 22, 0);
  const singleBoneVolume = await readVolume();
  await expect(getView(page, 'Organ')).toContainText('long');
  await selectRadio(page, 'Add');
  await clickToes(page, 22, 34);
  expect(await readVolume()).toBeGreaterThan(1.3 * singleBoneVolume);
  await clickButton('Undo the last click');
  await expect.poll(readVolume).toBe(singleBoneVolume);
  await selectRadio(page, 'New');
  await waitUntilIdle(page);
  await clickToes(page, 22, 34);
  await page.keyboard.press('Control+Z');
  await expect.poll(readVolume, { timeout: 60_000 }).toBe(singleBoneVolume);

  await selectRadio(page, 'Sections');
  const across = getView(page, 'Across the long axis');
  await expect(across).toContainText('0.0 mm from the centre');
  await page.getByRole('slider', { name: 'Along the long axis' }).fill('0');
  await expect(across).toContainText(/−2\d\.\d mm from the centre/);
  await saveFile(getTemporaryPath('right.nii.gz'), () =>
    clickButton('Save the organ in its own frame'),
  );

  await selectRadio(page, 'Mirror');
  await waitUntilIdle(page);
  await clickToes(page, -22, 0);
  await expect(page.getByRole('row', { name: 'Mean' })).toContainText(/0\.0\d\s*0\.0\d/);
  await saveFile(getTemporaryPath('mirror.stl'), () => clickButton('Save the mirror image'));
  const stl = readFileSync(getTemporaryPath('mirror.stl'));
  expect(stl.readFloatLE(96), "a corner lies on the patient's left").toBeLessThan(-8);

  await selectRadio(page, 'Pick');
  await selectRadio(page, 'New');
  await waitUntilIdle(page);
  await clickToes(page, -22, 0);
  await selectRadio(page, 'Average');
  await clickButton('Add this one');
  await chooseFile(getTemporaryPath('right.nii.gz'), () => clickButton('Add a file'));
  await expect(page.getByTestId('member').last()).toContainText('mirrored');
  await expect(getView(page, 'Spread, Across the short axis')).toBeVisible();
  await saveFile(getTemporaryPath('table.csv'), () => clickButton('Save the measurements'));
  expect(readFileSync(getTemporaryPath('table.csv'), 'utf8')).toContain(
    `1 toes.nii,${singleBoneVolume},`,
  );

  await selectRadio(page, 'Pick');
  await waitUntilIdle(page);
  await clickToes(page, 22, 0);
  await selectRadio(page, 'Average');
  await clickButton('Add this one');
  await expect(getView(page, 'Average')).toContainText('same organ as 2 right.nii.gz');
});
