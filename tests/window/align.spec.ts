import type { Page } from '@playwright/test';
import { writeSmallHead } from './support/heads';
import { findPixelColumns, getElementCentre, type ColourPredicate } from './support/pixels';
import { expect, waitForStage, test } from './support/test';
import { selectRadio, readNumberField, waitUntilIdle, getView } from './support/views';

const readPlane = async (page: Page) => ({
  yaw: await readNumberField(page, 'Yaw'),
  roll: await readNumberField(page, 'Roll'),
  offset: await readNumberField(page, 'Offset'),
});
const readSymmetry = async (page: Page) =>
  parseFloat(await page.getByTestId('symmetry').innerText());
const getButton = (page: Page, name: string) => page.getByRole('button', { name });

async function fillField(page: Page, name: string, text: string) {
  const field = page.getByRole('spinbutton', { name });
  await field.fill(text);
  await field.blur();
}

async function startDrag(
  page: Page,
  from: { x: number; y: number },
  dx: number,
  dy = 0,
  getButton = 'left',
) {
  await page.mouse.move(from.x, from.y);
  await page.mouse.down({ button: getButton });
  await page.mouse.move(from.x + dx, from.y + dy, { steps: 2 });
}

test('reviews, corrects and accepts a plane', async ({ launch, getTemporaryPath }) => {
  test.slow();
  const { page } = await launch(writeSmallHead(getTemporaryPath('head.nii')));
  await waitForStage(page, 'ready');
  await selectRadio(page, 'Sagittal');
  const [axial, coronal] = ['Axial', 'Coronal'].map((name) => getView(page, `${name}, As scanned`));
  const straight = getView(page, 'Axial, Straightened');
  const detected = await readPlane(page);

  await test.step('the verdict reports the head pose', async () => {
    await expect(page.getByTestId('verdict')).toContainText(
      /turned 1[12]\.\d° to the left and tilted [78]\.\d° to the left/,
    );
    await expect.poll(() => readSymmetry(page)).toBeGreaterThan(60);
    // The sample's pose, plus the lean of the plane between Colin27's left and right AAL labels.
    expect(detected.yaw).toBeCloseTo(12 + 0.37, 0);
    expect(detected.roll).toBeCloseTo(-8 - 0.92, 0);
  });

  await test.step('the slices and the score update during a handle drag', async () => {
    const captureCanvas = () => straight.locator('canvas').evaluate((canvas) => canvas.toDataURL());
    await waitUntilIdle(page);
    const before = await captureCanvas();
    const knobs = axial.getByTestId('plane-turn');
    const back = await getElementCentre(knobs.first());
    const front = await getElementCentre(knobs.last());
    await startDrag(page, front, -40);
    await expect.poll(() => readSymmetry(page)).toBeLessThan(40);
    await waitUntilIdle(page);
    expect(await captureCanvas()).not.toBe(before);
    await expect(axial.locator('.plane-line')).toHaveCount(2);
    await page.mouse.up();
    const leanDeg = (Math.atan2(front.x - 40 - back.x, back.y - front.y) * 180) / Math.PI;
    expect(await readNumberField(page, 'Yaw')).toBeCloseTo(leanDeg, 1);
    expect(await readNumberField(page, 'Roll')).toBeCloseTo(detected.roll, 6);
    await expect(page.getByTestId('by-hand')).toBeVisible();
  });

  await test.step('undo, redo and reset', async () => {
    const turned = await readPlane(page);
    await page.keyboard.press('Control+z');
    expect(await readPlane(page)).toEqual(detected);
    await getButton(page, 'Redo').click();
    expect(await readPlane(page)).toEqual(turned);
    await getButton(page, 'Reset to the automatic plane').click();
    expect(await readPlane(page)).toEqual(detected);
    await expect(page.getByTestId('verdict')).toBeVisible();
  });

  await test.step('dragging the line translates the plane, and Escape cancels the drag', async () => {
    const line = await getElementCentre(coronal.getByTestId('plane-shift'));
    await startDrag(page, line, 30);
    await page.keyboard.press('Escape');
    await page.mouse.up();
    expect(await readPlane(page)).toEqual(detected);
    await startDrag(page, line, 6);
    await page.mouse.up();
    const { yaw, offset } = await readPlane(page);
    expect(yaw).toBeCloseTo(detected.yaw, 6);
    expect(offset).toBeLessThan(detected.offset - 3);
  });

  await test.step('typed and incremented values, followed by refinement', async () => {
    await fillField(page, 'Yaw', '14,5');
    await fillField(page, 'Roll', 'steep');
    const bounds = await getElementCentre(getButton(page, 'Increase Yaw'));
    await page.mouse.click(bounds.x, bounds.y);
    await page.keyboard.press('e');
    expect(await readNumberField(page, 'Yaw')).toBeCloseTo(14.8, 6);
    expect(await readNumberField(page, 'Roll')).toBeCloseTo(detected.roll, 6);
    await getButton(page, 'Refine from here').click();
    await expect(page.getByTestId('notice')).toContainText('Refined by');
    for (const [name, value] of Object.entries(await readPlane(page))) {
      expect(Math.abs(value - detected[name]), name).toBeLessThan(0.3);
    }
  });

  await test.step('clicked midline points restore a wrong plane', async () => {
    await page.keyboard.press('Shift+R');
    const getKnobCentre = async (pane, end: number) =>
      getElementCentre(pane.getByTestId('plane-turn').nth(end));
    const back = await getKnobCentre(axial, 0);
    const front = await getKnobCentre(axial, 1);
    const interpolatePoint = (a, b, fraction: number) => [
      a.x + (b.x - a.x) * fraction,
      a.y + (b.y - a.y) * fraction,
    ];
    await fillField(page, 'Yaw', '0');
    await fillField(page, 'Roll', '0');
    await page.keyboard.press('p');
    for (const fraction of [0.1, 0.9, 0.5])
      await page.mouse.click(...interpolatePoint(back, front, fraction));
    await expect(page.getByText('These lie in a line')).toBeVisible();
    expect(await readNumberField(page, 'Roll')).toBeCloseTo(0, 3);
    const automatic = coronal.locator('.plane-line[stroke-dasharray]');
    const corner = (await automatic.boundingBox())!;
    await page.mouse.click(corner.x + 0.8 * corner.width, corner.y + 0.2 * corner.height);
    await expect(page.getByText('4 points')).toBeVisible();
    expect(Math.abs((await readNumberField(page, 'Yaw')) - detected.yaw)).toBeLessThan(1);
    expect(Math.abs((await readNumberField(page, 'Roll')) - detected.roll)).toBeLessThan(1.5);
    await page.keyboard.press('Backspace');
    expect(await readNumberField(page, 'Roll')).toBeCloseTo(0, 3);
    await page.keyboard.press('Escape');
    await expect(page.locator('.point-marker')).toHaveCount(0);
  });

  await test.step('the mirror overlay shows less mismatch for the correct plane', async () => {
    const isBlue: ColourPredicate = (red, green, isBlue) => isBlue > red + 100 && green < 140;
    const countMismatchPixels = async () => (
      await waitUntilIdle(page),
      findPixelColumns(await getView(page, 'Coronal, Straightened').screenshot(), isBlue).length
    );
    await selectRadio(page, 'Colour');
    const wrong = await countMismatchPixels();
    await getButton(page, 'Reset to the automatic plane').click();
    expect(await countMismatchPixels()).toBeLessThan(wrong / 2);
    await selectRadio(page, 'Blink');
    await expect(straight.getByText('Mirrored', { exact: true })).toBeVisible();
    await selectRadio(page, 'Off');
  });

  await test.step('a measured pitch replaces a typed one, even if the plane changes during the measurement', async () => {
    await fillField(page, 'Pitch', '30');
    await expect(page.getByRole('radio', { name: 'As scanned' })).not.toBeChecked();
    await selectRadio(page, 'AC-PC');
    await page.keyboard.press('e');
    await expect.poll(async () => Math.abs(await readNumberField(page, 'Pitch'))).toBeLessThan(5);
    await expect(page.getByRole('radio', { name: 'AC-PC' })).toBeChecked();
  });

  await test.step('a decision is reset when the plane changes, and persists with its note', async () => {
    const accept = page.getByTestId('accept');
    await selectRadio(page, 'As scanned');
    await accept.click();
    await page.keyboard.press('Shift+ArrowLeft');
    await expect(accept).toHaveAttribute('aria-pressed', 'false');
    await page.keyboard.press('a');
    await page.getByRole('textbox', { name: 'Note' }).pressSequentially('xq');
    const signed = await readPlane(page);
    await expect(page.getByTestId('saving')).toHaveText('Saved');
    await page.reload();
    await waitForStage(page, 'ready');
    expect(await readPlane(page)).toEqual(signed);
    await expect(accept).toHaveAttribute('aria-pressed', 'true');
    await expect(page.getByRole('textbox', { name: 'Note' })).toHaveValue('xq');
  });

  await test.step('scrolling, the ruler, the grey window and maximising', async () => {
    const middle = await getElementCentre(straight);
    const position = straight.locator('.position');
    const before = await position.textContent();
    await page.mouse.move(middle.x, middle.y);
    await page.mouse.wheel(0, -120);
    await expect(position).not.toHaveText(before!);

    const barPx = await straight.locator('.scale-bar').evaluate((bar) => bar.getBBox().width);
    await expect(straight.getByText('50 mm', { exact: true })).toBeVisible();
    await selectRadio(page, 'Ruler');
    await startDrag(page, middle, 0, 2 * barPx);
    await page.mouse.up();
    expect(
      Math.abs(parseFloat((await straight.locator('.ruler text').textContent())!) - 100),
    ).toBeLessThan(1);

    await startDrag(page, { x: middle.x - 50, y: middle.y }, 60, 0, 'right');
    await page.mouse.up({ button: 'right' });
    await expect(page.getByRole('combobox', { name: 'Window' })).toHaveValue('Custom');

    await page.mouse.dblclick(middle.x - 50, middle.y);
    await expect(axial).toBeHidden();
    await page.keyboard.press('Escape');
    await expect(axial).toBeVisible();
  });
});
