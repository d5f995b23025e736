import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';

const MOCK_NODE_24 =
  "data:text/javascript,Object.defineProperty(process.versions,'node',{value:'24.17.0'})";

it.each(['scripts/start.mjs', 'dist/midplane.cjs'])('%s rejects Node 24', (script) => {
  const args = ['--import', MOCK_NODE_24, script, '--help'];
  expect(spawnSync(process.execPath, args, { encoding: 'utf8' })).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^Midplane needs Node 26 or later, and this is 24\.17\.0\./),
  });
});
