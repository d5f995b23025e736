import { cpSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import type { Locator, Page } from '@playwright/test';
import { unzipSync } from 'fflate';
import { dropFiles } from './support/calls';
import { runMidplaneJson } from './support/command';
import { writeSmallHead } from './support/heads';
import {
  findPixelColumns,
  computeMean,
  getElementCentre,
  type ColourPredicate,
} from './support/pixels';
import { expect, waitForStage, requireRealScan, test } from './support/test';
import { selectRadio, readNumberField, waitUntilIdle, getView } from './support/views';

const getEntry = (page: Page, name: string) => page.getByRole('group', { name, exact: true });
const showSeries = (page: Page, name: string) =>
  getEntry(page, name).getByRole('button').first().click();
const clickButton = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name }).click();
const getAcceptButton = (page: Page) => page.getByTestId('accept');

const isRed: ColourPredicate = (r, g, b) => r > g + 60 && b > g;
const isHot: ColourPredicate = (r, g, b) => r > b + 40 && g > b + 15 && r < 250;
const invertContrast = (value: number) => (value > 12 ? 200 - Math.min(value, 170) : value);

/** Where a colour lies in a view, from −0.5 at its side marked R to 0.5 at its side marked L. */
async function measureLeftwardOffset(page: Page, name: string, colour: ColourPredicate) {
  await waitUntilIdle(page);
  const pane = getView(page, name);
  const png = await pane.locator('canvas').evaluate((canvas) => canvas.toDataURL().split(',')[1]);
  const columns = findPixelColumns(Buffer.from(png, 'base64'), colour);
  expect(columns.length).toBeGreaterThan(50);
  const letter = await getElementCentre(pane.locator('[data-letter^="L"]'));
  return (computeMean(columns) - 0.5) * Math.sign(letter.x - (await getElementCentre(pane)).x);
}

