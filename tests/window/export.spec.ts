import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { runMidplaneJson } from './support/command';
import { writeSmallHead } from './support/heads';
import { expect, waitForStage, test } from './support/test';
import { selectRadio, readNumberField } from './support/views';

test('exports with the options selected in the dialog', async ({ launch, getTemporaryPath }) => {
  const { page, saveFile } = await launch(writeSmallHead(getTemporaryPath('Secret Name.nii')));
  await waitForStage(page, 'ready');
  await selectRadio(page, 'Sagittal');
  await page.keyboard.press('e');
  await page.getByRole('textbox', { name: 'Note' }).fill('<b>bold</b>');

  async function exportWithChoices(choices: string[], adjust = async () => {}) {
    await page.getByTestId('export').click();
    for (const choice of choices) await selectRadio(page, choice);
    await adjust();
    await saveFile(getTemporaryPath('out'), () => page.getByTestId('save').click());
    await expect(page.getByRole('dialog')).toBeHidden();
    return readFileSync(getTemporaryPath('out'));
  }

  const voxelSize = page.getByRole('spinbutton', { name: 'Voxel size' });
  const scan = await exportWithChoices(['NIfTI, plain', 'Cubes'], () => voxelSize.fill('5'));
  expect([80, 84, 88].map((offset) => scan.readFloatLE(offset))).toEqual([5, 5, 5]);
  await expect(page.getByTestId('notice')).toContainText('Secret Name_straight.nii');

  const forFreeSurfer = gunzipSync(
    await exportWithChoices(['MGZ', 'Cubes'], () => voxelSize.fill('5')),
  );
  expect([30, 34, 38].map((offset) => forFreeSurfer.readFloatBE(offset))).toEqual([5, 5, 5]);

  const transform = JSON.parse(String(await exportWithChoices(['Transform'])));
  expect(transform.used).toBe('manual');
  expect(transform.angles.yaw).toBeCloseTo(await readNumberField(page, 'Yaw'), 4);

  const countExportedSlices = async (thickness: string) => {
    const select = page.getByRole('combobox', { name: 'Thickness' });
    const zip = await exportWithChoices(['DICOM', 'Coronal'], () => select.selectOption(thickness));
    return Object.keys(unzipSync(zip)).length;
  };
  expect((await countExportedSlices('3')) / (await countExportedSlices('5'))).toBeCloseTo(5 / 3, 1);

  const hide = page.getByRole('switch', { name: 'Hide patient details' });
  const report = String(await exportWithChoices(['Report'], () => hide.check()));
  expect(report).toContain('&lt;b&gt;bold');
  expect(report).not.toContain('Secret');
  expect(await page.locator('body').innerHTML()).not.toContain('Secret');
});

test('defaults to the acquired orientation when exporting thick slices as DICOM', async ({
  launch,
  getTemporaryPath,
}) => {
  const head = writeSmallHead(getTemporaryPath('head.nii'));
  const thick = getTemporaryPath('thick');
  const slabs = ['--format', 'dicom', '--orientation', 'sagittal', '--thickness', '7'];
  runMidplaneJson('convert', head, '-o', thick, ...slabs);
  const { page } = await launch(thick);
  await waitForStage(page, 'ready');
  await page.getByTestId('export').click();
  const dialog = page.getByRole('dialog');
  await expect(dialog.getByRole('radio', { name: 'Sagittal' })).toBeChecked();
  await expect(dialog).not.toContainText('blurred');
  await selectRadio(page, 'Axial');
  await expect(dialog).toContainText('thick sagittal slices, so axial ones will be blurred');
});
