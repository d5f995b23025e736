import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { createCachingRequire } from '../scripts/build/code-cache.mjs';

let directory: string;
const getPath = (name: string): string => path.join(directory, name);

beforeEach(() => {
  directory = mkdtempSync(path.join(os.tmpdir(), 'midplane-code-cache-'));
  mkdirSync(getPath('chunks'));
  writeFileSync(getPath('chunks/a.cjs'), 'exports.getSum = () => 2 + require("./b.cjs").value;');
  writeFileSync(getPath('chunks/b.cjs'), 'exports.value = 3;');
  writeFileSync(
    getPath('entry.cjs'),
    `require = (${createCachingRequire})(require, ${JSON.stringify(getPath('chunks'))}, process.argv[2]);
    console.log(String(require('./chunks/a.cjs').getSum()));
    process.exitCode = Number(process.argv[3]);`,
  );
});
afterEach(() => rmSync(directory, { recursive: true }));

function runEntry(cacheName = 'cache/code', exitCode = 0): string {
  const args = [getPath('entry.cjs'), getPath(cacheName), String(exitCode)];
  const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  return stdout + stderr;
}

it('saves the cache once, and gives the same result with it', () => {
  expect(runEntry()).toBe('5\n');
  const { ino } = statSync(getPath('cache/code'));
  expect(runEntry()).toBe('5\n');
  expect(statSync(getPath('cache/code')).ino).toBe(ino);
});

it.each([0, 10, 200])('replaces a cache that was truncated to %i bytes', (byteCount) => {
  runEntry();
  writeFileSync(getPath('cache/code'), readFileSync(getPath('cache/code')).subarray(0, byteCount));
  expect(runEntry()).toBe('5\n');
  expect(statSync(getPath('cache/code')).size).toBeGreaterThan(byteCount);
});

it('runs where the cache cannot be written', () => {
  expect(runEntry('entry.cjs/code')).toBe('5\n');
});

it('saves no cache after a failure', () => {
  runEntry('cache/code', 1);
  expect(existsSync(getPath('cache/code'))).toBe(false);
});
