import { createHash } from 'node:crypto';
import { createReadStream, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { isIgnorableEntry } from '../output/temporary-files';

export const computeShortDigest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 20);

function getSizeAndModifiedTime(file: string): unknown {
  try {
    const stats = statSync(file);
    if (!stats.isDirectory()) return [stats.size, Math.floor(stats.mtimeMs)];
    return listDirectoryContents(file).map(getSizeAndModifiedTime);
  } catch {
    return null;
  }
}

/** Ignores the files that Finder and Explorer create when a directory is viewed. */
const listDirectoryContents = (directory: string): string[] =>
  readdirSync(directory)
    .filter((name) => !isIgnorableEntry(name))
    .sort()
    .map((name) => path.join(directory, name));

/** Changes when one of these files or directories is written again. It reads no content. */
export const computeFileStamp = (files: readonly string[]): string =>
  computeShortDigest(files.map(getSizeAndModifiedTime));

/** A hash of a file's bytes, or of a directory's files. */
export async function computeContentDigest(file: string): Promise<string> {
  const hash = createHash('sha256');
  if (statSync(file).isDirectory()) {
    for (const child of listDirectoryContents(file)) hash.update(await computeContentDigest(child));
  } else {
    for await (const chunk of createReadStream(file)) hash.update(chunk as Buffer);
  }
  return hash.digest('hex').slice(0, 32);
}
