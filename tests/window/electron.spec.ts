// The Electron shell: menus, dialogs, printing, the private protocol and a second start.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { callFromPage, dropFiles } from './support/calls';
import { runBatch } from './support/cohort';
import { getElectronCommand } from './support/electron';
import { writeSmallHead } from './support/heads';
import { expect, waitForStage, test } from './support/test';
import { selectRadio } from './support/views';
import { ROOT, type Workstation } from './support/workstation';

function copyTemplateHead(file: string) {
  copyFileSync(path.join(ROOT, 'assets/template/head.nii.gz'), file);
  return file;
}

const clickMenuItem = ({ electron }: Workstation, id: string) =>
  electron!.evaluate(({ Menu }, id) => Menu.getApplicationMenu()!.getMenuItemById(id)!.click(), id);

const readRecentMenu = ({ electron }: Workstation) =>
  electron!.evaluate(({ Menu }) =>
    Menu.getApplicationMenu()!
      .getMenuItemById('recent')!
      .submenu!.items.map(({ label }) => label),
  );

test('opens a scan from the menu, a drop or a second instance, and persists its state', async ({
  launch,
  getTemporaryPath,
}) => {
  const app = await launch();
  const title = app.page.getByTestId('study-title');
  await waitForStage(app.page, 'empty');
  await app.chooseFile(copyTemplateHead(getTemporaryPath('chosen.nii.gz')), () =>
    clickMenuItem(app, 'open-file'),
  );
  await expect(title).toContainText('chosen');
  await dropFiles(app.page, [copyTemplateHead(getTemporaryPath('dropped.nii.gz'))]);
  await expect(title).toContainText('dropped');

  copyTemplateHead(getTemporaryPath('second.nii.gz'));
  const { executable, args, env } = getElectronCommand(getTemporaryPath('home'));
  const second = spawn(executable, [...args, 'second.nii.gz'], {
    cwd: getTemporaryPath(),
    env,
    stdio: 'ignore',
  });
  expect(await once(second, 'exit')).toEqual([0, null]);
  await expect(title).toContainText('second');
  await expect
    .poll(() => readRecentMenu(app))
    .toEqual(['second.nii.gz', 'dropped.nii.gz', 'chosen.nii.gz']);

  await clickMenuItem(app, 'toggle-patient-details');
  await expect.poll(async () => (await readRecentMenu(app)).join()).not.toContain('.nii');
  expect((await app.page.content()) + (await app.page.title())).not.toContain('second.nii');

  const bounds = { x: 30, y: 40, width: 1300, height: 760 };
  await app.electron!.evaluate(
    ({ BrowserWindow }, to) => BrowserWindow.getAllWindows()[0].setBounds(to),
    bounds,
  );
  const state = getTemporaryPath('home/window.json');
  await expect.poll(() => existsSync(state) && readFileSync(state, 'utf8')).toContain('1300');
  await app.close();
  const { electron } = await launch();
  expect(
    await electron!.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].getBounds()),
  ).toEqual(bounds);
});

test('blocks the page from unselected paths and other origins', async ({
  launch,
  getTemporaryPath,
}) => {
  let requests = 0;
  const server = createServer((_, reply) => reply.end(String(++requests))).unref();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const otherOrigin = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const scan = copyTemplateHead(getTemporaryPath('other.nii.gz'));
  const { page } = await launch();
  await waitForStage(page, 'empty');

  expect(await callFromPage(page, 'scans.open', { source: scan })).toMatchObject({
    type: 'failure',
    message: expect.stringContaining('only a path that you have chosen'),
  });
  const canFetch = (url: string) =>
    page.evaluate(
      (url) =>
        fetch(url, { mode: 'no-cors' }).then(
          () => true,
          () => false,
        ),
      url,
    );
  expect(await canFetch('./')).toBe(true);
  expect(await canFetch(`file://${scan}`)).toBe(false);
  expect(await canFetch(otherOrigin)).toBe(false);
  expect(await page.evaluate((url) => [window.open(url), typeof require], otherOrigin)).toEqual([
    null,
    'undefined',
  ]);
  expect(requests).toBe(0);
  server.close();
});