test('shares one plane across a study, with side-by-side views, overlays and export', async ({
  launch,
  getTemporaryPath,
}) => {
  test.slow();
  mkdirSync(getTemporaryPath('visit'));
  writeSmallHead(getTemporaryPath('visit/t1.nii'));
  writeSmallHead(getTemporaryPath('visit/t2.nii'), {
    order: 'LPS',
    contrast: invertContrast,
    movedMm: 7,
  });
  const spot = { marker: 'inside', contrast: (_, marked) => Number(marked) } as const;
  writeSmallHead(getTemporaryPath('visit/t1_lesion.nii'), { order: 'PIL', ...spot });
  const { page, chooseFile, saveFile } = await launch(getTemporaryPath('visit'));
  await waitForStage(page, 'ready');
  await selectRadio(page, 'Sagittal');
  await expect(getEntry(page, 't1.nii')).toContainText('Reference');
  await expect(getEntry(page, 't2.nii')).toContainText(/Moved (6\.[5-9]|7(\.[0-5])?) mm/);

  await test.step('a plane that is set on one series applies to the others', async () => {
    await showSeries(page, 't2.nii');
    await expect(page.getByTestId('study-notes')).toContainText('between this scan and');
    await page.keyboard.press('e');
    await page.keyboard.press('a');
    const yaw = await readNumberField(page, 'Yaw');
    await showSeries(page, 't1.nii');
    await expect(page.getByTestId('study-title')).toContainText('t1.nii');
    expect(await readNumberField(page, 'Yaw')).toBe(yaw);
    await expect(getAcceptButton(page)).toHaveAttribute('aria-pressed', 'true');
  });

  await test.step('a lesion on the left is drawn beside the letter L', async () => {
    await clickButton(getEntry(page, 't1_lesion.nii'), 'Lay over');
    await expect(page.getByRole('list', { name: 'Labels' })).toHaveText('1');
    for (const name of ['Axial, As scanned', 'Axial, Straightened', 'Coronal, Straightened']) {
      expect(await measureLeftwardOffset(page, name, isRed), name).toBeGreaterThan(0.1);
    }
  });

  await test.step('side-by-side series scroll together, keep separate windows, and can be registered', async () => {
    await clickButton(getEntry(page, 't2.nii'), 'Hang');
    const names = ['t1.nii', 't2.nii'].map((name) => `${name}, Axial straightened`);
    const [first, second] = names.map((name) => getView(page, name));
    await expect(second).toContainText('Moved');
    await first.focus();
    for (const key of ['ArrowUp', '+']) await page.keyboard.press(key);
    await expect(second.locator('.position')).toHaveText(
      await first.locator('.position').textContent(),
    );
    const readWindowOnHover = (pane: Locator) =>
      pane.hover().then(() => page.getByTestId('window').textContent());
    const before = [await readWindowOnHover(first), await readWindowOnHover(second)];
    const { x, y } = await getElementCentre(second);
    await page.mouse.down({ button: 'right' });
    await page.mouse.move(x + 40, y + 40);
    await page.mouse.up({ button: 'right' });
    expect(await readWindowOnHover(first)).toBe(before[0]);
    expect(await readWindowOnHover(second)).not.toBe(before[1]);
    await page.keyboard.press('f');

    const head: ColourPredicate = (r) => r > 30;
    const measureOffsetBetweenViews = async () =>
      (await measureLeftwardOffset(page, names[0], head)) -
      (await measureLeftwardOffset(page, names[1], head));
    const moved = await measureOffsetBetweenViews();
    expect(moved).toBeGreaterThan(0.008);
    await page.getByRole('switch', { name: 'Correct movement' }).check();
    await expect(getEntry(page, 't2.nii')).toContainText('Registered');
    expect(Math.abs(await measureOffsetBetweenViews())).toBeLessThan(moved / 3);
    for (const name of names)
      expect(await measureLeftwardOffset(page, name, isRed)).toBeGreaterThan(0.1);
  });

  await test.step('the study and its routine set are exported with that plane', async () => {
    const readZip = () => unzipSync(readFileSync(getTemporaryPath('out.zip')));
    await page.getByTestId('export').click();
    await selectRadio(page, 'DICOM');
    await expect(page.getByRole('dialog').getByRole('radio', { name: 'As scanned' })).toBeChecked();
    await selectRadio(page, 'NIfTI');
    await saveFile(getTemporaryPath('out.zip'), () => page.getByTestId('save').click());
    const report = JSON.parse(Buffer.from(readZip()['t1_straight/study.plane.json']));
    expect(report.angles.yaw).toBeCloseTo(await readNumberField(page, 'Yaw'), 4);
    expect(report.scans.map(({ output, registered }) => [output, registered]).sort()).toEqual([
      ['t1.nii', undefined],
      ['t1_lesion.nii', undefined],
      ['t2.nii', true],
    ]);
    await saveFile(getTemporaryPath('out.zip'), () => clickButton(page, 'Routine set'));
    const directories = Object.keys(readZip()).flatMap((name) => /t2\/\w+/.exec(name) ?? []);
    expect(new Set(directories)).toEqual(new Set(['t2/axial', 't2/coronal', 't2/sagittal']));
  });

  await test.step('an added scan is overlaid in colour above a threshold', async () => {
    await clickButton(page, 'Take this overlay off');
    const uptake = (value: number, marked: boolean) => (marked ? 250 : value >> 1);
    const pet = writeSmallHead(getTemporaryPath('pet.nii'), {
      order: 'ASL',
      marker: 'inside',
      contrast: uptake,
    });
    await chooseFile(pet, () => clickButton(page, 'Add scans to this study'));
    await clickButton(getEntry(page, 'pet.nii'), 'Lay over');
    const name = 't1.nii, Axial straightened';
    await page.getByRole('slider', { name: 'Threshold' }).waitFor();
    expect(await measureLeftwardOffset(page, name, isHot)).toBeLessThan(0.05);
    await page.getByRole('slider', { name: 'Maximum' }).press('End');
    await page.getByRole('slider', { name: 'Threshold' }).evaluate((slider) => {
      slider.value = '150';
      slider.dispatchEvent(new Event('input'));
    });
    expect(await measureLeftwardOffset(page, name, isHot)).toBeGreaterThan(0.08);
  });

  await test.step('a mirrored scan is labelled on every slice', async () => {
    runMidplaneJson(
      'reorient',
      getTemporaryPath('visit/t1.nii'),
      '-o',
      getTemporaryPath('m.nii'),
      '--mirror',
    );
    await chooseFile(getTemporaryPath('m.nii'), () => clickButton(page, 'Add scans to this study'));
    await showSeries(page, 'm.nii');
    await expect(page.getByTestId('study')).toHaveCount(2);
    await expect(page.getByTestId('study-title')).toContainText('MIRROR IMAGE');
    await expect(getView(page, 'Axial, As scanned')).toContainText('MIRROR IMAGE');
  });
});

