import { mkdirSync, readFileSync } from 'node:fs';
import type { Locator, Page } from '@playwright/test';
import { runBatch } from './support/cohort';
import { runMidplaneJson } from './support/command';
import { writeSmallHead } from './support/heads';
import {
  findPixelColumns,
  computeMean,
  getElementCentre,
  isWhite,
  type Box,
  type ColourPredicate,
} from './support/pixels';
import { expect, waitForStage, test } from './support/test';
import { selectRadio, waitUntilIdle, showTab, getView } from './support/views';

const ROWS = ['As scanned', 'Straightened'];
const isSkin: ColourPredicate = (red, green, blue) =>
  red > 25 && red > green && green > blue && blue > 0.7 * red;

/** 1 for the right half of the picture and −1 for the left. */
const getImageSide = (fraction: number) => Math.sign(fraction - 0.5);

async function findLeftLabelSide(pane: Locator) {
  const letter = pane.locator('[data-letter^="L"]');
  await expect(letter).toBeVisible();
  const offset = (await getElementCentre(letter)).x - (await getElementCentre(pane)).x;
  expect(Math.abs(offset)).toBeGreaterThan(100);
  return Math.sign(offset);
}

function findMarkerSide(png: Uint8Array, box?: Box) {
  const columns = findPixelColumns(png, isWhite, box);
  expect(columns.length).toBeGreaterThan(200);
  expect(Math.abs(computeMean(columns) - 0.5)).toBeGreaterThan(0.1);
  return getImageSide(computeMean(columns));
}

/** In 3D the rod is what reaches furthest from the bulk of the head. */
function findRodSide(png: Uint8Array) {
  const columns = findPixelColumns(png, isSkin).sort((a, b) => a - b);
  const [left, middle, right] = [0.002, 0.5, 0.998].map(
    (quantile) => columns[Math.floor(quantile * columns.length)],
  );
  expect(Math.abs(right + left - 2 * middle)).toBeGreaterThan(0.04);
  return Math.sign(right + left - 2 * middle);
}

/** Checks each visible slice that has an L label. There must be at least `minPaneCount` of them. */
async function expectMarkerBesideL(page: Page, side: number, minPaneCount = 4) {
  const panes = page
    .locator('.view-pane', { has: page.locator('.slice [data-letter^="L"]') })
    .filter({ visible: true });
  await expect.poll(() => panes.count()).toBeGreaterThanOrEqual(minPaneCount);
  await waitUntilIdle(page);
  const screen = await page.screenshot();
  for (const pane of await panes.all()) {
    const sides = [
      await findLeftLabelSide(pane),
      findMarkerSide(screen, (await pane.boundingBox())!),
    ];
    expect(sides, (await pane.getAttribute('aria-label'))!).toEqual([side, side]);
  }
}

async function expectRodBesideL(page: Page, side: number) {
  await waitUntilIdle(page);
  for (const pane of ROWS.map((row) => getView(page, `3D, ${row}`))) {
    expect([await findLeftLabelSide(pane), findRodSide(await pane.screenshot())]).toEqual([
      side,
      side,
    ]);
  }
}

