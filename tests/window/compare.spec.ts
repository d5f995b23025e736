import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Page } from '@playwright/test';
import { writeDicomHead, writeSmallHead } from './support/heads';
import { SAMPLE, expect, waitForStage, test } from './support/test';
import { waitUntilIdle, showTab, getView } from './support/views';
import { ROOT } from './support/workstation';

/** The head from which the sample was tilted by 12° of yaw and −8° of roll. */
const UNTILTED = path.join(ROOT, 'assets/template/head.nii.gz');

const readGreyLevels = (page: Page, name: string) =>
  getView(page, name)
    .locator('canvas')
    .evaluate((canvas: HTMLCanvasElement) => {
      const small = new OffscreenCanvas(48, 48).getContext('2d')!;
      small.drawImage(canvas, 0, 0, 48, 48);
      return [...small.getImageData(0, 0, 48, 48).data.filter((_, i) => i % 4 === 1)];
    });

const computeMeanDifference = (a: number[], b: number[]) =>
  a.reduce((sum, grey, i) => sum + Math.abs(grey - b[i]), 0) / a.length;

test('shows two visits in the same sections, blinks, exports, and rejects a failed registration', async ({
  launch,
  getTemporaryPath,
}) => {
  const { page, chooseFile, saveFile } = await launch(UNTILTED);
  const click = (name: string) => () => page.getByRole('button', { name }).click();
  const verdict = page.getByTestId('verdict').filter({ visible: true });
  await waitForStage(page, 'ready');
  await showTab(page, 'Compare');
  await chooseFile(SAMPLE, click('Choose a scan…'));
  await expect(verdict).toHaveAttribute('data-verdict', 'ok', { timeout: 120_000 });
  await expect(page.getByTestId('followUp')).toContainText('sample');

  await waitUntilIdle(page);
  const first = await readGreyLevels(page, 'Follow-up, Axial');
  await getView(page, 'Baseline, Axial').focus();
  for (let step = 0; step < 8; step++) await page.keyboard.press('ArrowUp');
  await waitUntilIdle(page);
  const before = await readGreyLevels(page, 'Baseline, Axial');
  const after = await readGreyLevels(page, 'Follow-up, Axial');
  expect(computeMeanDifference(after, before)).toBeLessThan(
    computeMeanDifference(after, first) / 2,
  );

  await page.keyboard.press('b');
  await expect(getView(page, 'Blink: follow-up, Axial')).toBeVisible();
  await waitUntilIdle(page);
  expect(
    computeMeanDifference(await readGreyLevels(page, 'Blink: follow-up, Axial'), after),
  ).toBeLessThan(computeMeanDifference(after, before) / 2);
  await page.keyboard.press('b');
  await expect(getView(page, 'Blink: baseline, Axial')).toBeVisible();

  await saveFile(getTemporaryPath('registered.nii.gz'), click('Save…'));
  await expect(page.getByTestId('notice').last()).toContainText('which scan is earlier');
  const readShapeBytes = (file: string) => [...gunzipSync(readFileSync(file)).subarray(42, 48)];
  expect(readShapeBytes(getTemporaryPath('registered.nii.gz'))).toEqual(readShapeBytes(UNTILTED));

  await click('Swap baseline and follow-up')();
  await expect(page.getByText(/^12\.0°, −8\.0°, 0\.0°$/)).toBeVisible({ timeout: 120_000 });

  const blank = gunzipSync(readFileSync(UNTILTED)).fill(0, 352);
  writeFileSync(getTemporaryPath('blank.nii'), blank);
  await click('Close the other visit')();
  await chooseFile(getTemporaryPath('blank.nii'), click('Choose a scan…'));
  await expect(verdict).toHaveAttribute('data-verdict', 'failed', { timeout: 120_000 });
  await expect(getView(page, 'Follow-up, Axial')).toContainText('Not registered');
  await expect(page.getByRole('button', { name: 'Save…' })).toHaveCount(0);
});

test('keeps a comparison and its order when another series is shown', async ({
  launch,
  getTemporaryPath,
}) => {
  mkdirSync(getTemporaryPath('visit'));
  writeSmallHead(getTemporaryPath('visit/t1.nii'));
  writeSmallHead(getTemporaryPath('visit/t2.nii'), { order: 'PIL' });
  const { page, chooseFile } = await launch(getTemporaryPath('visit'));
  await waitForStage(page, 'ready');
  await showTab(page, 'Compare');
  await chooseFile(writeSmallHead(getTemporaryPath('earlier.nii')), () =>
    page.getByRole('button', { name: 'Choose a scan…' }).click(),
  );
  await expect(getView(page, 'Baseline, Axial')).toContainText('Order not confirmed', {
    timeout: 60_000,
  });
  await page.getByRole('button', { name: 'The other one' }).click();

  await page.getByRole('group', { name: 't2' }).getByRole('button').first().click();
  await expect(page.getByTestId('followUp')).toContainText('t2', { timeout: 60_000 });
  await expect(page.getByTestId('baseline')).toContainText('earlier');
});

test('orders two visits of one day by their DICOM time, and names exports by the patient', async ({
  launch,
  getTemporaryPath,
}) => {
  const patient = { PatientName: 'Doe^Jane', PatientID: 'P4711', StudyDate: '20260301' };
  const evening = writeDicomHead(getTemporaryPath('a'), { ...patient, StudyTime: '210500' });
  const morning = writeDicomHead(getTemporaryPath('b'), { ...patient, StudyTime: '0759' });
  const { page, chooseFile, saveFile } = await launch(evening);
  await waitForStage(page, 'ready');
  await showTab(page, 'Compare');
  await chooseFile(morning, () =>
    page.getByRole('button', { name: 'Choose a DICOM folder' }).click(),
  );
  await expect(getView(page, 'Baseline, Axial')).toContainText('2026-03-01 07:59');
  await expect(getView(page, 'Follow-up, Axial')).toContainText('2026-03-01 21:05');
  await expect(page.getByText('Which scan is earlier?')).toHaveCount(0);

  await saveFile(getTemporaryPath('out'), () =>
    page.getByRole('button', { name: 'Save…' }).click(),
  );
  await expect(page.getByTestId('notice').first()).toContainText(
    /as P4711_2026-03-01_.*registered\.nii\.gz/,
  );
});
