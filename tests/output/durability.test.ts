import * as fs from 'node:fs';
import path from 'node:path';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { replaceThroughStaging } from '../../src-main/io/cohort/staging';
import { removeAbandonedFiles } from '../../src-main/io/output/temporary-files';
import { writeFileAtomic, writeDirectoryAtomic } from '../../src-main/io/output/atomic-write';
import { withOutputTransaction } from '../../src-main/io/output/output-transaction';
import { updateStoredFile } from '../../src-main/io/store/versioned-file';
import { createTemporaryDirectory } from '../support/command';
import { matchError } from '../formats/matchers';

/** The recorded file system calls, and a hook that runs before each one. */
const disk = vi.hoisted(() => ({ calls: [] }) as { calls: string[][]; before? });

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  const opened = new Map();
  const watched = ['renameSync', 'linkSync', 'rmSync', 'openSync'].map((name) => [
    name,
    (...args) => {
      disk.before?.(name, ...args);
      disk.calls.push([name, ...args]);
      const result = real[name](...args);
      opened.set(result, args[0]);
      return result;
    },
  ]);
  function fsync(descriptor, done) {
    disk.calls.push(['flush', opened.get(descriptor)]);
    done(null);
  }
  return { ...real, ...Object.fromEntries(watched), fsync };
});
vi.mock('node:fs/promises', async (original) => {
  const real = await original<typeof fs.promises>();
  async function open(file, flags) {
    const handle = await real.open(file, flags);
    return Object.assign(handle, { sync: async () => void disk.calls.push(['flush', file]) });
  }
  return { ...real, open };
});
vi.mock('node:timers/promises', () => ({ setTimeout: async () => {} }));
beforeEach(() => void Object.assign(disk, { calls: [], before: undefined }));

const force = true;
const createSystemError = (code: string) => Object.assign(new Error(code), { code });
const incrementStoredCounter = (file: string) =>
  updateStoredFile(file, z.number(), (old = 0) => old + 1);
const createSeriesWriter = (text: string, count: number) => (directory: string) => {
  for (let n = 0; n < count; n++) fs.writeFileSync(`${directory}/${n}.dcm`, `\0MIDPLANE ${text}`);
};
const readSliceTexts = (directory: string) =>
  (fs.existsSync(directory) ? fs.readdirSync(directory) : [])
    .filter((name) => name.endsWith('.dcm'))
    .map((name) => fs.readFileSync(path.join(directory, name), 'utf8').slice(10))
    .join();

/** Follows each flushed path through the renames, and returns those that would survive a power failure. */
function listDurablePaths() {
  let flushedPaths: string[] = [];
  const unflushedNames = new Set<string>();
  for (const [call, from, to] of disk.calls) {
    if (call === 'flush') {
      if (from.includes('.midplane-')) flushedPaths.push(from);
      for (const name of unflushedNames)
        if (path.dirname(name) === from) unflushedNames.delete(name);
    } else if (call === 'renameSync' || call === 'linkSync') {
      flushedPaths = flushedPaths.map((name) =>
        name.startsWith(from) ? to + name.slice(from.length) : name,
      );
      unflushedNames.add(to);
    }
  }
  return flushedPaths.filter((name) => !unflushedNames.has(name));
}

describe('a power failure after the write', () => {
  it.each([
    ['a new file', (file) => writeFileAtomic(file, 'text')],
    ['a replaced file', (file) => writeFileAtomic(file, 'text', { force })],
    ['a decision', incrementStoredCounter],
    ["a batch's file", (file) => replaceThroughStaging(path.dirname(file), [['out', 'text']])],
  ])(
    'preserves %s, which is flushed before its rename, and its directory after',
    async (_name, write) => {
      const directory = fs.realpathSync(createTemporaryDirectory()());
      await write(path.join(directory, 'out'));
      expect(listDurablePaths()).toContain(path.join(directory, 'out'));
    },
  );

  it('preserves newly created parent directories', async () => {
    const directory = fs.realpathSync(createTemporaryDirectory()());
    await incrementStoredCounter(path.join(directory, 'a', 'b', 'out'));
    for (const createdDirectory of ['', 'a'])
      expect(disk.calls).toContainEqual(['flush', path.join(directory, createdDirectory)]);
  });

  it('preserves the files of a transaction, which are durable before its commit', async () => {
    const directory = fs.realpathSync(createTemporaryDirectory()());
    let stagedDirectory = '';
    await withOutputTransaction(directory, async ({ stagingDirectory, commit }) => {
      stagedDirectory = stagingDirectory;
      await writeFileAtomic(path.join(stagingDirectory, 'a', 'file'), 'text');
      await writeDirectoryAtomic(path.join(stagingDirectory, 'b'), {}, createSeriesWriter('', 1));
      await commit(() => ({ evict: [], install: ['a/file', 'b'] }));
    });
    const flushedPaths = disk.calls.filter(([call]) => call === 'flush').map(([, file]) => file);
    const stagedFlushes = flushedPaths.filter((file) => file.startsWith(stagedDirectory));
    // Two files and three directories, each flushed once.
    expect([stagedFlushes.length, new Set(stagedFlushes).size]).toEqual([5, 5]);
    expect(listDurablePaths()).toContain(path.join(directory, 'a', 'file'));
    expect(listDurablePaths()).toContain(path.join(directory, 'b', '0.dcm'));

    const commitIndex = disk.calls.findIndex(
      ([call, from]) => call === 'renameSync' && from === path.dirname(stagedDirectory),
    );
    disk.calls = disk.calls.slice(0, commitIndex);
    expect(listDurablePaths()).toEqual(
      expect.arrayContaining(
        ['a/file', 'b/0.dcm', '../journal.json'].map((name) => path.join(stagedDirectory, name)),
      ),
    );
  });

  it('preserves a series, new or replaced, and each slice of it', async () => {
    const out = path.join(fs.realpathSync(createTemporaryDirectory()()), 'out');
    for (const text of ['new', 'replaced']) {
      disk.calls = [];
      await writeDirectoryAtomic(out, { force }, createSeriesWriter(text, 2));
      const all = ['', '0.dcm', '1.dcm'].map((name) => path.join(out, name));
      expect(listDurablePaths()).toEqual(expect.arrayContaining(all));
    }
  });
});

