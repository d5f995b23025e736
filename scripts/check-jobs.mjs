// Runs the command line's main jobs with this Node, on any system, and checks what they write.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { resolveFromRoot } from './build/paths.mjs';

const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'midplane jobs é '));
const getPath = (...parts) => path.join(directory, ...parts);

/** Output goes to files, since wine cannot hand a Unix pipe to a Windows program. */
function run(...args) {
  const logs = ['stdout', 'stderr'].map((name) => fs.openSync(getPath(name), 'w'));
  const env = { ...process.env, MIDPLANE_HOME: getPath('home') };
  const { status } = spawnSync(process.execPath, [resolveFromRoot('dist/midplane.cjs'), ...args], {
    cwd: directory,
    env,
    stdio: ['ignore', ...logs],
  });
  logs.forEach((log) => fs.closeSync(log));
  const [stdout, stderr] = ['stdout', 'stderr'].map((name) =>
    fs.readFileSync(getPath(name), 'utf8'),
  );
  return { status, stdout, stderr };
}

function runJson(...args) {
  const { status, stdout, stderr } = run(...args, '--json');
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

function assertStraight(...scan) {
  const { yaw, roll } = runJson('detect', ...scan).angles;
  assert(Math.hypot(yaw, roll) < 0.5, `${scan[0]} is rotated by ${yaw} and ${roll} degrees`);
}

function assertRejected(pattern, ...args) {
  const { status, stderr } = run(...args);
  assert.equal(status, 1);
  assert.match(stderr, pattern);
}

const JOBS = {
  reorient() {
    const records = ['--report', 'plane.json', '--picture', 'check.png', '--itk', 'plane.tfm'];
    const args = ['head.nii.gz', '-o', path.join('new folder', 'straight.nii.gz'), '--voxel', '3'];
    assert(Math.abs(runJson('reorient', ...args, ...records).angles.yaw - 12) < 1.5);
    assertStraight(args[2]);
  },
  'overwrite protection'() {
    assertRejected(
      /exists already/,
      'convert',
      'head.nii.gz',
      '-o',
      path.join('new folder', 'straight.nii.gz'),
    );
    const sameFile = process.platform === 'win32' ? 'HEAD.nii.gz' : getPath('head.nii.gz');
    assertRejected(/replace an input/, 'convert', 'head.nii.gz', '-o', sameFile, '--force');
  },
  convert() {
    let from = path.join('new folder', 'straight.nii.gz');
    for (const to of ['a.nhdr', 'b.mgz', 'c.mhd', 'small.nii']) {
      runJson('convert', from, '-o', to);
      from = to;
    }
    assertStraight(from);
  },
  'DICOM, and replacing it'() {
    const args = ['convert', 'small.nii', '-o', `series${path.sep}`, '--format', 'dicom'];
    runJson(...args);
    for (const name of ['._0001.dcm', 'Thumbs.db']) fs.writeFileSync(getPath('series', name), 'x');
    runJson(...args, '--force');
    assertStraight('series');
  },
  'study and apply'() {
    runJson('brain', 'small.nii', '-o', 'mask.nii', '--keep-failed');
    const { scans } = runJson('study', 'small.nii', 'mask.nii', '-o', 'study');
    assert.deepEqual(
      scans.map(({ kind }) => kind),
      ['intensities', 'labels'],
    );
    const [moved, report] = ['mask.nii', 'study.plane.json'].map((name) =>
      path.join('study', name),
    );
    runJson('apply', moved, '--transform', report, '--inverse', '-o', 'back.nii');
    assert.equal(
      runJson('study', 'series', '-o', 'routine', '--views').scans[0].views.axial.split('/').length,
      2,
    );
  },
  compare() {
    assert.equal(runJson('compare', 'small.nii', 'series').quality.verdict, 'ok');
  },
  'batch, and resuming it'() {
    for (const name of ['one', 'two', 'pilot']) {
      fs.mkdirSync(getPath('tree', name), { recursive: true });
      fs.copyFileSync(getPath('small.nii'), getPath('tree', name, 't1.nii'));
    }
    const args = ['batch', 'tree', '-o', 'all', '--exclude', '.\\pilot\\'];
    assert.equal(runJson(...args).ok, 2);
    assert.equal(runJson(...args).alreadyDone, 2);
    assert.equal(runJson(...args, '--force').ok, 2);
    assert.match(fs.readFileSync(getPath('all', 'summary.csv'), 'utf8'), /one\/t1\.nii/);
  },
};

fs.copyFileSync(resolveFromRoot('assets/sample.nii.gz'), getPath('head.nii.gz'));
for (const [name, job] of Object.entries(JOBS)) {
  try {
    job();
    console.log(`ok      ${name}`);
  } catch (error) {
    console.log(`FAILED  ${name}: ${error.message}`);
    process.exitCode = 1;
  }
}
fs.rmSync(directory, { recursive: true, force: true });
console.log(`That was Node ${process.versions.node} on ${process.platform}.`);
