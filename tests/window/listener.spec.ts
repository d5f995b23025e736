import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { createDiagnostic } from '../../src-shared/diagnostics/diagnostic';
import { ObjectRefusedError } from '../../src-main/io/network/incoming';
import { startReceiver } from '../../src-main/io/network/dimse/receiver';
import { runMidplaneJson } from './support/command';
import { writeDicomHead } from './support/heads';
import { expect, test } from './support/test';
import { ROOT } from './support/workstation';

/** C-STORE statuses. The listener retries after the first, and not after the second. */
const OUT_OF_RESOURCES = 0xa700;
const CANNOT_UNDERSTAND = 0xc000;
const REFUSAL = createDiagnostic('receiver.object-too-large', { maxBytes: 0 });

/** Starts `midplane listen` on a free port, and returns its address. */
async function startListener(stack: AsyncDisposableStack, directory: string, archivePort: number) {
  const options = [
    '--port',
    '0',
    '--settle',
    '0',
    '--forward',
    `MIDPLANE@127.0.0.1:${archivePort}`,
  ];
  const command = [path.join(ROOT, 'dist/midplane.cjs'), 'listen', '-o', directory, ...options];
  const listener = spawn(process.execPath, command, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(listener, 'exit');
  stack.defer(async () => {
    listener.kill();
    await exited;
  });
  const [firstLine] = await once(createInterface(listener.stdout), 'line');
  return `MIDPLANE@${/127\.0\.0\.1:\d+/.exec(firstLine)![0]}`;
}

test('lists a listener’s studies by patient and delivery status, and limits undo to unsent ones', async ({
  launch,
  getTemporaryPath,
}) => {
  test.slow();
  await using stack = new AsyncDisposableStack();
  /** The archive stores this many more series, and then answers with `status`. */
  let seriesQuota = 0;
  let status = OUT_OF_RESOURCES;
  const storedSeriesUids = new Set<string>();
  const archive = await startReceiver({
    port: 0,
    temporaryDirectory: getTemporaryPath('archive'),
    async saveObject({ seriesUid }) {
      if (storedSeriesUids.has(seriesUid)) return;
      if (seriesQuota === 0) throw new ObjectRefusedError(status, REFUSAL);
      seriesQuota--;
      storedSeriesUids.add(seriesUid);
    },
  });
  stack.defer(archive.close);
  const address = await startListener(stack, getTemporaryPath('inbox'), archive.port);
  const sendStudy = (name: string, PatientID: string) => {
    const series = writeDicomHead(getTemporaryPath(PatientID), { PatientName: name, PatientID });
    runMidplaneJson('pacs', 'send', series, '--to', address);
  };

  sendStudy('Doe^Jane', 'P1');
  const { page } = await launch(getTemporaryPath('inbox'));
  const getEntry = (name: string) =>
    page.getByRole('navigation', { name: 'Scans' }).getByRole('button', { name });
  const accept = page.getByRole('button', { name: 'Accept A' });
  const entry = getEntry('P1');
  await expect(entry).toContainText(/Doe.*Jane.*waiting to be sent/, { timeout: 120_000 });

  await test.step('an acceptance is undone while nothing has been sent', async () => {
    await accept.click();
    await expect(entry).toContainText('Accepted');
    await page.keyboard.press('Control+Z');
    await expect(entry).not.toContainText('Accepted');
  });

  await test.step('it is not undone after one series has been sent', async () => {
    await accept.click();
    seriesQuota = 1;
    await expect(entry).toContainText('Accepted · partly sent', { timeout: 120_000 });
    await page.keyboard.press('Control+Z');
    await expect(page.getByTestId('notice').last()).toContainText('cannot be undone');
    seriesQuota = Infinity;
    await expect(entry).toContainText('Accepted · sent', { timeout: 120_000 });
  });

  seriesQuota = 0;
  status = CANNOT_UNDERSTAND;
  sendStudy('Roe^Richard', 'P2');
  await expect(getEntry('P2')).toContainText('refused by the archive', { timeout: 120_000 });

  await page.getByRole('button', { name: 'Hide patient details' }).click();
  await expect(page.getByRole('tabpanel')).toContainText('has been sent');
  expect(await page.content()).not.toMatch(/Jane|Richard/);
});