describe('a file that another program has locked', () => {
  function simulateLock(call: string, code: string, times: number) {
    disk.before = (name) => {
      if (name === call && times-- > 0) throw createSystemError(code);
    };
  }

  it.each(['EPERM', 'EBUSY', 'EACCES'])('is replaced after a transient %s', async (code) => {
    const file = createTemporaryDirectory()('decision');
    await incrementStoredCounter(file);
    simulateLock('renameSync', code, 3);
    await incrementStoredCounter(file);
    expect(fs.readFileSync(file, 'utf8')).toBe('2\n');
  });

  it('is read after the lock is released', async () => {
    const file = createTemporaryDirectory()('decision');
    await incrementStoredCounter(file);
    let locked = 2;
    disk.before = (name) => {
      if (name !== 'openSync') return;
      fs.writeFileSync(file, locked > 0 ? 'held' : '1');
      if (locked-- > 0) throw createSystemError('EBUSY');
    };
    fs.writeFileSync(file, 'held');
    expect(await incrementStoredCounter(file)).toBe(2);
  });

  it('keeps its content, with an error, if the lock persists', async () => {
    const resolvePath = createTemporaryDirectory();
    await incrementStoredCounter(resolvePath('decision'));
    simulateLock('renameSync', 'EBUSY', Infinity);
    await expect(incrementStoredCounter(resolvePath('decision'))).rejects.toThrow(
      matchError('file.locked'),
    );
    expect(fs.readdirSync(resolvePath())).toEqual(['decision']);
    expect(fs.readFileSync(resolvePath('decision'), 'utf8')).toBe('1\n');
  });
});

describe.each(['an ordinary directory', 'a mount point'])('replacing %s', (kind) => {
  const OLD = 'old,old,old';
  const NEW = 'new,new';
  async function replace(hook: (resolvePath, ...call) => void) {
    const resolvePath = createTemporaryDirectory();
    await writeDirectoryAtomic(resolvePath('disk/out'), {}, createSeriesWriter('old', 3));
    const out = fs.realpathSync(resolvePath('disk/out'));
    disk.before = (name, from, to) => {
      hook(resolvePath, name, from, to);
      if (kind === 'a mount point' && name === 'renameSync' && from === out)
        throw createSystemError('EBUSY');
    };
    const error = await writeDirectoryAtomic(out, { force }, createSeriesWriter('new', 2)).catch(
      (e) => e,
    );
    disk.before = undefined;
    return { resolvePath, error };
  }

  it('recovers to the old or the new content after a kill at any step', async () => {
    let kills = 0;
    const { resolvePath } = await replace((resolvePath) =>
      fs.cpSync(resolvePath('disk'), resolvePath(`kill-${kills++}`), { recursive: true }),
    );
    expect([readSliceTexts(resolvePath('disk/out')), fs.readdirSync(resolvePath('disk'))]).toEqual([
      NEW,
      ['out'],
    ]);

    const probe = vi.spyOn(process, 'kill').mockImplementation(() => {
      throw createSystemError('ESRCH');
    });
    const outcomes = Array.from({ length: kills }, (_, kill) => {
      const beside = resolvePath(`kill-${kill}`);
      const out = resolvePath(`kill-${kill}/out`);
      if (kind === 'an ordinary directory') expect(readSliceTexts(out)).toBeOneOf([OLD, '', NEW]);
      fs.mkdirSync(out, { recursive: true });
      for (const directory of [beside, out]) removeAbandonedFiles(directory);
      expect(String(fs.readdirSync(beside, { recursive: true }))).not.toContain('.midplane');
      return readSliceTexts(out);
    });
    probe.mockRestore();
    expect([...new Set(outcomes)]).toEqual([OLD, NEW]);
  });

  it('keeps the old files if the swap fails', async () => {
    const { resolvePath, error } = await replace((_at, name, _from, to) => {
      if (name === 'renameSync' && to.endsWith('replaced')) throw createSystemError('EIO');
    });
    expect(error).toEqual(matchError('file.io-error'));
    expect([readSliceTexts(resolvePath('disk/out')), fs.readdirSync(resolvePath('disk'))]).toEqual([
      OLD,
      ['out'],
    ]);
  });
});

it("replaces a series in spite of Finder's files, and keeps the directory's permissions", async () => {
  const out = createTemporaryDirectory()('out');
  await writeDirectoryAtomic(out, {}, createSeriesWriter('old', 1));
  for (const name of ['.DS_Store', '._0.dcm']) fs.writeFileSync(path.join(out, name), 'Finder');
  fs.chmodSync(out, 0o700);
  const { mode } = fs.statSync(out);
  await writeDirectoryAtomic(out, { force }, createSeriesWriter('new', 1));
  expect([readSliceTexts(out), fs.statSync(out).mode]).toEqual(['new', mode]);
});
