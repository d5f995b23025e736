import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { showProgress } from '../src-main/cli/terminal';
import { writeSmallScan } from './desktop/host';
import { COMMAND, createTemporaryDirectory, runMidplane } from './support/command';

/** An escape sequence, an 8-bit CSI, DEL, a right-to-left override, and two line breaks. */
const NAME = 'a\x1b[2J\x9b\x7f\u202e\u2028\nb';
const ESCAPED_NAME = String.raw`a\u001b[2J\u009b\u007f\u202e\u2028\u000ab`;

function expectEscaped({ stdout, stderr }: { stdout: string; stderr: string }) {
  expect(stdout + stderr).toContain(ESCAPED_NAME);
  expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]|[\u202e\u2028]|\nb/u);
}

describe.skipIf(process.platform === 'win32')('control characters are escaped', () => {
  it.each([
    ['an unknown command', [NAME]],
    ['an unknown option', ['info', 'a.nii', `--${NAME}`]],
    ['an invalid option value', ['info', 'a.nii', '--threads', NAME]],
    ['a missing input', ['info', `${NAME}.nii`]],
  ])('in the error for %s', (_, args) => expectEscaped(runMidplane(...args)));

  it('in a table, and in JSON without changing its value', async () => {
    const file = await writeSmallScan(createTemporaryDirectory()(`${NAME}.nii`));
    expectEscaped(runMidplane('info', file));
    const run = runMidplane('info', file, '--json');
    expect(run.stdout).not.toMatch(/[^\P{Cc}\n]|[\u202e\u2028]/u);
    expect(run.json().input).toBe(file);
  });

  it('in a list of DICOM series', async () => {
    const getPath = createTemporaryDirectory();
    for (const [index, name] of [NAME.replace('\u2028\n', '\n'), 'other'].entries()) {
      const scan = await writeSmallScan(getPath(`${index}.nii`), index);
      runMidplane('convert', scan, '-o', getPath('dicom', name), '--format', 'dicom');
    }
    const { stdout } = runMidplane('info', getPath('dicom'));
    expect(stdout).toContain(String.raw`a\u001b[2J\u009b\u007f\u202e`);
    expect(stdout).not.toMatch(/[^\P{Cc}\n]|\u202e|\nb/u);
  });

  it("in a batch's log", () => {
    const getPath = createTemporaryDirectory();
    mkdirSync(getPath('in'));
    writeFileSync(getPath('in', `${NAME}.nii`), 'not a scan');
    expectEscaped(runMidplane('batch', getPath('in'), '-o', getPath('out')));
  });

  it('in a stack trace', () => {
    const getPath = createTemporaryDirectory();
    copyFileSync('LICENSE', getPath('a\x1b[2J.nii'));
    const { stderr } = spawnSync(process.execPath, [COMMAND, 'info', getPath('a\x1b[2J.nii')], {
      env: { ...process.env, MIDPLANE_DEBUG: '1' },
      encoding: 'utf8',
    });
    expect(stderr).toMatch(/\n +at /);
    expect(stderr).not.toContain('\x1b');
  });

  it('in the progress bar', () => {
    const { isTTY } = process.stderr;
    process.stderr.isTTY = true;
    const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    onTestFinished(() => {
      write.mockRestore();
      process.stderr.isTTY = isTTY;
    });
    showProgress(NAME, 1);
    expect(write).toHaveBeenCalledWith(`\r\x1b[K${'█'.repeat(24)} ${ESCAPED_NAME}`);
  });
});
