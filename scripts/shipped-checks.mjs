// Checks that apply to every distribution of Midplane: the npm package and the desktop build.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

/** One credit from each source: the data, a compiled codec, each bundle, and a loaded package. */
const EXPECTED_CREDITS = [
  'Colin27',
  'Independent JPEG Group',
  '\nhono ',
  '\n@kitware/vtk.js ',
  'codec-openjpeg ',
];

/** Checks that the licences and credits are present, and that the DICOM codecs load. */
export function checkContents(appDirectory) {
  const require = createRequire(path.join(appDirectory, 'package.json'));
  for (const codec of Object.keys(require('./package.json').dependencies)) {
    require(`${codec}/decodewasmjs`);
  }
  assert.match(readFileSync(path.join(appDirectory, 'LICENSE'), 'utf8'), /MIT/);
  const notices = readFileSync(path.join(appDirectory, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const credit of EXPECTED_CREDITS) {
    assert(notices.includes(credit), `the notices lack ${credit}`);
  }
}

/** Straightens the sample to `outputDirectory`/straight.nii, and returns the input's angles. */
export function checkStraightening(runMidplane, appDirectory, outputDirectory) {
  const readAngles = (...args) => JSON.parse(runMidplane(...args, '--json')).angles;
  const output = path.join(outputDirectory, 'straight.nii');
  const sample = path.join(appDirectory, 'assets/sample.nii.gz');
  const before = readAngles('reorient', sample, '-o', output);
  const after = readAngles('detect', output);
  assert(Math.hypot(before.yaw, before.roll) > 3, "the sample's tilt was not detected");
  assert(Math.hypot(after.yaw, after.roll) < 0.1, 'the written scan is not straight');
  return before;
}

/** Checks that `midplane open` serves the page and its script. */
export async function checkBrowserHost([executable, ...args], workingDirectory) {
  const home = path.join(workingDirectory, 'home');
  using server = spawn(executable, [...args, 'open'], {
    cwd: workingDirectory,
    env: { PATH: process.env.PATH, MIDPLANE_HOME: home, BROWSER: 'true' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [stdout] = await Promise.race([once(server.stdout, 'data'), once(server, 'exit')]);
  const url = String(stdout).trim();
  const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text());
  assert((await fetch(new URL(script, url))).ok, "the window's script is not served");
}
