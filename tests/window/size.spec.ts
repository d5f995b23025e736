import { writeSmallHead } from './support/heads';
import { getElementCentre } from './support/pixels';
import { expect, waitForStage, test } from './support/test';
import { selectRadio, readNumberField, waitUntilIdle, getView } from './support/views';

test('scales steps, rulers, slabs and zoom to a mouse-sized head', async ({
  launch,
  getTemporaryPath,
}) => {
  const voxelMm = 0.24;
  const srow = [voxelMm, 0, 0, -10, 0, voxelMm, 0, -10, 0, 0, voxelMm, -10];
  const header = { pixdim: [1, voxelMm, voxelMm, voxelMm], srow };
  const { page } = await launch(writeSmallHead(getTemporaryPath('mouse.nii'), { header }));
  await waitForStage(page, 'ready');
  const straight = getView(page, 'Axial, Straightened');
  await expect(page.getByTestId('verdict')).toContainText(/Plane found.*It is 1\d mm wide/s);
  await expect(page.getByRole('option', { name: '0.3 mm mean' })).toBeAttached();

  const before = await readNumberField(page, 'Offset');
  await page.keyboard.press('Shift+ArrowLeft');
  expect(Math.abs((await readNumberField(page, 'Offset')) - before)).toBeCloseTo(0.02, 4);

  await waitUntilIdle(page);
  const middle = await getElementCentre(straight);
  await selectRadio(page, 'Ruler');
  await page.mouse.move(middle.x + 30, middle.y);
  await page.mouse.down();
  await page.mouse.move(middle.x + 30, middle.y + 80, { steps: 2 });
  await page.mouse.up();
  await expect(straight.locator('.ruler text')).toContainText(/^\s*\d\.\d\d mm/);
  await page.mouse.wheel(0, -120);
  await expect(straight.locator('.ruler')).toHaveCount(0);

  await page.keyboard.down('Control');
  await page.mouse.wheel(0, -5000);
  await expect(straight.getByText(/^0\.0[25] mm$/).last()).toBeVisible();
  await page.keyboard.up('Control');

  // No commissures can be found at this size, so the pitch and the decision must not change.
  await page.getByRole('button', { name: 'Increase Pitch' }).click();
  await page.getByTestId('accept').click();
  await selectRadio(page, 'AC-PC');
  await expect(page.getByTestId('notice')).toContainText('The pitch is kept as it was');
  await expect(page.getByRole('radio', { name: 'AC-PC' })).not.toBeChecked();
  expect(await readNumberField(page, 'Pitch')).toBe(0.5);
  await expect(page.getByTestId('accept')).toHaveAttribute('aria-pressed', 'true');
});
