import { execFileSync } from 'node:child_process';
import type { Page } from '@playwright/test';
import { waitUntilIdle, getView } from './views';
import { ROOT } from './workstation';

/** Writes a synthetic CT of two toes, whose long bones are 22 mm to each side of its centre. */
export function writeToes(file: string) {
  const script = ['scripts/run-typescript.mjs', 'scripts/make-toes.ts', file];
  execFileSync(process.execPath, script, { cwd: ROOT });
  return file;
}

/** The approximate field of view along a view's shorter side. */
const FIELD_MM = 122;

/** Clicks in the axial section, this far to the patient's right and front of its middle. */
export async function clickToes(page: Page, rightMm: number, frontMm: number) {
  const box = (await getView(page, 'Axial').locator('.slice').boundingBox())!;
  const pxPerMm = Math.min(box.width, box.height) / FIELD_MM;
  await page.mouse.click(
    box.x + box.width / 2 - rightMm * pxPerMm,
    box.y + box.height / 2 - frontMm * pxPerMm,
  );
  await waitUntilIdle(page);
}