test('confirms before overwriting a file, and exports a one-page PDF report', async ({
  launch,
  getTemporaryPath,
}) => {
  const { page, electron, saveFile } = await launch(
    copyTemplateHead(getTemporaryPath('head.nii.gz')),
  );
  await waitForStage(page, 'ready');
  const output = getTemporaryPath('out.nii');
  writeFileSync(output, 'previous content');

  /** Enters the name without its extension, so that the native dialog does not see the conflict. */
  async function saveOverExisting(buttonLabel: string) {
    const prompts = await electron!.evaluateHandle(
      ({ dialog }, [filePath, buttonLabel]) => {
        const messages: string[] = [];
        dialog.showSaveDialog = async () => ({ canceled: false, filePath });
        dialog.showMessageBox = async (_, { message, buttons }) => {
          messages.push(message);
          return { response: buttons.indexOf(buttonLabel) };
        };
        return messages;
      },
      [getTemporaryPath('out'), buttonLabel],
    );
    await page.getByTestId('save').click();
    await expect.poll(() => prompts.jsonValue()).toEqual([expect.stringContaining('out.nii')]);
  }

  await page.getByTestId('export').click();
  await selectRadio(page, 'NIfTI, plain');
  await saveOverExisting('Cancel');
  await expect(page.getByTestId('save')).toBeEnabled();
  expect(readFileSync(output, 'utf8')).toBe('previous content');
  await saveOverExisting('Overwrite');
  await expect(page.getByRole('dialog')).toBeHidden();
  expect(readFileSync(output).toString('latin1', 344, 347)).toBe('n+1');

  await page.getByTestId('export').click();
  await selectRadio(page, 'Report');
  await saveFile(getTemporaryPath('report.pdf'), () => page.getByTestId('save').click());
  const pdf = readFileSync(getTemporaryPath('report.pdf'), 'latin1');
  expect(pdf.match(/\/Type \/Page\b/g)).toHaveLength(1);
  expect(pdf.match(/\/Subtype \/Image/g)!.length).toBeGreaterThanOrEqual(4);
});

test('Edit > Undo reverts typing while the note has focus, and otherwise a decision or a plane change', async ({
  launch,
  getTemporaryPath,
}) => {
  const app = await launch(copyTemplateHead(getTemporaryPath('head.nii.gz')));
  await waitForStage(app.page, 'ready');
  const note = app.page.getByLabel('Note');
  const accept = app.page.getByTestId('accept');
  const yaw = app.page.getByRole('spinbutton', { name: 'Yaw' });
  await yaw.fill('7');
  await yaw.press('Enter');
  await clickMenuItem(app, 'accept');
  await expect(accept).toHaveAttribute('aria-pressed', 'true');
  await note.pressSequentially('falx');
  await clickMenuItem(app, 'undo');
  await expect(note).not.toHaveValue('falx');
  await clickMenuItem(app, 'redo');
  await expect(note).toHaveValue('falx');
  await expect(accept).toHaveAttribute('aria-pressed', 'true');
  await expect(yaw).toHaveValue('7.0');

  await note.blur();
  await clickMenuItem(app, 'undo');
  await expect(accept).toHaveAttribute('aria-pressed', 'false');
  await expect(yaw).toHaveValue('7.0');
  await clickMenuItem(app, 'undo');
  await expect(yaw).not.toHaveValue('7.0');
  await expect(note).toHaveValue('falx');
});

test('asks before closing or opening a batch discards a worklist correction', async ({
  launch,
  getTemporaryPath,
}) => {
  mkdirSync(getTemporaryPath('in'));
  writeSmallHead(getTemporaryPath('in/head.nii'));
  runBatch(getTemporaryPath('in'), getTemporaryPath('out'));
  const { page, electron } = await launch(getTemporaryPath('out'));
  // Without a listener, Playwright would answer the `beforeunload` event instead of the shell.
  page.on('dialog', () => undefined);
  await page.getByRole('button', { name: 'Correct C' }).click();
  await page.getByRole('button', { name: 'Increase Yaw' }).click();

  const prompt = page.waitForEvent('dialog');
  await dropFiles(page, [getTemporaryPath('out')]);
  expect((await prompt).message()).toContain('not saved');
  await (await prompt).dismiss();

  const closeWindow = (buttonLabel: string) =>
    electron!.evaluate(
      ({ BrowserWindow, dialog }, buttonLabel) =>
        new Promise((resolve) => {
          dialog.showMessageBoxSync = (_, { message, buttons }) => {
            resolve(message);
            return buttons.indexOf(buttonLabel);
          };
          BrowserWindow.getAllWindows()[0].close();
        }),
      buttonLabel,
    );
  expect(await closeWindow('Cancel')).toBe('Close without saving?');
  await expect(page.getByRole('button', { name: 'head.nii' })).toContainText('Changed, not saved');
  const exited = once(electron!.process(), 'exit');
  await closeWindow('Discard Changes');
  expect(await exited).toEqual([0, null]);
});
