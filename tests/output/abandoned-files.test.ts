import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createScratchDirectory } from '../../src-main/desktop/browser/scratch';
import { recoverBatchOutput } from '../../src-main/io/cohort/staging';
import { withTemporaryPath } from '../../src-main/io/output/temporary-files';
import { createOwnerMark } from '../../src-main/io/output/owner-mark';
import { writeFileAtomic } from '../../src-main/io/output/atomic-write';
import { createTemporaryDirectory } from '../support/command';

const [scope, pid, startMs, suffix] = createOwnerMark().split('-');
const OTHER_SCOPE = '0123456789ab';
const endedPid = spawnSync(process.execPath, ['--version']).pid;
const HOUR_MS = 3600_000;

const RUNS = [
  { stays: true, mark: [scope, pid, startMs], hours: 0 },
  { stays: false, mark: [scope, endedPid, startMs], hours: 0 },
  // A live process keeps its files even if it has been suspended for a long time.
  { stays: true, mark: [scope, process.ppid, startMs], hours: 25 },
  // An earlier process had this process's ID.
  { stays: false, mark: [scope, pid, 0], hours: 0 },
  // In another container or on another machine, only the modification time applies.
  { stays: true, mark: [OTHER_SCOPE, endedPid, startMs], hours: 2 },
  { stays: false, mark: [OTHER_SCOPE, pid, startMs], hours: 25 },
  // The mark of version 0.1.0 has one more field.
  { stays: true, mark: [scope, 1, endedPid, startMs], hours: 2 },
  { stays: false, mark: [scope, 1, pid, startMs], hours: 25 },
  // A start time of eight digits is not the random suffix.
  { stays: false, mark: [scope, 1, pid, 10_000_000], hours: 25 },
];

/** Creates a directory for each run, and returns the names of those that must be kept. */
function createTemporaryEntries(directory: string, formatName: (mark: string) => string) {
  return RUNS.flatMap(({ stays, mark, hours }) => {
    const name = formatName([...mark, suffix].join('-'));
    fs.mkdirSync(path.join(directory, name, 'half'), { recursive: true });
    const time = new Date(Date.now() - hours * HOUR_MS);
    fs.utimesSync(path.join(directory, name), time, time);
    return stays ? [name] : [];
  }).sort();
}

describe('temporary files of ended processes are removed, and those of live ones are kept,', () => {
  const temporaryName = (mark: string) => `.midplane-${mark}.partial`;

  it('beside an output', async () => {
    const resolvePath = createTemporaryDirectory();
    const live = createTemporaryEntries(resolvePath(), temporaryName);
    await writeFileAtomic(resolvePath('out'), '');
    expect(fs.readdirSync(resolvePath()).sort()).toEqual([...live, 'out']);
  });

  it.each(['staging', 'records'])("in a batch's %s", async (name) => {
    const resolvePath = createTemporaryDirectory();
    const live = createTemporaryEntries(resolvePath('.midplane', name), temporaryName);
    await recoverBatchOutput(resolvePath());
    expect(fs.readdirSync(resolvePath('.midplane', name)).sort()).toEqual(live);
  });

  it("among the browser host's uploads", () => {
    const resolvePath = createTemporaryDirectory();
    for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, resolvePath());
    onTestFinished(() => void vi.unstubAllEnvs());
    const live = createTemporaryEntries(resolvePath(), (mark) => `midplane-uploads-${mark}`);
    createScratchDirectory().remove();
    expect(fs.readdirSync(resolvePath()).sort()).toEqual(live);
  });
});

it('a heartbeat updates the modification time of a temporary path', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] });
  onTestFinished(() => void vi.useRealTimers());
  await withTemporaryPath(createTemporaryDirectory()(), async (temporaryName) => {
    fs.mkdirSync(temporaryName);
    vi.advanceTimersByTime(30 * HOUR_MS);
    expect(Date.now() - fs.statSync(temporaryName).mtimeMs).toBeLessThan(HOUR_MS);
  });
});
