import { readFileSync, readdirSync, rmSync } from 'node:fs';
import { writeSmallHead } from './support/heads';
import { findPixelColumns, computeMean, getElementCentre } from './support/pixels';
import { expect, waitForStage, test } from './support/test';
import { selectRadio, showTab, getView } from './support/views';

test('displays the shift on the correct side, and supports dragging, undo and comparison', async ({
  launch,
  getTemporaryPath,
}) => {
  const app = await launch(
    writeSmallHead(getTemporaryPath('left.nii'), { order: 'PIL', pushMm: -10 }),
  );
  const { page } = app;
  await waitForStage(page, 'ready');
  const readStoredReview = () => {
    const name = readdirSync(getTemporaryPath('home/reviews')).find((name) =>
      name.endsWith('.json'),
    )!;
    return JSON.parse(readFileSync(getTemporaryPath('home/reviews', name), 'utf8'));
  };
  const clickButton = (name: string) => page.getByRole('button', { name }).click();
  const reading = page.getByTestId('shift');
  const slice = getView(page, 'Midline shift').first();
  const getHandleCentre = (end: string) => getElementCentre(slice.getByTestId(`on-${end}`));
  const getSideFromFalx = async (mark: Promise<{ x: number }>) =>
    Math.sign((await mark).x - (await getHandleCentre('falx')).x);
  const readSides = () =>
    Promise.all(
      [getHandleCentre('septum'), getElementCentre(slice.locator('[data-letter^="L"]'))].map(
        getSideFromFalx,
      ),
    );
  async function drag(end: string, toX: number) {
    const { x, y } = await getHandleCentre(end);
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(toX, y + 20, { steps: 2 });
    await page.mouse.up();
  }

  /** On which side of the middle, where the falx line is, the report's red calliper lies. */
  async function findReportSide() {
    await page.getByTestId('export').click();
    await selectRadio(page, 'Report');
    await app.saveFile(getTemporaryPath('report.html'), () => page.getByTestId('save').click());
    await expect(page.getByRole('dialog')).toBeHidden();
    const html = readFileSync(getTemporaryPath('report.html'), 'utf8');
    rmSync(getTemporaryPath('report.html'));
    const [, png] = /alt="Midline shift[^>]*base64,([^"]+)/.exec(html)!;
    const red = findPixelColumns(
      Buffer.from(png, 'base64'),
      (r, g, b) => r > 230 && g < 130 && b < 130,
    );
    return Math.sign(computeMean(red) - 0.5);
  }

  await expect(reading).toContainText("to the patient's left");
  const measured = (await reading.textContent())!;
  expect(await findReportSide()).toBe(1);
  await clickButton('Show the shift');
  await expect(slice.getByTestId('traced')).toBeVisible({ timeout: 60_000 });
  await expect(reading).toHaveText(measured);
  expect(await readSides()).toEqual([1, 1]);
  await page.getByRole('button', { name: 'Display settings' }).click();
  await selectRadio(page, 'Neurological');
  await page.keyboard.press('Escape');
  await expect.poll(readSides).toEqual([-1, -1]);

  const falx = await getHandleCentre('falx');
  const septum = await getHandleCentre('septum');
  await drag('septum', 2 * falx.x - septum.x);
  await expect(reading).toContainText("to the patient's right");
  await expect(page.getByTestId('saving')).toHaveText('Saved');
  const [onFalx, onSeptum] = readStoredReview().correctedShift.calliper;
  expect(onSeptum[0] - onFalx[0]).toBeCloseTo(readStoredReview().measuredShift.shiftMm, 0);
  await drag('falx', 3 * falx.x - 2 * septum.x);
  await expect(reading).toContainText("to the patient's left");
  expect(await findReportSide()).toBe(-1);
  await page.keyboard.press('Control+Z');
  await expect(reading).toContainText("to the patient's right");
  await clickButton('Use the measured shift');
  await expect(reading).toHaveText(measured);
  await expect.poll(() => readStoredReview().correctedShift).toBeUndefined();

  await showTab(page, 'Compare');
  const later = writeSmallHead(getTemporaryPath('right.nii'), { pushMm: 6 });
  await app.chooseFile(later, () => clickButton('Choose a scan'));
  await expect(getView(page, 'Midline shift')).toContainText(
    /Change\s*1\d\.\d mm to the patient's right/,
    { timeout: 60_000 },
  );
});
