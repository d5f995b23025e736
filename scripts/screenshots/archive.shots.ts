import { readFileSync, readdirSync } from 'node:fs';
import { ARCHIVE_REQUIREMENTS, runProgram, startOrthanc } from '../../tests/support/archives';
import { runMidplaneJson } from '../../tests/window/support/command';
import { writeSmallHead } from '../../tests/window/support/heads';
import { expect, test } from '../../tests/window/support/test';
import { findMissingPrerequisite } from '../../validation/prerequisites';
import { saveScreenshot } from './save-screenshot';

const DATES = ['20240301', '20240912', '20250320'];

let orthanc: Awaited<ReturnType<typeof startOrthanc>> | undefined;
test.afterAll(() => orthanc?.stop());

test('the archive search', async ({ launch, getTemporaryPath }) => {
  const reason = findMissingPrerequisite([...ARCHIVE_REQUIREMENTS, 'dcmodify']);
  test.skip(reason !== undefined, reason);
  const archive = (orthanc = await startOrthanc());
  const head = writeSmallHead(getTemporaryPath('head.nii'));
  runMidplaneJson('convert', head, '-o', getTemporaryPath('head'), '--format', 'dicom');
  const files = readdirSync(getTemporaryPath('head')).map((name) => getTemporaryPath('head', name));
  for (const date of DATES) {
    const details = [
      'PatientName=Sample^Head',
      'PatientID=SAMPLE-1',
      'StudyDescription=MR head',
      `StudyDate=${date}`,
      `AccessionNumber=A${date}`,
      `StudyInstanceUID=2.25.${date}`,
      `SeriesInstanceUID=2.25.${date}1`,
    ];
    await runProgram('dcmodify', ['-nb', '-gin', ...details.flatMap((d) => ['-i', d]), ...files]);
    for (const file of files) await archive.add(readFileSync(file));
  }

  const { page } = await launch();
  const dialog = page.getByRole('dialog');
  const click = (name: string): Promise<void> =>
    dialog.getByRole('button', { name, exact: true }).click();
  await page.getByRole('button', { name: 'Search an archive' }).click();
  await click('Add an archive');
  await dialog.getByLabel('Name', { exact: true }).fill('Main');
  await dialog.getByLabel('Address', { exact: true }).fill(archive.dimse);
  await click('Save');
  await click('Back');
  await dialog.getByLabel('Patient ID').fill('SAMPLE-1');
  await click('Search');
  await expect(dialog.getByRole('table')).toContainText('Sample');
  await saveScreenshot(page, 'archive');
});
