import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export const COMMAND = path.resolve(import.meta.dirname, '../../dist/midplane.cjs');

/** Runs the built command as a user would. */
export function runMidplane(...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr, json: () => JSON.parse(stdout) };
}

/** Returns a function that builds paths in a new directory, which is removed when the test ends. */
export function createTemporaryDirectory() {
  const directory = mkdtempSync(path.join(os.tmpdir(), 'midplane-test-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return (...parts: string[]) => path.join(directory, ...parts);
}
