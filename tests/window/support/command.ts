import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { ROOT } from './workstation';

/** Runs the built command with `--json`, and returns the parsed output. */
export const runMidplaneJson = (...args: string[]) =>
  JSON.parse(
    execFileSync(process.execPath, [path.join(ROOT, 'dist/midplane.cjs'), ...args, '--json'], {
      encoding: 'utf8',
      stdio: 'pipe',
    }),
  );
