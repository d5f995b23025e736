import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { holdCalls } from './support/calls';
import { writeCohort, runBatch } from './support/cohort';
import { runMidplaneJson } from './support/command';
import { writeSmallHead } from './support/heads';
import { expect, test } from './support/test';
import { readNumberField, getView } from './support/views';

test('decides worklist entries by keyboard, and updates their outputs', async ({
  launch,
  getTemporaryPath,
}) => {
  const input = getTemporaryPath('in');
  const output = getTemporaryPath('out');
  writeCohort(input, ['a.nii.gz', 'b.nii.gz'], 'z.nii.gz');
  runBatch(input, output);
  const readSummaryRows = (): Record<string, string>[] =>
    parse(readFileSync(getTemporaryPath('out/summary.csv')), { columns: true });
  const before = readFileSync(getTemporaryPath('out/a.nii.gz'));
  const automatic = readSummaryRows()[0];

  const { page } = await launch(output);
  const waitForEntry = async (name: string) => {
    await expect(page.getByTestId('entry-name')).toHaveText(name, { timeout: 60_000 });
    await getView(page, 'Axial, Straightened').waitFor();
  };
  await expect(page.getByTestId('verdict')).toContainText('truncated', { timeout: 60_000 });
  await page.keyboard.press('n');
  await waitForEntry('a.nii.gz');
  await expect(page.getByTestId('verdict').getByRole('heading')).toHaveText('Plane found');
  await expect(page.getByRole('button', { name: 'b.nii.gz' })).toContainText('Plane found');
  await page.keyboard.press('c');
  const plus = page.getByRole('button', { name: 'Increase Yaw' });
  const bounds = await plus.boundingBox();
  for (const key of 'qqqqq') await page.keyboard.press(key);
  expect(await plus.boundingBox()).toEqual(bounds);
  expect(await readNumberField(page, 'Yaw')).toBeCloseTo(Number(automatic.yaw) - 1, 2);
  await expect(page.getByTestId('verdict').filter({ visible: true })).toContainText('Plane moved');
  await page.keyboard.press('Control+Z');
  await expect
    .poll(() => readNumberField(page, 'Yaw'))
    .toBeGreaterThan(Number(automatic.yaw) - 0.9);
  await page.keyboard.press('Control+Shift+Z');
  await expect(page.getByRole('button', { name: 'Accept A' })).toBeEnabled();
  await page.keyboard.down('a');
  await waitForEntry('b.nii.gz');
  // The key is still held, and its repeat must not accept this scan too.
  await page.keyboard.down('a');
  await page.keyboard.up('a');
  await page.keyboard.press('x');
  await expect(page.getByTestId('tally')).toHaveText('1 failed · 0 to review · 2 decided');

  await expect
    .poll(readSummaryRows, { timeout: 120_000 })
    .toMatchObject([
      { verdict: 'ok', used: 'manual', decision: 'accepted' },
      { decision: 'rejected', output: '' },
      { verdict: 'failed' },
    ]);
  expect(Number(readSummaryRows()[0].yaw)).toBeCloseTo(Number(automatic.yaw) - 1, 2);
  expect(readFileSync(getTemporaryPath('out/a.nii.gz')).equals(before)).toBe(false);
  expect(existsSync(getTemporaryPath('out/b.nii.gz'))).toBe(false);
  expect(runBatch(input, output)).toMatchObject({ alreadyDone: 2 });
});

test('applies a pending decision on opening, and displays patient details', async ({
  launch,
  getTemporaryPath,
}) => {
  const review = getTemporaryPath('out/a.review.json');
  writeCohort(getTemporaryPath('in'), ['a.nii.gz'], 'z.nii.gz');
  const dicom = getTemporaryPath('in/head');
  runMidplaneJson(
    'convert',
    writeSmallHead(getTemporaryPath('head.nii')),
    '-o',
    dicom,
    '--format',
    'dicom',
  );
  runBatch(getTemporaryPath('in'), getTemporaryPath('out'));
  writeFileSync(review, '{"yaw": 2, "roll": 0}');
  const { page } = await launch(getTemporaryPath('out'));
  await expect
    .poll(() => readFileSync(getTemporaryPath('out/summary.csv'), 'utf8'), { timeout: 120_000 })
    .toContain('a.nii.gz,ok,2,0,');

  const { patientId } = runMidplaneJson('info', dicom).series[0].study;
  await page
    .getByRole('navigation', { name: 'Scans' })
    .getByRole('button', { name: 'head' })
    .click();
  await expect(page.getByTestId('entry-patient')).toContainText(patientId);

  // A scan that finishes meanwhile is inserted above, without interrupting the current edit.
  await page.keyboard.press('c');
  await page.keyboard.press('q');
  const yaw = await readNumberField(page, 'Yaw');
  const note = page.getByRole('textbox', { name: 'Note' });
  await note.fill('Half a');
  writeCohort(getTemporaryPath('in'), [], 'late.nii.gz');
  runBatch(getTemporaryPath('in'), getTemporaryPath('out'));
  const listed = page.getByRole('navigation', { name: 'Scans' }).getByRole('button');
  await expect(listed).toHaveCount(4);
  await expect(listed.first()).toContainText('late.nii.gz');
  await page.keyboard.type(' note');
  await expect(note).toHaveValue('Half a note');
  await expect(page.getByTestId('entry-patient')).toContainText(patientId);
  expect(await readNumberField(page, 'Yaw')).toBe(yaw);
  await note.blur();

  await page.keyboard.press('Shift+H');
  await expect(page.locator('body')).not.toContainText(patientId);
});

