import { readFileSync, readdirSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { getColumn } from '../../src-shared/geometry/affine';
import { getGridCentre } from '../../src-shared/geometry/grid';
import { getPlaneAngles, getPlaneOffsetMm, createPlane } from '../../src-shared/geometry/plane';
import { holdCalls } from './support/calls';
import { runMidplaneJson } from './support/command';
import { expect, waitForStage, requireRealScan, test } from './support/test';
import { getView } from './support/views';
import type { Workstation } from './support/workstation';
import { writeSmallHead } from './support/heads';
import { extractZip } from './support/zip';

async function readPlane(page: Page) {
  const [yaw, roll, offset] = await Promise.all(
    ['Yaw', 'Roll', 'Offset'].map(async (name) =>
      Number(await page.getByRole('spinbutton', { name }).getAttribute('aria-valuenow')),
    ),
  );
  return { yaw, roll, offset };
}

async function dragKnob(page: Page, slice: string, pixels: number) {
  const knob = getView(page, `${slice}, As scanned`).getByTestId('plane-turn').first();
  await knob.hover();
  const { x, y, width, height } = (await knob.boundingBox())!;
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + pixels, y + height / 2, { steps: 3 });
  await page.mouse.up();
}

async function exportAs({ page, saveFile }: Workstation, file: string, ...choices: string[]) {
  await page.getByTestId('export').click();
  for (const name of choices) await page.getByRole('radio', { name, exact: true }).check();
  await saveFile(file, () => page.getByTestId('save').click());
  await expect(page.getByRole('dialog')).toBeHidden();
}

test('restores a corrected plane after SIGKILL, and uses it in every export', async ({
  launch,
  getTemporaryPath,
}) => {
  const ct = requireRealScan('heads/ct-gantry-tilt');
  const first = await launch(ct);
  await waitForStage(first.page, 'ready');
  const automatic = await readPlane(first.page);
  await dragKnob(first.page, 'Axial', 40);
  expect(Math.abs((await readPlane(first.page)).yaw - automatic.yaw)).toBeGreaterThan(3);
  await first.page.keyboard.press('Control+Z');
  expect(await readPlane(first.page)).toEqual(automatic);
  await dragKnob(first.page, 'Coronal', -30);
  const shown = await readPlane(first.page);
  expect(Math.abs(shown.roll - automatic.roll)).toBeGreaterThan(2);
  await first.page.getByLabel('Note').fill('Follows the <b>falx</b>');
  await first.page.getByTestId('accept').click();
  await expect(first.page.getByTestId('saving')).toHaveText('Saved');
  await first.kill();

  const second = await launch(ct);
  await waitForStage(second.page, 'ready');
  expect(await readPlane(second.page)).toEqual(shown);
  await expect(second.page.getByTestId('accept')).toHaveAttribute('aria-pressed', 'true');
  await expect(second.page.getByLabel('Note')).toHaveValue('Follows the <b>falx</b>');

  // DICOM keeps the scanner's coordinates, so the plane can be read from the slices themselves.
  await exportAs(second, getTemporaryPath('series.zip'), 'DICOM');
  extractZip(getTemporaryPath('series.zip'));
  const seriesNames = readdirSync(getTemporaryPath('.')).filter((name) =>
    name.endsWith('_straight'),
  );
  expect(seriesNames).toEqual([expect.stringMatching(/^.+_ct-gantry-tilt_straight$/)]);
  const grid = runMidplaneJson('info', getTemporaryPath(seriesNames[0]));
  const written = createPlane(getGridCentre(grid), getColumn(grid.affine, 0));
  expect({ ...getPlaneAngles(written), offset: getPlaneOffsetMm(written) }).toEqual({
    yaw: expect.closeTo(shown.yaw, 2),
    roll: expect.closeTo(shown.roll, 2),
    offset: expect.closeTo(shown.offset, 2),
  });

  await exportAs(second, getTemporaryPath('window.nii'), 'NIfTI, plain');
  const review = getTemporaryPath('home/reviews', readdirSync(getTemporaryPath('home/reviews'))[0]);
  const report = runMidplaneJson(
    'reorient',
    ct,
    '--plane',
    review,
    '-o',
    getTemporaryPath('command.nii'),
  );
  expect(
    readFileSync(getTemporaryPath('window.nii')).equals(
      readFileSync(getTemporaryPath('command.nii')),
    ),
  ).toBe(true);
  expect(report.used).toBe('manual');
  expect(getPlaneAngles(report.automatic.plane).yaw).toBeCloseTo(automatic.yaw, 2);
});

test('reports the displayed shift, and does not overwrite the review of another tab', async ({
  launch,
  getTemporaryPath,
}) => {
  const app = await launch(writeSmallHead(getTemporaryPath('head.nii'), { pushMm: -10 }));
  const { page } = app;
  await waitForStage(page, 'ready');
  await using otherTab = await page.context().browser()!.newPage();
  await otherTab.goto(page.url());
  await waitForStage(otherTab, 'ready');
  const reading = page.getByTestId('shift');
  const automaticReading = (await reading.textContent())!;

  const releaseMeasurement = await holdCalls(page, 'midline.measure');
  await page.getByRole('spinbutton', { name: 'Yaw' }).fill('10');
  await page.keyboard.press('Enter');
  await expect(page.getByTestId('accept')).toBeDisabled();
  releaseMeasurement();
  await page.getByTestId('accept').click();
  await page.getByRole('button', { name: 'Reset to the automatic plane' }).click();
  await page.getByTestId('accept').dblclick();
  await expect(page.getByTestId('accept')).toHaveAttribute('aria-pressed', 'true');
  await expect(reading).toHaveText(automaticReading);

  await page.setViewportSize({ width: 800, height: 700 });
  await expect(page.getByTestId('export')).toBeInViewport({ ratio: 1 });
  await exportAs(app, getTemporaryPath('report.html'), 'Report');
  const report = readFileSync(getTemporaryPath('report.html'), 'utf8');
  expect(report).toContain(`Midline shift: ${/[\d.]+ mm/.exec(automaticReading)![0]}`);
  expect(report).toContain('alt="Midline shift');

  const reloadPrompt = page.waitForEvent('dialog');
  await page.evaluate(() => void setTimeout(() => location.reload()));
  expect((await reloadPrompt).type()).toBe('beforeunload');
  await (await reloadPrompt).dismiss();

  await otherTab.getByTestId('reject').click();
  await expect(otherTab.getByTestId('saving')).toHaveText('Not saved');
  await otherTab.getByRole('button', { name: 'Load that one' }).click();
  await expect(otherTab.getByTestId('accept')).toHaveAttribute('aria-pressed', 'true', {
    timeout: 60_000,
  });
});
