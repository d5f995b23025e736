import { cpSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { runBatch } from '../../tests/window/support/cohort';
import { SAMPLE, test } from '../../tests/window/support/test';
import { getView } from '../../tests/window/support/views';
import { saveScreenshot } from './save-screenshot';

test('the Worklist tab', async ({ launch, getTemporaryPath }) => {
  const getScanPath = (subject: number, name = 't1.nii.gz'): string =>
    getTemporaryPath(`scans/site-a/subject-0${subject}`, name);
  for (const subject of [1, 2, 3, 4]) cpSync(SAMPLE, getScanPath(subject));
  truncateSync(getScanPath(4), 50_000);
  const emptyMask = gunzipSync(readFileSync(SAMPLE)).fill(0, 352);
  writeFileSync(getScanPath(2, 't1_lesion.nii'), emptyMask);
  runBatch(getTemporaryPath('scans'), getTemporaryPath('straight'), '--midline');
  const { page } = await launch(getTemporaryPath('straight'));
  await page.getByTestId('verdict').waitFor();
  await page.keyboard.press('n');
  await page.getByText(/^(Scan|Study) 2 of 4$/).waitFor();
  await page.getByRole('button', { name: 'Accept A' }).click();
  await page.getByText(/^(Scan|Study) 3 of 4$/).waitFor();
  await getView(page, 'Axial, Straightened').waitFor();
  await page.keyboard.press('c');
  await page.getByRole('spinbutton', { name: 'Yaw' }).waitFor();
  await saveScreenshot(page, 'worklist');
});
