import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const resolveFromRoot = (...parts) => path.join(root, ...parts);
export const alias = {
  '@shared': resolveFromRoot('src-shared'),
};

/** The absolute path of every file under a project directory, sorted. */
export function listFilesUnder(directory) {
  if (!existsSync(resolveFromRoot(directory))) return [];
  return readdirSync(resolveFromRoot(directory), { withFileTypes: true, recursive: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .sort();
}
