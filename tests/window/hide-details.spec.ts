import { copyFileSync, globSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { runBatch } from './support/cohort';
import { runMidplaneJson } from './support/command';
import { writeDicomHead, writeSmallHead } from './support/heads';
import { expect, test, waitForStage } from './support/test';
import { extractZip } from './support/zip';
import { MENU_TAB_NAMES, getView, selectRadio, showTab } from './support/views';

const MARKER = 'Zzyzx';
const MARKED_TAGS = {
  PatientName: `${MARKER}^Ann`,
  PatientID: `${MARKER}-1`,
  PatientBirthDate: '19470613',
  StudyDate: '20190823',
  AccessionNumber: `${MARKER}-2`,
  InstitutionName: `${MARKER} Clinic`,
  StudyDescription: `${MARKER} study`,
  SeriesDescription: `${MARKER} T1`,
};
/** The marker, and the two dates in any notation that starts with the year. */
const IDENTIFYING_TEXT = /Zzyzx|1947-?06-?13|2019-?08-?23/;

/** The names and decompressed contents of a download, which may be a zip file. */
function readSearchableText(bytes: Buffer): string {
  if (bytes.readUInt16BE(0) === 0x1f8b) return readSearchableText(gunzipSync(bytes));
  if (bytes.toString('latin1', 0, 4) !== 'PK\x03\x04') return bytes.toString('latin1');
  return Object.entries(unzipSync(bytes))
    .map(
      ([name, content]) =>
        name + (content.length > 0 ? readSearchableText(Buffer.from(content)) : ''),
    )
    .join();
}

test('hides a marked name on every tab, in errors on the screen, and in the report', async ({
  launch,
  getTemporaryPath,
}) => {
  const head = writeSmallHead(getTemporaryPath(`${MARKER} head.nii`));
  const followUp = getTemporaryPath(`${MARKER} later.nii`);
  const damaged = getTemporaryPath(`${MARKER} damaged.nii`);
  copyFileSync(head, followUp);
  writeFileSync(damaged, readFileSync(head).subarray(0, 1000));
  const { page, chooseFile, saveFile } = await launch(head);
  await waitForStage(page, 'ready');
  const readHtml = () => page.locator('body').innerHTML();

  await showTab(page, 'Compare');
  await chooseFile(followUp, () => page.getByRole('button', { name: 'Choose a scan' }).click());
  await page.getByRole('button', { name: 'The other one' }).click();
  await expect(page.getByTestId('baseline')).toContainText('later.nii');
  await chooseFile(damaged, () => page.getByTestId('baseline-mask').click());
  const error = page.getByRole('alert');
  await expect(error).toContainText(MARKER, { timeout: 120_000 });

  await page.getByRole('button', { name: 'Hide patient details' }).click();
  await expect(error).toContainText('truncated');
  expect(await readHtml()).not.toContain(MARKER);

  await page.getByTestId('export').click();
  await selectRadio(page, 'Report');
  await saveFile(getTemporaryPath('report.html'), () => page.getByTestId('save').click());
  await expect(page.getByTestId('notice')).toContainText('Saved the report');
  expect(readFileSync(getTemporaryPath('report.html'), 'utf8')).not.toContain(MARKER);

  for (const name of [...(await page.getByRole('tab').allInnerTexts()), ...MENU_TAB_NAMES]) {
    await showTab(page, name);
    await page.getByRole('tabpanel').getByRole('heading').first().waitFor();
    expect(await readHtml(), `the ${name} tab`).not.toContain(MARKER);
  }
});

test('hides marked DICOM tags on every tab, and in every export except DICOM', async ({
  launch,
  getTemporaryPath,
}) => {
  test.slow();
  const directory = getTemporaryPath(`${MARKER} visit`);
  const study = { ...MARKED_TAGS, StudyInstanceUID: '2.25.7', FrameOfReferenceUID: '2.25.8' };
  writeDicomHead(`${directory}/${MARKER} a`, study);
  writeDicomHead(`${directory}/${MARKER} b`, { ...study, SeriesNumber: 3 });
  writeFileSync(
    `${directory}/${MARKER} a/${MARKER}.dcm`,
    readFileSync(`${directory}/${MARKER} a/1000.dcm`).subarray(0, 200),
  );
  const { page, saveFile } = await launch(directory);
  await waitForStage(page, 'ready');
  await selectRadio(page, 'Sagittal');
  expect(await page.content()).toMatch(IDENTIFYING_TEXT);
  await page.getByRole('button', { name: 'Hide patient details' }).click();

  const dialog = page.getByRole('dialog');
  const listChoices = async (group: string) => {
    const names = await dialog
      .getByRole('radiogroup', { name: group })
      .locator('label')
      .allInnerTexts();
    expect(names).not.toEqual([]);
    return names.map((name) => name.trim());
  };
  const openDialog = async (...choices: string[]) => {
    await page.getByTestId('export').click();
    for (const name of choices) await dialog.getByRole('radio', { name, exact: true }).check();
  };
  await openDialog();
  const exports: [string, string][] = [];
  for (const kind of await listChoices('What to export')) {
    await dialog.getByRole('radio', { name: kind, exact: true }).check();
    for (const format of await listChoices('Format')) exports.push([kind, format]);
  }
  await page.keyboard.press('Escape');

  for (const [kind, format] of exports) {
    await test.step(`${kind} as ${format}`, async () => {
      await openDialog(kind, format);
      expect(await page.content()).not.toMatch(IDENTIFYING_TEXT);
      const download = page.waitForEvent('download', { timeout: 120_000 });
      await saveFile(getTemporaryPath('export'), () => page.getByTestId('save').click());
      await expect(dialog).toBeHidden();
      expect((await download).suggestedFilename()).not.toMatch(IDENTIFYING_TEXT);
      const text = readSearchableText(readFileSync(getTemporaryPath('export')));
      // A DICOM series must stay with its patient, as the dialog says.
      expect.soft(IDENTIFYING_TEXT.test(text), `${kind} as ${format}`).toBe(format === 'DICOM');
      if (kind !== 'Study' || format !== 'NIfTI') return;
      // The redacted report must still be valid input.
      extractZip(getTemporaryPath('export'));
      const [report] = globSync(getTemporaryPath('*/study.plane.json'));
      runMidplaneJson(
        'apply',
        `${directory}/${MARKER} b`,
        '--transform',
        report,
        '-o',
        getTemporaryPath('applied.nii'),
      );
    });
  }

  for (const name of [...(await page.getByRole('tab').allInnerTexts()), ...MENU_TAB_NAMES]) {
    await showTab(page, name);
    await page.getByRole('tabpanel').getByRole('heading').first().waitFor();
    expect(await page.content(), `the ${name} tab`).not.toMatch(IDENTIFYING_TEXT);
  }
});

test('hides marked names in every entry of a worklist, and keeps its warnings', async ({
  launch,
  getTemporaryPath,
}) => {
  const input = getTemporaryPath(`${MARKER} in`);
  const output = getTemporaryPath(`${MARKER} out`);
  const series = writeDicomHead(`${input}/${MARKER} dicom`, MARKED_TAGS);
  writeFileSync(`${series}/${MARKER}.dcm`, readFileSync(`${series}/1000.dcm`).subarray(0, 200));
  const head = writeSmallHead(`${input}/${MARKER} unoriented.nii`, { header: { codes: [0, 0] } });
  writeFileSync(`${input}/${MARKER} damaged.nii`, readFileSync(head).subarray(0, 1000));
  runBatch(input, output, '--group', 'scan');
  const { page } = await launch(output);
  const entries = page.getByRole('navigation', { name: 'Scans' }).getByRole('button');
  await expect(entries).toHaveCount(3);
  expect(await page.content()).toMatch(IDENTIFYING_TEXT);
  await page.getByRole('button', { name: 'Hide patient details' }).click();

  for (const [index, expectedText] of ['truncated', 'left', 'unreadable'].entries()) {
    await entries.nth(index).click();
    await getView(page, 'Axial, Straightened')
      .or(page.getByText('This scan is not open'))
      .waitFor();
    await expect(page.getByRole('tabpanel')).toContainText(expectedText);
    expect(await page.content(), `entry ${index}`).not.toMatch(IDENTIFYING_TEXT);
  }
});
