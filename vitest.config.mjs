import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import { alias, listFilesUnder, root } from './scripts/build/paths.mjs';

/**
 * A test file that uses mocks, directly or through tests/desktop/host.ts, needs its own process.
 */
const needsIsolation = (file) => /\bvi\.|\/host'/.test(readFileSync(file, 'utf8'));

const files = listFilesUnder('tests').filter((file) => file.endsWith('.test.ts'));

function createProject(name, isolate) {
  const include = files
    .filter((file) => needsIsolation(file) === isolate)
    .map((file) => path.relative(root, file).replaceAll(path.sep, '/'));
  return { extends: true, test: { name, include, isolate } };
}

export default defineConfig({
  resolve: { alias },
  test: {
    // The others share their processes, so that the numerical code is compiled only once in each.
    projects: [createProject('isolated', true), createProject('shared', false)],
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
