import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { SAMPLE, expect, waitForStage, test } from '../../tests/window/support/test';
import { showTab } from '../../tests/window/support/views';
import { ROOT } from '../../tests/window/support/workstation';
import { createLesionSample } from './lesion-sample';
import { saveScreenshot } from './save-screenshot';

test('the Compare tab', async ({ launch, getTemporaryPath }) => {
  const changed = getTemporaryPath('changed.nii');
  const later = getTemporaryPath('made-up-follow-up.nii');
  writeFileSync(changed, createLesionSample());
  execFileSync(process.execPath, [
    `${ROOT}/dist/midplane.cjs`,
    'reorient',
    changed,
    '--pitch',
    '9',
    '-o',
    later,
  ]);
  const { page, chooseFile } = await launch(SAMPLE);
  await waitForStage(page, 'ready');
  await showTab(page, 'Compare');
  await chooseFile(later, () => page.getByRole('button', { name: 'Choose a scan…' }).click());
  await expect(page.getByText('The scans line up')).toBeVisible();
  await saveScreenshot(page, 'compare');
});
