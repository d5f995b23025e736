import { spawnSync } from 'node:child_process';
import { mkdirSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { writeSmallHead } from './heads';
import { ROOT } from './workstation';

export function runBatch(input: string, output: string, ...extraArgs: string[]) {
  const command = [
    path.join(ROOT, 'dist/midplane.cjs'),
    'batch',
    input,
    '-o',
    output,
    '--json',
    ...extraArgs,
  ];
  return JSON.parse(spawnSync(process.execPath, command, { encoding: 'utf8' }).stdout);
}

/** Writes a small head under each of `names`, and one truncated file. */
export function writeCohort(directory: string, names: readonly string[], truncatedName: string) {
  for (const name of [...names, truncatedName]) {
    mkdirSync(path.dirname(path.join(directory, name)), { recursive: true });
    writeSmallHead(path.join(directory, name));
  }
  truncateSync(path.join(directory, truncatedName), 50_000);
}
