import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

function findPackageDirectory(directory: string): string {
  const found =
    existsSync(path.join(directory, 'package.json')) || directory === path.dirname(directory);
  return found ? directory : findPackageDirectory(path.dirname(directory));
}

/** The path of an installed file, such as `getInstalledPath('assets', 'icon.png')`. */
export const getInstalledPath = (...parts: string[]): string =>
  path.join(findPackageDirectory(__dirname), ...parts);

export const getInstalledVersion = (): string =>
  (JSON.parse(readFileSync(getInstalledPath('package.json'), 'utf8')) as { version: string })
    .version;
