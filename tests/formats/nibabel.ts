import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';

/** Runs another program, which must succeed, and returns its standard output. */
export function runTool(program: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return stdout;
}

/** Runs Python that has `nb`, `np` and `given`, and returns the `result` that it sets. */
export function runNibabel(script: string, input: unknown) {
  const preamble = 'import json, sys, nibabel as nb, numpy as np\ngiven = json.loads(sys.argv[1])';
  const program = `${preamble}\nresult = None\n${script}\nprint(json.dumps(result))`;
  return JSON.parse(runTool('/usr/bin/python3', '-c', program, JSON.stringify(input)));
}
