import { spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { translateWriteError } from '../../src-main/io/bytes/file-errors';
import {
  writeFileAtomic,
  writeFilesAtomic,
  writeDirectoryAtomic,
} from '../../src-main/io/output/atomic-write';
import { checkOutputFile } from '../../src-main/io/output/output-checks';
import { readScan } from '../../src-main/io/scans/read-scan';
import { readText } from '../../src-main/io/bytes/text-file';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { COMMAND, createTemporaryDirectory } from '../support/command';
import { createRampVolume } from './volumes';
import { matchError } from './matchers';

const createSystemError = (code: string) => Object.assign(new Error(code), { code });
const force = true;

function* failWithFullDisk() {
  yield Buffer.from('half');
  throw createSystemError('ENOSPC');
}

describe('an output file', () => {
  it('gets its missing directories, and is replaced only with force', async () => {
    const file = createTemporaryDirectory()('a', 'b', 'out.txt');
    await writeFileAtomic(file, 'one');
    await expect(writeFileAtomic(file, 'two')).rejects.toThrow(matchError('output.exists'));
    expect(readText(file)).toBe('one');
    await writeFileAtomic(file, 'two', { force });
    expect(readText(file)).toBe('two');
  });

  it('does not replace a file that appeared while it was written', async () => {
    const file = createTemporaryDirectory()('out');
    function* createFileDuringWrite() {
      fs.writeFileSync(file, 'theirs');
      yield Buffer.from('ours');
    }
    await expect(writeFileAtomic(file, createFileDuringWrite())).rejects.toThrow(
      matchError('output.exists'),
    );
    expect(readText(file)).toBe('theirs');
  });

  it('leaves every old file, and nothing else, when the disk fills', async () => {
    const resolvePath = createTemporaryDirectory();
    fs.writeFileSync(resolvePath('old'), 'old');
    const files = [
      [resolvePath('old'), 'new'],
      [resolvePath('second'), failWithFullDisk()],
    ];
    await expect(writeFilesAtomic(files, { force })).rejects.toThrow(
      matchError('file.disk-full', { file: resolvePath('second') }),
    );
    expect(fs.readdirSync(resolvePath())).toEqual(['old']);
    expect(readText(resolvePath('old'))).toBe('old');
  });

  it.skipIf(process.platform === 'win32')(
    'is absent when the system refuses its size',
    async () => {
      const resolvePath = createTemporaryDirectory();
      await writeScan(resolvePath('in.nii'), createRampVolume(100));
      const args = [
        process.execPath,
        COMMAND,
        'convert',
        resolvePath('in.nii'),
        '-o',
        resolvePath('out.nii'),
      ];
      const run = spawnSync('sh', ['-c', 'ulimit -f 8; exec "$@"', 'sh', ...args], {
        encoding: 'utf8',
      });
      expect([run.status, run.stderr]).toEqual([
        1,
        expect.stringMatching(/^error: .*maximum file size.*\n$/),
      ]);
      expect(fs.readdirSync(resolvePath())).toEqual(['in.nii']);
    },
  );

  it.skipIf(process.platform === 'win32')('leaves nothing after Ctrl-C', async () => {
    const resolvePath = createTemporaryDirectory();
    const data = Int16Array.from({ length: 200 ** 3 }, (_, i) => Math.imul(i, i) >> 7);
    await writeScan(resolvePath('in.nii'), { ...createRampVolume(), shape: [200, 200, 200], data });
    const child = spawn(process.execPath, [
      COMMAND,
      'convert',
      resolvePath('in.nii'),
      '-o',
      resolvePath('out.nii.gz'),
    ]);
    const watcher = fs.watch(resolvePath(), () => (watcher.close(), child.kill('SIGINT')));
    const signal = await new Promise((resolve) => child.on('exit', (_code, name) => resolve(name)));
    expect([signal, fs.readdirSync(resolvePath())]).toEqual(['SIGINT', ['in.nii']]);
  });

  it('never replaces an input, by any name', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('in.hdr'), createRampVolume());
    fs.symlinkSync(resolvePath('in.img'), resolvePath('soft.nii'));
    fs.linkSync(resolvePath('in.hdr'), resolvePath('hard.nii'));
    fs.symlinkSync(resolvePath(), resolvePath('again'));
    for (const name of ['in.hdr', 'in.img', 'soft.nii', 'hard.nii', 'again/in.hdr']) {
      expect(
        () => checkOutputFile(resolvePath(name), { force, inputs: [resolvePath('in.hdr')] }),
        name,
      ).toThrow(matchError('output.replaces-input'));
    }
  });

  it("never replaces a detached header's data, or a slice in an input directory", async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('a.nhdr'), createRampVolume());
    fs.renameSync(resolvePath('a.nhdr'), resolvePath('b.nhdr'));
    const source = await readScan(resolvePath('b.nhdr'));
    await expect(
      writeScan(resolvePath('a.nhdr'), createRampVolume(), { force, source }),
    ).rejects.toThrow(matchError('output.replaces-input'));
    fs.writeFileSync(resolvePath('IM0001'), 'slice');
    expect(() =>
      checkOutputFile(resolvePath('IM0001'), { force, inputs: [resolvePath()] }),
    ).toThrow(matchError('output.replaces-input'));
  });

  it('is rejected if its path is below a file, is a directory or is too long', () => {
    const resolvePath = createTemporaryDirectory();
    fs.writeFileSync(resolvePath('file'), '');
    expect(() => checkOutputFile(resolvePath('file', 'sub', 'out'))).toThrow(
      matchError('file.parent-is-file'),
    );
    expect(() => checkOutputFile(resolvePath(), { force })).toThrow(
      matchError('file.is-directory'),
    );
    expect(() => checkOutputFile(resolvePath('x'.repeat(300)))).toThrow(
      matchError('file.name-too-long'),
    );
    expect(translateWriteError('out', createSystemError('EACCES')).message).toMatch(
      /cannot be written to/,
    );
  });
});

