import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, waitForStage, test } from './support/test';
import { selectRadio, readNumberField, getView } from './support/views';

test('drags, undoes, stores, exports and imports the commissures', async ({
  launch,
  getTemporaryPath,
}) => {
  const app = await launch(path.resolve('assets/template/head.nii.gz'));
  const { page } = app;
  await waitForStage(page, 'ready');
  const readStoredReview = () => {
    const name = readdirSync(getTemporaryPath('home/reviews')).find((name) =>
      name.endsWith('.json'),
    )!;
    return JSON.parse(readFileSync(getTemporaryPath('home/reviews', name), 'utf8'));
  };
  const clickButton = (name: string) => page.getByRole('button', { name }).click();
  const status = page.getByTestId('commissures');
  const accept = page.getByTestId('accept');

  await selectRadio(page, 'AC-PC');
  await expect(status).toContainText('found in the scan', { timeout: 60_000 });
  await expect(page.getByTestId('saving')).toHaveText('Saved', { timeout: 60_000 });
  await expect(page.getByTestId('accept')).toBeEnabled({ timeout: 60_000 });
  const detectedPitch = await readNumberField(page, 'Pitch');
  await page.getByRole('switch', { name: 'origin at AC' }).click();
  await clickButton('AC and PC');
  await accept.click();

  const ring = (await getView(page, 'Sagittal, Straightened').getByTestId('ac').boundingBox())!;
  const x = ring.x + ring.width / 2;
  const y = ring.y + ring.height / 2;
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x, y - ring.height, { steps: 3 });
  await page.mouse.up();
  await expect.poll(() => readStoredReview().commissures.source).toBe('manual');
  const dragged = readStoredReview();
  expect(dragged.pitchDeg).toBeLessThan(detectedPitch - 5);
  expect(dragged).toMatchObject({ origin: dragged.commissures.ac, decision: 'undecided' });

  const file = getTemporaryPath('points.mrk.json');
  await app.saveFile(file, () => clickButton('Save as 3D Slicer markups'));
  await page.keyboard.press('Control+Z');
  await expect(status).toContainText('found in the scan');
  expect(await readNumberField(page, 'Pitch')).toBe(detectedPitch);

  await app.chooseFile(file, () => clickButton('Read 3D Slicer markups'));
  await expect.poll(() => readStoredReview().commissures).toEqual(dragged.commissures);
  expect(readStoredReview().pitchDeg).toBeCloseTo(dragged.pitchDeg);

  writeFileSync(file, '{"markups": []}');
  await app.chooseFile(file, () => clickButton('Read 3D Slicer markups'));
  await expect(page.getByText('no placed point labelled AC')).toBeVisible();
});
