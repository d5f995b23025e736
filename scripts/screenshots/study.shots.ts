import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { SAMPLE, waitForStage, test } from '../../tests/window/support/test';
import { saveScreenshot } from './save-screenshot';

const HEADER_BYTES = 352;
const AIR = 12;

/** The sample in a made-up second contrast, with its tissue inverted. */
const createInvertedSample = (): Uint8Array =>
  gunzipSync(readFileSync(SAMPLE)).map((value, offset) =>
    offset < HEADER_BYTES || value <= AIR ? value : 200 - Math.min(value, 170),
  );

test('a study side by side', async ({ launch, getTemporaryPath }) => {
  mkdirSync(getTemporaryPath('visit'));
  copyFileSync(SAMPLE, getTemporaryPath('visit/t1.nii.gz'));
  writeFileSync(getTemporaryPath('visit/made-up-t2.nii'), createInvertedSample());
  const { page } = await launch(getTemporaryPath('visit'));
  await waitForStage(page, 'ready');
  await page.keyboard.press('v');
  await saveScreenshot(page, 'study');
});
