import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { COMMAND, runMidplane } from './support/command';

const ARGS = ['detect', 'assets/template/head.nii.gz', '--json'];
const LIMIT_KB = 4 * 2 ** 20;

it.runIf(process.platform === 'linux')('finds the same plane under `ulimit -v` of 4 GB', () => {
  const script = `ulimit -v ${LIMIT_KB}; exec "$@"`;
  const run = spawnSync('sh', ['-c', script, 'sh', process.execPath, COMMAND, ...ARGS], {
    encoding: 'utf8',
  });
  expect(run).toMatchObject({ status: 0, stderr: '' });
  expect(JSON.parse(run.stdout).plane).toEqual(runMidplane(...ARGS).json().plane);
});
