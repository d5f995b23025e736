import { writeFileSync } from 'node:fs';
import { createNiftiBytes } from '../formats/nifti-bytes';
import { writeSmallHead } from './support/heads';
import { expect, waitForStage, test } from './support/test';
import { waitUntilIdle, showTab, getView } from './support/views';

test('reports errors and stays usable', async ({ launch, getTemporaryPath }) => {
  const { page, chooseFile } = await launch();
  await page.setViewportSize({ width: 1280, height: 720 });
  await waitForStage(page, 'empty');
  const open = (file: string) => chooseFile(file, () => page.keyboard.press('Control+o'));

  await test.step('a file that is not a scan', async () => {
    writeFileSync(getTemporaryPath('letter.nii'), 'Dear colleague');
    await open(getTemporaryPath('letter.nii'));
    await expect(page.getByTestId('open-error')).toContainText(/opened\s*letter\.nii: /);
  });

  await test.step('a blank scan fails, and cannot be exported', async () => {
    const blank = { dim: [3, 40, 40, 40, 1, 1, 1, 1], values: Array(40 ** 3).fill(0) };
    writeFileSync(getTemporaryPath('blank.nii'), createNiftiBytes(blank));
    await open(getTemporaryPath('blank.nii'));
    await expect(page.getByTestId('verdict')).toHaveAttribute('data-verdict', 'failed');
    await page.keyboard.press('Control+e');
    await expect(page.getByTestId('save')).toBeDisabled();
    await page.keyboard.press('Escape');
  });

  await test.step('a scan without an orientation has its side labels marked as unknown', async () => {
    await open(writeSmallHead(getTemporaryPath('head.nii'), { header: { codes: [0, 0] } }));
    await expect(page.getByTestId('verdict')).toHaveAttribute('data-verdict', 'review');
    await expect(page.getByTestId('verdict')).not.toContainText('° to the');
    await waitUntilIdle(page);
    await expect(page.locator('[data-letter^="L"]')).toHaveCount(6);
    await expect(page.locator('[data-letter]:not([data-letter$="?"])')).toHaveCount(0);
  });

  await test.step('incrementing a value does not move its button, at 1280×720', async () => {
    const plus = page.getByRole('button', { name: 'Increase Roll' });
    const bounds = await plus.boundingBox();
    await plus.click();
    await expect(page.getByTestId('by-hand')).toBeVisible();
    expect(await plus.boundingBox()).toEqual(bounds);
    await expect(page.getByTestId('accept')).toBeInViewport({ ratio: 1 });
  });

  const scene = getView(page, '3D, Straightened');
  await test.step('a lost WebGL context', async () => {
    await scene.locator('canvas').evaluate((canvas) => {
      canvas.getContext('webgl2').getExtension('WEBGL_lose_context').loseContext();
      const getContext = HTMLCanvasElement.prototype.getContext;
      HTMLCanvasElement.prototype.getContext = function (kind, options) {
        return kind === 'webgl2' && window.noWebGl ? null : getContext.call(this, kind, options);
      };
      window.noWebGl = true;
    });
    await expect(scene).toContainText('lost its WebGL context');
  });

  await test.step('no WebGL, and then WebGL again', async () => {
    await scene.getByRole('button', { name: 'Try again' }).click();
    await expect(scene).toContainText('3D needs WebGL 2');
    await page.evaluate(() => (window.noWebGl = false));
    await scene.getByRole('button', { name: 'Try again' }).click();
    await expect(scene.locator('[data-letter^="L"]')).toBeVisible();
  });

  await test.step('the help sheet lists the keys of this tab', async () => {
    await page.keyboard.press('?');
    await expect(page.getByRole('dialog')).toContainText('Refine from here');
  });

  await test.step("the Worklist tab hides the open scan's title and disables its export", async () => {
    await page.keyboard.press('Escape');
    await showTab(page, 'Worklist');
    await expect(page.getByTestId('study-title')).toHaveCount(0);
    await expect(page.getByTestId('export')).toBeDisabled();
  });
});
