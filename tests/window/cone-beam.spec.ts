import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { unzipSync } from 'fflate';
import { runMidplaneJson } from './support/command';
import { expect, test } from './support/test';
import { selectRadio, waitUntilIdle, showTab, getView } from './support/views';
import { ROOT } from './support/workstation';

const SMALL_MOVING_PHANTOM =
  '--phantom --views 40 --detector 64 --pixel 5 --motion-mm 2 --motion-deg 2';

test('finds the plane in projections, and corrects their motion', async ({
  launch,
  getTemporaryPath,
}) => {
  const [scan, empty, saved] = ['scan', 'empty', 'corrected.zip'].map((name) =>
    getTemporaryPath(name),
  );
  const command = [path.join(ROOT, 'dist/midplane.cjs'), 'cone-beam', 'simulate', '-o', scan];
  execFileSync(process.execPath, [...command, ...SMALL_MOVING_PHANTOM.split(' ')]);
  mkdirSync(empty);
  writeFileSync(path.join(empty, 'notes.md'), 'A browser cannot upload an empty directory.');
  const { page, chooseFile, saveFile } = await launch();
  const getButton = (name: string) => page.getByRole('button', { name, exact: true });
  const readInconsistency = async () => {
    const name = await page
      .getByRole('region', { name: /^Consistency curves/ })
      .getAttribute('aria-label');
    return parseFloat(name!.split(', ')[1]);
  };
  await showTab(page, 'Cone beam');

  await chooseFile(empty, () => getButton('Open projections').click());
  await expect(page.getByRole('alert')).toContainText('it holds no projections');

  await chooseFile(scan, () => getButton('Open projections').click());
  await expect(getView(page, 'View 23, Mirrored').locator('.plane-line')).toHaveCount(5, {
    timeout: 90_000,
  });
  await expect(getView(page, 'Trajectories')).toBeVisible();
  const before = await readInconsistency();

  const grid = page.getByRole('region', { name: /^All pairs/ }).locator('canvas');
  const { x, y, width, height } = (await grid.boundingBox())!;
  await page.mouse.click(x + (5.5 / 40) * width, y + (30.5 / 40) * height);
  await expect(getView(page, 'View 30, Acquired')).toBeVisible();
  await expect(getView(page, 'View 5, Acquired')).toBeVisible();
  await page.mouse.click(x + (23.5 / 40) * width, y + (14.5 / 40) * height);

  await getButton('Estimate motion').click();
  await expect(getView(page, 'Axial, After')).toBeVisible({ timeout: 90_000 });
  await waitUntilIdle(page);
  await expect(page.getByTestId('verdict')).toContainText('Smooth motion explains');
  await saveFile(saved, async () => {
    await getButton('Corrected matrices and motion').click();
    // Leaving the page must not abandon the save.
    await selectRadio(page, 'Symmetry');
  });
  const [, motionCsv] = Object.entries(unzipSync(readFileSync(saved))).find(([name]) =>
    name.endsWith('/motion.csv'),
  )!;
  expect(Buffer.from(motionCsv).toString().trim().split('\n')).toHaveLength(41);

  await expect(getView(page, 'View 23, Mirrored')).toBeVisible();
  await expect.poll(readInconsistency).toBeLessThan(before / 2);

  await selectRadio(page, 'Motion');
  await expect(page.getByText('Mirrored pairs differ')).toBeVisible();
  await selectRadio(page, 'Acquired');
  await expect(page.getByText('Mirrored pairs differ')).toBeHidden();
});

/** Converts 64×64 plastimatch views to NRRD views, whose matrices do not define the patient's sides. */
function convertToNrrdViews(input: string, output: string) {
  mkdirSync(output);
  for (const name of readdirSync(input).filter((name) => name.endsWith('.pfm'))) {
    const stem = path.basename(name, '.pfm');
    const [centre, ...rows] = readFileSync(path.join(input, `${stem}.txt`), 'utf8')
      .split('\n', 4)
      .map((line) => line.trim().split(/\s+/).map(Number));
    const matrix = rows.map((row, index) =>
      row.map((entry, column) => entry + (centre[index] ?? 0) * rows[2][column]).join(' '),
    );
    const header = `NRRD0004\ntype: float\ndimension: 2\nsizes: 64 64\nendian: little\nencoding: raw\nProjection Matrix:=[${matrix.join('; ')}]\n\n`;
    const pixels = readFileSync(path.join(input, name)).subarray(-4 * 64 * 64);
    writeFileSync(path.join(output, `${stem}.nrrd`), Buffer.concat([Buffer.from(header), pixels]));
  }
}

test('shows and saves certain sides only after the axes are chosen', async ({
  launch,
  getTemporaryPath,
}) => {
  const [simulated, scan, saved] = ['simulated', 'scan', 'volume.nii.gz'].map((name) =>
    getTemporaryPath(name),
  );
  runMidplaneJson('cone-beam', 'simulate', '-o', simulated, ...SMALL_MOVING_PHANTOM.split(' '));
  convertToNrrdViews(simulated, scan);
  const { page, chooseFile, saveFile } = await launch();
  const clickButton = (name: string) => page.getByRole('button', { name, exact: true }).click();
  await showTab(page, 'Cone beam');

  for (const [axes, expectedLetter] of [
    ['', 'L?'],
    ['LPS', 'L'],
  ]) {
    await page
      .getByRole('combobox', { name: 'Axes' })
      .selectOption({ label: axes || 'As the files say' });
    await chooseFile(scan, () => clickButton('Open projections'));
    await clickButton('Estimate motion');
    await expect(getView(page, 'Axial, After').locator('[data-letter^="L"]')).toHaveAttribute(
      'data-letter',
      expectedLetter,
      { timeout: 120_000 },
    );
    await saveFile(saved, () => clickButton('Reconstruction'));
    expect(runMidplaneJson('info', saved).axes !== null).toBe(axes !== '');
    await clickButton('Close these projections');
  }
});
