import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { writeSmallHead } from './support/heads';
import { measureColouredFraction } from './support/pixels';
import { expect, waitForStage, test } from './support/test';
import { getView, selectRadio, showTab, waitUntilIdle } from './support/views';

const longTimeout = { timeout: 120_000 };

async function readFindingVolumeMl(page: Page) {
  const text = await getView(page, 'Findings').locator('.measurement').first().innerText();
  return Number(/([\d.]+) mL/.exec(text)![1]);
}

test('edits of the findings are stored with the review and printed', async ({
  launch,
  getTemporaryPath,
}) => {
  test.slow();
  const head = writeSmallHead(getTemporaryPath('head.nii'), { marker: 'inside' });
  const { page, saveFile } = await launch(head);
  await waitForStage(page, 'ready');
  const findings = getView(page, 'Findings');
  const axial = getView(page, 'Axial');
  const confirmation = page.getByRole('switch', { name: 'Confirm for the report' });
  async function saveReport(name: string) {
    await page.getByTestId('export').click();
    await selectRadio(page, 'Report');
    await saveFile(getTemporaryPath(name), () => page.getByTestId('save').click());
    return readFileSync(getTemporaryPath(name), 'utf8');
  }

  await page.keyboard.press('2');
  await expect(axial.locator('.finding').first()).toHaveText('1', longTimeout);
  await waitUntilIdle(page);
  const measuredMl = await readFindingVolumeMl(page);
  expect(await saveReport('unconfirmed.html')).not.toContain('Asymmetry findings');

  await test.step('a margin enlarges the finding, and withdraws an acceptance', async () => {
    await page.getByTestId('accept').click();
    await page.getByRole('slider', { name: 'Extent' }).fill('4');
    await expect(findings).toContainText('enlarged the outline by 4 mm', longTimeout);
    expect(await readFindingVolumeMl(page)).toBeGreaterThan(1.3 * measuredMl);
    await expect(page.getByTestId('accept')).toHaveAttribute('aria-pressed', 'false');
    await expect(confirmation).toBeChecked();
  });

  await test.step('the report has the displayed volume and a picture', async () => {
    const report = await saveReport('adjusted.html');
    expect(report).toContain('A reader confirmed these findings');
    expect(report).toContain(`${(await readFindingVolumeMl(page)).toFixed(1)} mL`);
    expect(report).toContain('alt="Finding 1, left"');
  });

  await test.step('a dismissal can be undone and redone', async () => {
    await page.getByRole('button', { name: 'Dismiss this finding' }).first().click();
    await expect(axial.locator('.dismissed-finding')).toHaveText('dismissed');
    await page.keyboard.press('Control+z');
    await expect(axial.locator('.dismissed-finding')).toHaveCount(0);
    await page.keyboard.press('Control+Shift+z');
    await expect(findings).toContainText('Dismissed by the reader');
    expect(await saveReport('dismissed.html')).toContain('Dismissed by the reader');
  });

  await test.step('another plane keeps the dismissal, and withdraws the confirmation', async () => {
    await showTab(page, 'Align');
    await page.keyboard.press('Shift+ArrowLeft');
    await page.keyboard.press('2');
    await expect(findings.getByRole('status')).toContainText('have changed', longTimeout);
    await expect(findings).toContainText('Dismissed by the reader');
    await expect(confirmation).not.toBeChecked();
    await page.getByTestId('accept').click();
    expect(await saveReport('outdated.html')).toMatch(
      /Asymmetry findings.*Not signed off.*not confirmed/s,
    );
    await confirmation.click();
    await expect(findings.getByRole('status')).toHaveCount(0, longTimeout);
  });

  await test.step('the edits return with the scan', async () => {
    await expect(page.getByTestId('saving')).toHaveText('Saved');
    const { page: secondPage } = await launch(head);
    await waitForStage(secondPage, 'ready');
    await showTab(secondPage, 'Asymmetry');
    await expect(getView(secondPage, 'Findings')).toContainText(
      'Dismissed by the reader',
      longTimeout,
    );
    await expect(secondPage.getByRole('switch', { name: 'Confirm for the report' })).toBeChecked();
  });
});

test('shows and saves the map, the regions and a mirrored region', async ({
  launch,
  getTemporaryPath,
}) => {
  test.slow();
  const { page, saveFile } = await launch(
    writeSmallHead(getTemporaryPath('head.nii'), { marker: 'inside' }),
  );
  await waitForStage(page, 'ready');
  await showTab(page, 'Asymmetry');
  const axial = getView(page, 'Axial');
  await expect(getView(page, 'Regions').getByRole('table')).toBeVisible(longTimeout);

  await test.step('the overlay colours the finding', async () => {
    await waitUntilIdle(page);
    const colouredFraction = await measureColouredFraction(axial);
    await page.getByRole('switch', { name: 'Colour overlay' }).click();
    await waitUntilIdle(page);
    expect(await measureColouredFraction(axial)).toBeGreaterThan(colouredFraction);
  });

  await test.step('the saved table has the displayed volumes', async () => {
    await saveFile(getTemporaryPath('regions.csv'), () =>
      page.getByRole('button', { name: 'Table' }).click(),
    );
    const savedMl = /,thalamus,([\d.]+),/.exec(
      readFileSync(getTemporaryPath('regions.csv'), 'utf8'),
    )![1];
    const cell = page.getByRole('row', { name: 'thalamus' }).locator('[data-side=left]').first();
    expect(Math.abs(Number(await cell.innerText()) - Number(savedMl))).toBeLessThan(0.051);
  });

  await test.step('a region is mirrored and measured', async () => {
    await page.getByRole('switch', { name: 'Drag draws a region' }).click();
    const { x, y, width, height } = (await axial.boundingBox())!;
    const moveTo = (dx, dy) => page.mouse.move(x + 0.6 * width + dx, y + height / 2 + dy);
    await moveTo(0, 0);
    await page.mouse.down();
    await moveTo(40, 0);
    await moveTo(40, 40);
    await page.mouse.up();
    await expect(getView(page, 'Mirrored region')).toContainText(
      /Drawn, left.*Mirrored, right.*Ratio\s*[01]\.\d\d/,
      longTimeout,
    );
    await expect(axial.locator('.region-outline')).toHaveCount(2);
  });

  const file = getTemporaryPath('map.nii.gz');
  await saveFile(file, () => page.getByRole('button', { name: 'Save the map' }).click());
  expect([...readFileSync(file).subarray(0, 2)]).toEqual([0x1f, 0x8b]);

  await test.step('the quantity, the measure and the threshold can be chosen', async () => {
    await page.getByRole('combobox', { name: 'Values' }).selectOption('activity');
    await expect(getView(page, 'Findings')).toContainText('by an index of', longTimeout);
    await selectRadio(page, 'Index');
    await expect(page.getByText('lower · index')).toBeVisible(longTimeout);
    await page.getByRole('slider', { name: 'Threshold' }).fill('70');
    await expect(page.getByText('175', { exact: true })).toBeVisible(longTimeout);
  });

  await test.step('Body and Cone beam are in one menu', async () => {
    await expect(page.getByRole('tab')).toHaveText([
      'Align',
      'Asymmetry',
      'Evidence',
      'Brain',
      'Compare',
      'Worklist',
    ]);
    await showTab(page, 'Cone beam');
    await expect(page.getByTestId('more-tabs')).toHaveText('Cone beam');
    await expect(page.getByRole('tabpanel', { name: 'Cone beam' })).toBeVisible();
  });
});
