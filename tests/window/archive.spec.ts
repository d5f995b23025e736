import { readFileSync, readdirSync } from 'node:fs';
import { findMissingPrerequisite } from '../../validation/prerequisites';
import { ARCHIVE_REQUIREMENTS, runProgram, startOrthanc } from '../support/archives';
import { runMidplaneJson } from './support/command';
import { writeSmallHead } from './support/heads';
import { expect, waitForStage, test } from './support/test';

const NAME = '<b>Quigley</b>^Zelda';

let orthanc: Awaited<ReturnType<typeof startOrthanc>> | undefined;
test.afterEach(() => orthanc?.stop());

for (const host of ['browser', 'electron'] as const) {
  test.describe(host, { tag: `@${host}` }, () => {
    // Only the Electron shell can print the report to PDF.
    const withPdf = host === 'electron';
    const sentCount = withPdf ? 3 : 2;

    test('finds, opens and accepts a study, and sends it without duplicates', async ({
      launch,
      getTemporaryPath,
    }) => {
      const reason = findMissingPrerequisite([...ARCHIVE_REQUIREMENTS, 'dcmodify']);
      test.skip(reason !== undefined, reason);
      const archive = (orthanc = await startOrthanc());
      const head = writeSmallHead(getTemporaryPath('head.nii'));
      runMidplaneJson('convert', head, '-o', getTemporaryPath('head'), '--format', 'dicom');
      const files = readdirSync(getTemporaryPath('head')).map((name) =>
        getTemporaryPath('head', name),
      );
      const details = [
        ...[`PatientName=${NAME}`, 'PatientID=99887766', 'PatientBirthDate=19500101'],
        ...['StudyDate=20240301', 'StudyTime=101500', 'AccessionNumber=RAD2024000123456'],
        'StudyDescription=MRI BRAIN WITH AND WITHOUT CONTRAST',
      ];
      await runProgram('dcmodify', ['-nb', ...details.flatMap((one) => ['-i', one]), ...files]);
      for (const file of files) await archive.add(readFileSync(file));

      const { page } = await launch();
      const dialog = page.getByRole('dialog');
      const click = (name: string) => dialog.getByRole('button', { name, exact: true }).click();
      await page.getByRole('button', { name: 'Search an archive' }).click();
      await click('Add an archive');
      await dialog.getByLabel('Name', { exact: true }).fill('Main');
      await dialog.getByLabel('Address', { exact: true }).fill(archive.web);
      await dialog.getByLabel('Or a user name').fill('reader');
      await dialog.getByLabel('Or the token’s file').fill('token');
      await click('Save');
      await expect(dialog.getByRole('alert')).toContainText('Give only one of');
      await dialog.getByLabel('Address', { exact: true }).fill(archive.dimse);

      await click('Save');
      await click('Test');
      await expect(dialog).toContainText('The archive answers.');
      await click('Back');

      await dialog.getByLabel('Patient ID').fill('1');
      await click('Search');
      await expect(dialog).toContainText('No study matches');
      await dialog.getByLabel('Patient ID').fill('99887766');
      await dialog.getByLabel('From').fill('2024-03-01');
      await click('Search');
      await expect(dialog.getByRole('table')).toContainText('<b>Quigley</b>, Zelda');
      const opener = dialog.getByRole('button', { name: 'Open', exact: true });
      await expect(opener).toBeInViewport({ ratio: 1 });
      expect(
        await dialog
          .getByRole('cell')
          .evaluateAll(
            (cells) => cells.filter((cell) => cell.scrollWidth > cell.clientWidth).length,
          ),
      ).toBe(0);
      await click('Hide patient details');
      await expect(dialog.getByLabel('Patient ID')).toHaveAttribute('type', 'password');
      expect(await dialog.getByRole('table').innerHTML()).not.toMatch(/Quigley|99887766|2024/);
      await click('Open');
      await waitForStage(page, 'ready');

      await expect(page.getByTestId('send')).toBeDisabled();
      await page.getByTestId('accept').click();
      await page.getByTestId('send').click();
      await dialog.getByRole('radio', { name: 'Axial' }).check();
      if (withPdf) await dialog.getByRole('switch', { name: 'PDF' }).check();
      await click('Send');
      await expect(page.getByTestId('sent')).toContainText(`Main has all ${sentCount} series`);
      await click('Send');
      await expect(page.getByTestId('sent')).toContainText('Main had all of this already');
      const counts = await (await archive.rest('/statistics')).json();
      expect(counts).toMatchObject({ CountStudies: 1, CountSeries: 1 + sentCount });
      await expect(page.getByTestId('sent')).not.toContainText('earlier result');
      await dialog.getByRole('radio', { name: 'Coronal' }).check();
      await click('Send');
      await expect(page.getByTestId('sent')).toContainText('already has an earlier result');
    });
  });
}
