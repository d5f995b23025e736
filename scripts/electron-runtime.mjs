import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

/**
 * The Electron runtime that tests use: `ELECTRON_OVERRIDE_DIST_PATH`, or the downloaded one.
 * `isCurrent` is false for an older major version, which cannot run the shipped build.
 */
export function findElectronRuntime(projectRoot) {
  const packageDirectory = path.join(projectRoot, 'node_modules/electron');
  const directory = process.env.ELECTRON_OVERRIDE_DIST_PATH ?? path.join(packageDirectory, 'dist');
  const pathFile = path.join(packageDirectory, 'path.txt');
  const executable = path.join(
    directory,
    existsSync(pathFile) ? readFileSync(pathFile, 'utf8') : 'electron',
  );
  if (!existsSync(executable)) return undefined;
  const version = readFileSync(path.join(directory, 'version'), 'utf8').trim().replace(/^v/, '');
  const manifest = JSON.parse(readFileSync(path.join(packageDirectory, 'package.json'), 'utf8'));
  const isCurrent = parseInt(version) >= parseInt(manifest.version);
  return { directory, executable, version, isCurrent };
}