test('a study has one entry and one decision, and can be sorted by its shift', async ({
  launch,
  getTemporaryPath,
}) => {
  const input = getTemporaryPath('in');
  const output = getTemporaryPath('out');
  writeCohort(input, ['visit/t1.nii.gz'], 'alone/z.nii.gz');
  writeSmallHead(getTemporaryPath('in/visit/t1_mask.nii'), { contrast: () => 0 });
  runBatch(input, output, '--midline');
  const { page } = await launch(output);
  await expect(page.getByTestId('entry-name')).toHaveText('alone/z.nii.gz', { timeout: 60_000 });
  await expect(page.getByRole('navigation', { name: 'Scans' }).getByRole('button')).toHaveCount(2);

  await page.getByLabel('Order').selectOption('shift');
  await expect(page.getByTestId('study-scans')).toHaveText(/t1.nii.gz.*reference.*t1_mask.nii/);
  await expect(page.getByText('Midline shift', { exact: true })).toBeVisible();
  await getView(page, 'Axial, Straightened').waitFor();
  await page.keyboard.press('x');
  const outputs = ['t1.nii.gz', 't1_mask.nii'].map((name) => getTemporaryPath(`out/visit/${name}`));
  await expect.poll(() => outputs.filter(existsSync), { timeout: 120_000 }).toEqual([]);
});

test('a double click accepts one study, with the shift of its corrected plane', async ({
  launch,
  getTemporaryPath,
}) => {
  const output = getTemporaryPath('out');
  writeCohort(getTemporaryPath('in'), ['a/t1.nii.gz', 'b/t1.nii.gz'], 'z.nii.gz');
  runBatch(getTemporaryPath('in'), output, '--midline');
  const { page } = await launch(output);
  await page.getByRole('button', { name: 'a/t1.nii.gz' }).click();
  await getView(page, 'Axial, Straightened').waitFor();
  await page.keyboard.press('c');
  const releaseMeasurement = await holdCalls(page, 'midline.measure');
  await page.getByRole('spinbutton', { name: 'Yaw' }).fill('6°');
  await page.keyboard.press('Enter');
  const accept = page.getByRole('button', { name: 'Accept A' });
  const shift = page.locator('dt:text-is("Midline shift") + dd');
  await expect(shift).toHaveText('Measuring…');
  await expect(accept).toBeDisabled();
  releaseMeasurement();
  await expect(shift).toContainText('mm', { timeout: 120_000 });
  const displayedMm = parseFloat((await shift.textContent())!);

  await accept.dblclick({ delay: 150 });
  const readSummaryRows = (): Record<string, string>[] =>
    parse(readFileSync(getTemporaryPath('out/summary.csv')), { columns: true });
  await expect.poll(() => readSummaryRows()[0].decision, { timeout: 120_000 }).toBe('accepted');
  const [row] = readSummaryRows();
  expect(Number(row.yaw)).toBeCloseTo(6);
  expect(Math.abs(Number(row.shift_mm) - displayedMm)).toBeLessThanOrEqual(0.051);
  await expect(page.getByTestId('tally')).toContainText('1 decided');
});

test('undoes decisions in reverse order, and keeps a correction as a draft', async ({
  launch,
  getTemporaryPath,
}) => {
  const output = getTemporaryPath('out');
  mkdirSync(getTemporaryPath('in'));
  for (const name of ['a', 'b']) writeSmallHead(getTemporaryPath(`in/${name}.nii`));
  runBatch(getTemporaryPath('in'), output, '--group', 'scan');
  const readSummaryRows = (): Record<string, string>[] =>
    parse(readFileSync(getTemporaryPath('out/summary.csv')), { columns: true });
  const automaticRows = readSummaryRows();
  const { page } = await launch(output);
  const entryName = page.getByTestId('entry-name');
  await getView(page, 'Axial, Straightened').waitFor();
  await page.keyboard.press('c');
  await page.getByRole('spinbutton', { name: 'Yaw' }).fill('6');
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Accept A' }).click();
  await expect(entryName).toHaveText('b.nii');
  await page.getByRole('button', { name: 'Reject X' }).click();
  await expect
    .poll(() => readSummaryRows().map(({ decision }) => decision))
    .toEqual(['accepted', 'rejected']);

  await page.keyboard.press('Control+Z');
  await expect(page.getByTestId('tally')).toContainText('1 decided');
  await page.keyboard.press('Control+Z');
  await expect(entryName).toHaveText('a.nii');
  await expect(page.getByRole('button', { name: 'a.nii' })).toContainText('Changed, not saved');
  expect(await readNumberField(page, 'Yaw')).toBeCloseTo(6);
  await expect.poll(readSummaryRows).toMatchObject(
    automaticRows.map(({ yaw, verdict, decision, output }) => ({
      yaw,
      verdict,
      decision,
      output,
    })),
  );

  await test.step('a reload asks only while the draft is unsaved', async () => {
    const prompt = page.waitForEvent('dialog');
    await page.evaluate(() => void setTimeout(() => location.reload()));
    expect((await prompt).type()).toBe('beforeunload');
    await (await prompt).dismiss();
    await page.keyboard.press('Control+Z');
    await expect(page.getByRole('button', { name: 'a.nii' })).toContainText('Plane found');
    const promptTypes: string[] = [];
    page.on('dialog', (dialog) => (promptTypes.push(dialog.type()), dialog.accept()));
    await page.reload();
    expect(promptTypes).toEqual([]);
  });
});