describe('an output directory', () => {
  const createPopulator = (name: string) => (directory: string) =>
    fs.writeFileSync(`${directory}/${name}`, '\0MIDPLANE');

  it('replaces an earlier export only with force', async () => {
    const directory = createTemporaryDirectory()('out');
    fs.mkdirSync(directory);
    await writeDirectoryAtomic(directory, {}, createPopulator('first'));
    await expect(writeDirectoryAtomic(directory, {}, createPopulator('second'))).rejects.toThrow(
      matchError('output.exists'),
    );
    await writeDirectoryAtomic(directory, { force }, createPopulator('second'));
    expect(fs.readdirSync(directory)).toEqual(['second']);
  });

  it('is not replaced, even with force, if it contains an input or an unrelated file', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeDirectoryAtomic(resolvePath('out'), {}, createPopulator('ours'));
    const inputs = [resolvePath('out', 'ours')];
    await expect(
      writeDirectoryAtomic(resolvePath('out'), { force, inputs }, createPopulator('new')),
    ).rejects.toThrow(matchError('output.replaces-input'));
    fs.writeFileSync(resolvePath('out', 'notes.txt'), 'Ran midplane on this on Monday.');
    await expect(
      writeDirectoryAtomic(resolvePath('out'), { force }, createPopulator('new')),
    ).rejects.toThrow(matchError('output.directory-has-other-files', { entryName: 'notes.txt' }));
    expect(fs.readdirSync(resolvePath('out')).sort()).toEqual(['notes.txt', 'ours']);
  });

  it('is not created if populating it fails', async () => {
    const resolvePath = createTemporaryDirectory();
    const populateAndFail = (directory: string) => (
      createPopulator('half')(directory),
      [...failWithFullDisk()]
    );
    await expect(writeDirectoryAtomic(resolvePath('out'), {}, populateAndFail)).rejects.toThrow(
      matchError('file.disk-full'),
    );
    expect(fs.readdirSync(resolvePath())).toEqual([]);
  });
});

describe('a text file', () => {
  const text = '{"name": "Zoë"}\r\nline\r\n';
  it.each([
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16 with a mark', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['UTF-8 without a mark', Buffer.from(text)],
  ])('reads the same in %s', (_name, bytes) => {
    const file = createTemporaryDirectory()('text');
    fs.writeFileSync(file, bytes);
    expect(readText(file)).toBe('{"name": "Zoë"}\nline\n');
  });
});
