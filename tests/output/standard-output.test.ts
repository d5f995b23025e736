import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { writeScan } from '../../src-main/io/scans/write-scan';
import { createRampVolume } from '../formats/volumes';
import { COMMAND, createTemporaryDirectory } from '../support/command';

const runInShell = (script: string, cwd: string, ...args: string[]) =>
  spawnSync('bash', ['-c', script, 'bash', process.execPath, COMMAND, ...args], {
    cwd,
    encoding: 'utf8',
  });

describe.skipIf(process.platform !== 'linux')('standard output', () => {
  it('on a full disk is an error', async () => {
    const resolvePath = createTemporaryDirectory();
    await writeScan(resolvePath('in.nii'), createRampVolume());
    expect(runInShell('"$@" > /dev/full', resolvePath(), 'info', 'in.nii', '--json')).toMatchObject(
      {
        status: 1,
        stderr: expect.stringMatching(/^error: standard output: the disk is full.*\n$/),
      },
    );
  });

  it('is an error after a partial write', () => {
    const run = runInShell(
      'ulimit -f 1; "$@" > help',
      createTemporaryDirectory()(),
      'reorient',
      '--help',
    );
    expect([run.status, run.stderr]).toEqual([1, expect.stringMatching(/standard output/)]);
  });

  it('may be closed by its reader', () => {
    const run = runInShell('set -o pipefail; "$@" | true', createTemporaryDirectory()(), '--help');
    expect([run.status, run.stderr]).toEqual([0, '']);
  });
});
