import { readdirSync, statSync, type Stats } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { openDiskFile, type SeekableFile } from './seekable-file';

export interface DicomFileList {
  readonly files: readonly SeekableFile[];
  /** Set if the input path is one file. `files` then lists the other files of its directory. */
  readonly namedFile?: SeekableFile;
  readonly archive?: boolean;
}

/** Broken links and unreadable directories are skipped. */
function ignoreErrors<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const openWithStats = (name: string, { size, ino, mtimeMs, ctimeMs }: Stats): SeekableFile =>
  openDiskFile(name, size, `${size} ${ino} ${mtimeMs} ${ctimeMs}`);

/** Those of `names` that are files. */
export const openExistingFiles = (names: readonly string[]): SeekableFile[] =>
  names.flatMap((name) => {
    const stats = ignoreErrors(() => statSync(name));
    return stats?.isFile() ? openWithStats(name, stats) : [];
  });

function* walkFiles(
  directory: string,
  depth: number,
  visited = new Set<string>(),
): Generator<SeekableFile> {
  const identity = ignoreErrors(() => statSync(directory, { bigint: true }));
  const key = identity?.ino ? `${identity.dev}:${identity.ino}` : directory;
  if (visited.has(key)) return;
  visited.add(key);
  for (const entry of ignoreErrors(() => readdirSync(directory).sort()) ?? []) {
    const name = directory + path.sep + entry;
    const stats = ignoreErrors(() => statSync(name));
    if (stats?.isFile()) yield openWithStats(name, stats);
    // Hidden directories hold deleted files, version history and partial outputs.
    else if (stats?.isDirectory() && depth > 0 && !entry.startsWith('.')) {
      yield* walkFiles(name, depth - 1, visited);
    }
  }
}

export function listSubdirectories(directory: string): string[] {
  const entries = ignoreErrors(() => readdirSync(directory, { withFileTypes: true })) ?? [];
  const visible = entries.filter((entry) => entry.isDirectory() && !entry.name.startsWith('.'));
  return visible.map(({ name }) => path.join(directory, name)).sort();
}

/** The first and the last entry of `directory`, if they are files. */
export function sampleDirectory(directory: string): SeekableFile[] {
  const names = ignoreErrors(() => readdirSync(directory).sort()) ?? [];
  const sampledNames = names.filter((_, index) => index === 0 || index === names.length - 1);
  return openExistingFiles(sampledNames.map((name) => path.join(directory, name)));
}

/** Sample files of the previous and next sibling of `directory`, and of its first subdirectory. */
export function sampleAdjacentDirectories(directory: string): SeekableFile[] {
  const absoluteDirectory = path.resolve(directory);
  const siblings = listSubdirectories(path.dirname(absoluteDirectory));
  const index = siblings.indexOf(absoluteDirectory);
  const neighbours = index < 0 ? [] : [siblings[index - 1], siblings[index + 1]];
  return [...neighbours, listSubdirectories(absoluteDirectory)[0]]
    .filter(Boolean)
    .flatMap(sampleDirectory);
}

/** The files of `directory`, without those of its subdirectories. */
export const listDirectoryFiles = (directory: string): SeekableFile[] => [
  ...walkFiles(directory, 0),
];

function statInput(input: string): Stats {
  const stats = ignoreErrors(() => statSync(input));
  if (stats?.isFile() || (stats?.isDirectory() && ignoreErrors(() => readdirSync(input))))
    return stats;
  throw new InputError(createDiagnostic('dicom.input-unreadable', { file: input }));
}

/** The candidate files of a directory, a zip, a DICOMDIR, or the directory of one image. */
export async function findDicomFiles(input: string): Promise<DicomFileList> {
  const stats = statInput(input);
  if (stats.isDirectory()) return { files: [...walkFiles(path.join(input, '.'), Infinity)] };

  const directory = path.dirname(input);
  // A copied DICOMDIR often has stale entries or the wrong case, so the directory is listed
  // instead.
  if (/^dicomdir\b/i.test(path.basename(input)))
    return { files: [...walkFiles(directory, Infinity)] };

  const namedFile = openDiskFile(input, stats.size);
  if (['PK\x03\x04', 'PK\x05\x06'].includes(namedFile.head(4).toString('latin1'))) {
    const { listZipFiles } = await import('./zip');
    return { files: listZipFiles(namedFile), archive: true };
  }
  const isOther = (file: SeekableFile): boolean =>
    path.basename(file.name) !== path.basename(input);
  return { files: listDirectoryFiles(directory).filter(isOther), namedFile };
}
