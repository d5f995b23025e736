// Installs Midplane outside this checkout and runs it: node scripts/check-install.mjs [pack] [git].
// `pack` installs the output of `npm pack` into a project. `git` installs the last commit globally.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  mkdtempDisposableSync,
  readFileSync,
  readdirSync,
  writeFileSync,
} from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { resolveFromRoot, root } from './build/paths.mjs';
import { checkBrowserHost, checkContents, checkStraightening } from './shipped-checks.mjs';

const QUIET_FLAGS = ['--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'];
const TYPED_EXAMPLE = `
import { findPlane, readScan, reslice, writeScan, type Verdict } from 'midplane';
const scan = await readScan('head.nii.gz');
const result = await findPlane(scan, { method: 'pca' });
export const verdict: Verdict = result.quality.verdict;
// @ts-expect-error There is no such interpolation.
await writeScan('straight.nii', reslice(scan, result, { interpolation: 'sinc' }));
`;

const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

async function checkCommand(command, installed, directory) {
  checkContents(installed);
  checkStraightening((...args) => run(directory, command, ...args), installed, directory);
  await checkBrowserHost([command], directory);
}

function checkLibrary(installed, directory) {
  copyFileSync(
    path.join(installed, 'examples/straighten.mjs'),
    path.join(directory, 'example.mjs'),
  );
  run(
    directory,
    'node',
    'example.mjs',
    path.join(installed, 'assets/sample.nii.gz'),
    'library.nii',
  );
  const [libraryOutput, commandOutput] = ['library.nii', 'straight.nii'].map((name) =>
    readFileSync(path.join(directory, name)),
  );
  assert(libraryOutput.equals(commandOutput), 'the library and the command wrote different scans');
  writeFileSync(path.join(directory, 'typed.mts'), TYPED_EXAMPLE);
  const compiler = [resolveFromRoot('node_modules/typescript/bin/tsc'), '--strict', '--noEmit'];
  execFileSync('node', [...compiler, '--module', 'nodenext', 'typed.mts'], {
    cwd: directory,
    stdio: 'inherit',
  });
}

const INSTALL_METHODS = {
  async pack(directory) {
    run(root, 'npm', 'pack', '--pack-destination', directory, ...QUIET_FLAGS);
    const [packed] = readdirSync(directory);
    writeFileSync(path.join(directory, 'package.json'), '{}');
    run(directory, 'npm', 'install', `./${packed}`, ...QUIET_FLAGS, '--offline');
    const installed = path.join(directory, 'node_modules/midplane');
    await checkCommand(path.join(directory, 'node_modules/.bin/midplane'), installed, directory);
    checkLibrary(installed, directory);
  },
  async git(directory) {
    const address = `git+${pathToFileURL(path.resolve(root))}`;
    run(directory, 'npm', 'install', '--global', '--prefix', directory, address, ...QUIET_FLAGS);
    const installed = path.join(directory, 'lib/node_modules/midplane');
    await checkCommand(path.join(directory, 'bin/midplane'), installed, directory);
  },
};

for (const method of process.argv.length > 2
  ? process.argv.slice(2)
  : Object.keys(INSTALL_METHODS)) {
  using directory = mkdtempDisposableSync(path.join(os.tmpdir(), `midplane-${method}-`));
  await INSTALL_METHODS[method](directory.path);
  console.log(`Installed by ${method}, Midplane straightened the sample and served the window.`);
}