test('a marker on the left is beside the letter L in every view and picture', async ({
  launch,
  getTemporaryPath,
}) => {
  test.slow();
  const writeMarkedHead = (order: string) =>
    writeSmallHead(getTemporaryPath(`${order}.nii`), { order, marker: 'protruding' });
  const { page, chooseFile, saveFile } = await launch(writeMarkedHead('PIL'));
  await waitForStage(page, 'ready');

  await test.step('slices, radiological', () => expectMarkerBesideL(page, 1));

  await test.step('draft slices during a drag, and the full quality after it', async () => {
    const canvas = getView(page, 'Axial, Straightened').locator('canvas');
    const readDataUrl = () => canvas.evaluate((element) => element.toDataURL());
    const sharpDataUrl = await readDataUrl();
    const drafts = await canvas.evaluateHandle((element) => {
      const dataUrls: string[] = [];
      new MutationObserver(() => {
        if (element.dataset.quality === 'draft') dataUrls.push(element.toDataURL());
      }).observe(element, { attributeFilter: ['data-quality'] });
      return dataUrls;
    });
    const { x, y } = await getElementCentre(page.getByTestId('plane-turn').first());
    await page.mouse.move(x, y);
    await page.mouse.down();
    await expect(async () => {
      for (const offsetPx of [3, 6]) await page.mouse.move(x + offsetPx, y);
      expect(await drafts.jsonValue()).not.toEqual([]);
    }).toPass({ intervals: [0] });
    const [draftDataUrl] = await drafts.jsonValue();
    expect(findMarkerSide(Buffer.from(draftDataUrl.split(',')[1], 'base64'))).toBe(1);
    await page.keyboard.press('Escape');
    await page.mouse.up();
    await waitUntilIdle(page);
    expect((await readDataUrl()) === sharpDataUrl, 'the slice is restored exactly').toBe(true);
  });

  await test.step('3D, from the front and from behind', async () => {
    await page.keyboard.press('o');
    await expectRodBesideL(page, 1);
    const { x, y } = await getElementCentre(getView(page, '3D, As scanned'));
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x - 360, y);
    await page.mouse.up();
    await expectRodBesideL(page, -1);
    await page.keyboard.press('o');
  });

  await test.step('a saved view and the report', async () => {
    const pane = getView(page, 'Coronal, Straightened');
    await saveFile(getTemporaryPath('view.png'), () =>
      pane.getByRole('button', { name: 'Save this view' }).click(),
    );
    expect(findMarkerSide(readFileSync(getTemporaryPath('view.png')))).toBe(1);

    await page.getByTestId('export').click();
    await selectRadio(page, 'Report');
    await saveFile(getTemporaryPath('report.html'), () => page.getByTestId('save').click());
    const pictures = [
      ...readFileSync(getTemporaryPath('report.html'), 'utf8').matchAll(/base64,([^"]+)/g),
    ];
    expect(pictures.map(([, text]) => findMarkerSide(Buffer.from(text, 'base64')))).toEqual([
      1, 1, 1, 1,
    ]);
  });

  await test.step('sagittal sections through the marker are labelled L', async () => {
    await selectRadio(page, 'Sagittal');
    const { x, y } = await getElementCentre(getView(page, 'Axial, Straightened'));
    for (const [across, letter] of [
      [-85, 'R'],
      [85, 'L'],
    ] as const) {
      await page.mouse.click(x + across, y);
      await waitUntilIdle(page);
      for (const pane of ROWS.map((row) => getView(page, `Sagittal, ${row}`))) {
        await expect(pane.locator('.position')).toHaveText(new RegExp(`^${letter} `));
        expect(findPixelColumns(await pane.screenshot(), isWhite).length > 200).toBe(
          letter === 'L',
        );
      }
    }
  });

  await test.step('another axis order, in both conventions', async () => {
    await page.getByRole('button', { name: 'Open', exact: true }).click();
    await chooseFile(writeMarkedHead('RSA'), () =>
      page.getByRole('button', { name: 'Open file' }).click(),
    );
    await expect(page.getByTestId('study-title')).toContainText('RSA');
    await waitForStage(page, 'ready');
    await expectMarkerBesideL(page, 1);
    await page.getByRole('button', { name: 'Display settings' }).click();
    await selectRadio(page, 'Neurological');
    await page.keyboard.press('Escape');
    await expectMarkerBesideL(page, -1);
  });

  await test.step('the slices of the other tabs', async () => {
    await showTab(page, 'Evidence');
    await selectRadio(page, 'Side by side');
    await expectMarkerBesideL(page, -1, 6);
    await showTab(page, 'Brain');
    await expectMarkerBesideL(page, -1, 2);
    await showTab(page, 'Body');
    await expectMarkerBesideL(page, -1, 2);
    await showTab(page, 'Compare');
    await chooseFile(getTemporaryPath('PIL.nii'), () =>
      page.getByRole('button', { name: 'Choose a scan' }).click(),
    );
    await expectMarkerBesideL(page, -1, 2);
  });
});

test('a marker on the left is beside the letter L in a worklist and a reconstruction', async ({
  launch,
  getTemporaryPath,
}) => {
  const [scans, straight, views] = ['scans', 'straight', 'views'].map((name) =>
    getTemporaryPath(name),
  );
  mkdirSync(scans);
  const head = writeSmallHead(getTemporaryPath('scans/head.nii'), {
    order: 'LSP',
    marker: 'inside',
  });
  runBatch(scans, straight);
  const protocol = '--views 48 --detector 64 --tilt 0 --photons 0 --motion-mm 0 --motion-deg 0';
  runMidplaneJson('cone-beam', 'simulate', head, '-o', views, ...protocol.split(' '));

  const { page, chooseFile } = await launch(straight);
  await expectMarkerBesideL(page, 1);

  await showTab(page, 'Cone beam');
  await chooseFile(views, () => page.getByRole('button', { name: 'Open projections' }).click());
  await page.getByRole('button', { name: 'Estimate motion' }).click();
  await expectMarkerBesideL(page, 1);
});

/** 1 if the centre of `element` is in the right half of `container`, and −1 otherwise. */
const findElementSide = async (element: Locator, container: Locator) =>
  Math.sign((await getElementCentre(element)).x - (await getElementCentre(container)).x);

const isOutlineRed: ColourPredicate = (red, green, blue) => red > 200 && green < 130 && blue < 140;

test('a marker on the left is on the left in the findings, the regions and the report', async ({
  launch,
  getTemporaryPath,
}) => {
  test.slow();
  const { page, saveFile } = await launch(
    writeSmallHead(getTemporaryPath('head.nii'), { order: 'PIL', marker: 'inside' }),
  );
  await waitForStage(page, 'ready');
  await showTab(page, 'Asymmetry');
  const table = getView(page, 'Regions').getByRole('table');
  await expect(table).toBeVisible({ timeout: 120_000 });
  const finding = getView(page, 'Findings').locator('.list-item').first();
  await expect(finding).toContainText(/^1\s*Left.*brighter than the right/);
  await page.getByRole('switch', { name: 'Confirm for the report' }).click();
  const panes = ['Axial', 'Coronal'].map((name) => getView(page, name));

  for (const [convention, leftSide] of [
    ['Radiological', 1],
    ['Neurological', -1],
  ] as const) {
    await page.getByRole('button', { name: 'Display settings' }).click();
    await selectRadio(page, convention);
    await page.keyboard.press('Escape');

    await test.step(`${convention}: the finding's outline`, async () => {
      await finding.click();
      await expectMarkerBesideL(page, leftSide, 2);
      for (const pane of panes)
        expect(await findElementSide(pane.locator('.finding path').first(), pane)).toBe(leftSide);
    });

    await test.step(`${convention}: a region's outlines`, async () => {
      await table.getByRole('button', { name: 'putamen' }).click();
      const getOutline = (side: string) => panes[0].locator(`.region[data-side=${side}] path`);
      expect(await findElementSide(getOutline('left'), panes[0])).toBe(leftSide);
      expect(await findElementSide(getOutline('right'), panes[0])).toBe(-leftSide);
      await table.getByRole('button', { name: 'putamen' }).click();
    });

    await test.step(`${convention}: the means and the bar of the region with the marker`, async () => {
      const row = table.getByRole('row', { name: 'temporal lobe' });
      const [left, right] = ['left', 'right'].map((side) =>
        row.locator(`[data-side=${side}]`).last(),
      );
      expect(Number(await left.innerText())).toBeGreaterThan(
        1.03 * Number(await right.innerText()),
      );
      expect(await findElementSide(left, right)).toBe(leftSide);
      const heading = table.getByRole('columnheader', { name: 'Left' }).last();
      expect((await getElementCentre(heading)).x).toBeCloseTo((await getElementCentre(left)).x, 0);
      await expect(row.locator('.value').last()).toHaveText(/^\s*L /);
      expect(await findElementSide(row.locator('.bar').last(), row.locator('.track').last())).toBe(
        leftSide,
      );
    });

    await test.step(`${convention}: the report's picture`, async () => {
      const file = getTemporaryPath(`${convention}.html`);
      await page.getByTestId('export').click();
      await selectRadio(page, 'Report');
      await saveFile(file, () => page.getByTestId('save').click());
      const [, base64] = /alt="Finding 1, left" src="data:image\/png;base64,([^"]+)/.exec(
        readFileSync(file, 'utf8'),
      )!;
      const png = Buffer.from(base64, 'base64');
      expect(findMarkerSide(png)).toBe(leftSide);
      expect(getImageSide(computeMean(findPixelColumns(png, isOutlineRed)))).toBe(leftSide);
    });
  }
});