test('preserves the review of a single series, and restores a study from the recent files', async ({
  launch,
  getTemporaryPath,
}) => {
  // The series are checked in name order, and the study adopts the first review that it finds.
  const t1 = writeSmallHead(getTemporaryPath('t1.nii'));
  const t2 = writeSmallHead(getTemporaryPath('t2.nii'), { contrast: invertContrast });
  const tirm = writeSmallHead(getTemporaryPath('tirm.nii'), { order: 'LAS' });
  const first = await launch(t2);
  const note = (page: Page) => page.getByRole('textbox', { name: 'Note' });
  const listReviewFiles = () =>
    readdirSync(getTemporaryPath('home/reviews')).map((name) =>
      getTemporaryPath('home/reviews', name),
    );
  await waitForStage(first.page, 'ready');
  await selectRadio(first.page, 'Sagittal');
  await first.page.keyboard.press('a');
  await expect(first.page.getByTestId('saving')).toHaveText('Saved');
  // Replace it by a version 1 review.
  const [file] = listReviewFiles();
  const { fingerprint } = JSON.parse(readFileSync(file, 'utf8'));
  const version1Review = JSON.parse(readFileSync('tests/fixtures/store/review-v1.json', 'utf8'));
  writeFileSync(file, JSON.stringify({ ...version1Review, fingerprint }));
  await dropFiles(first.page, [tirm]);
  await expect(first.page.getByTestId('study-title')).toContainText('tirm');
  await note(first.page).fill('Of the TIRM alone');
  await expect(first.page.getByTestId('saving')).toHaveText('Saved');

  await dropFiles(first.page, [t1, t2, tirm]);
  // Adopting a review reopens the study, so each of these waits for a detection and a registration.
  await test.step('the study adopts one review, and the other series keeps its own', async () => {
    await expect(note(first.page)).toHaveValue(version1Review.note);
    await expect(getEntry(first.page, 'tirm.nii')).toContainText('Own review');
  });
  await expect(first.page.getByTestId('study-title')).toContainText('t1.nii');
  await expect(getAcceptButton(first.page)).toHaveAttribute('aria-pressed', 'true');
  expect(await readNumberField(first.page, 'Yaw')).toBeCloseTo(16.26, 2);
  await showSeries(first.page, 'tirm.nii');
  await expect(note(first.page)).toHaveValue('Of the TIRM alone');
  await clickButton(first.page, 'Use the study’s plane');
  await expect(note(first.page)).toHaveValue(version1Review.note);
  expect(
    listReviewFiles()
      .map((name) => readFileSync(name, 'utf8'))
      .join(),
  ).toContain('TIRM alone');
  await expect(first.page.getByTestId('saving')).toHaveText('Saved');

  // Uploaded files last only as long as the host, so the page is reloaded instead.
  const { page } = first;
  await page.reload();
  await waitForStage(page, 'ready');
  await page.getByRole('button', { name: 'Open', exact: true }).click();
  await page
    .getByRole('navigation', { name: 'Recent scans' })
    .getByText('Chosen files', { exact: true })
    .click();
  await expect(page.getByTestId('study-notes')).toContainText('3 series share');
  await expect(note(page)).toHaveValue(version1Review.note);
  await showSeries(page, 't2.nii');
  await showSeries(page, 'tirm.nii');
  await clickButton(page, 'Review this series by itself');
  await expect(note(page)).toHaveValue('Of the TIRM alone');
});

test('groups two patients in one directory separately, each with its mask', async ({
  launch,
  getTemporaryPath,
}) => {
  for (const name of ['IXI012', 'IXI067']) {
    cpSync(requireRealScan(`heads/ixi/${name}.nii.gz`), getTemporaryPath('two', `${name}.nii.gz`));
    cpSync(
      requireRealScan(`hemispheres/${name}_sides.nii.gz`),
      getTemporaryPath('two', `${name}_sides.nii.gz`),
    );
  }
  const { page } = await launch(getTemporaryPath('two'));
  await selectRadio(page, 'Sagittal');
  const studies = page.getByTestId('study');
  await expect(studies).toHaveCount(2, { timeout: 180_000 });
  for (const [index, name] of ['IXI012', 'IXI067'].entries()) {
    await expect(studies.nth(index).getByRole('group')).toContainText([name, `${name}_sides`]);
  }
});
