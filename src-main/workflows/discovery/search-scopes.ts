// The directories in which the parent scan of a label map is searched.
import path from 'node:path';
import {
  haveCompatibleNumbers,
  mayBeSameSubject,
  parseScanName,
  removeDirectoryRoles,
} from '../../io/discovery/scan-names';

/** More DICOM directories than this are a cohort, not the series of one study. */
const MAX_SERIES_DIRECTORIES = 60;
/** A word or number that more neighbouring files share than this does not identify a subject. */
const MAX_FILES_PER_SUBJECT = 20;

const { basename, dirname } = path.posix;

/** Returns a lookup of the items that have a key. An item may have several keys. */
function indexByKeys<Item>(
  items: readonly Item[],
  getKeys: (item: Item) => readonly string[],
): (key: string) => Item[] {
  const entries = items.flatMap((item) =>
    [...new Set(getKeys(item))].map((key) => ({ key, item })),
  );
  const entriesByKey = Map.groupBy(entries, ({ key }) => key);
  const itemsByKey = new Map(
    entriesByKey.entries().map(([key, group]) => [key, group.map(({ item }) => item)]),
  );
  return (key) => itemsByKey.get(key) ?? [];
}

/** `directory`, with the case number in the file's name or else its first identifying word. */
function getSubjectKeys(file: string, directories: readonly string[]): string[] {
  const { numbers, subjectWords } = parseScanName(basename(file));
  const subject = numbers.at(0) ?? subjectWords.at(0);
  return subject === undefined ? [] : directories.map((directory) => `${directory}\0${subject}`);
}

export interface FileScopes<File> {
  readonly sameDirectory: readonly File[];
  /** Directories that differ only in their role, as `labelsTr` and `imagesTr` do. */
  readonly pairedDirectories: readonly File[];
  /** Files of the parent and sibling directories whose names give the same subject. */
  readonly sameSubjectNearby: readonly File[];
}

/** Returns a lookup of the `files` near a path. Paths have forward slashes. */
export function indexFileScopes<File extends { readonly path: string }>(
  files: readonly File[],
): (file: string) => FileScopes<File> {
  const findByDirectory = indexByKeys(files, (file) => [dirname(file.path)]);
  const findByRole = indexByKeys(files, (file) => [removeDirectoryRoles(dirname(file.path))]);
  const findBySubject = indexByKeys(files, ({ path: file }) =>
    getSubjectKeys(file, [dirname(file), dirname(dirname(file))]),
  );
  return (file) => {
    const directory = dirname(file);
    const directoryName = parseScanName(basename(directory));
    // Directories such as `p01` and `p02` are different patients, whatever their files are named.
    const isInCompatibleDirectory = (other: File): boolean =>
      haveCompatibleNumbers(directoryName, parseScanName(basename(dirname(other.path))));
    return {
      sameDirectory: findByDirectory(directory),
      pairedDirectories: findByRole(removeDirectoryRoles(directory)),
      get sameSubjectNearby() {
        return getSubjectKeys(file, [dirname(directory)])
          .map(findBySubject)
          .flatMap((matches) => (matches.length <= MAX_FILES_PER_SUBJECT ? matches : []))
          .filter(isInCompatibleDirectory);
      },
    };
  };
}

export const getDicomSourceName = (source: string): string => basename(source, '.zip');

/** Returns a lookup of the DICOM `sources` that may contain the parent scan of a label map. */
export function indexDicomSources(sources: readonly string[]): (labelMap: string) => string[] {
  const getDirectories = (source: string): string[] => [source, dirname(source)];
  const findByDirectory = indexByKeys(sources, getDirectories);
  const findByRole = indexByKeys(sources, (source) =>
    getDirectories(source).map(removeDirectoryRoles),
  );
  return (labelMap) => {
    const directory = dirname(labelMap);
    const name = parseScanName(basename(labelMap));
    const adjacent = findByDirectory(directory);
    const matches = (
      adjacent.length > 0 ? adjacent : findByRole(removeDirectoryRoles(directory))
    ).filter(
      (source) =>
        source === directory || mayBeSameSubject(name, parseScanName(getDicomSourceName(source))),
    );
    return matches.length <= MAX_SERIES_DIRECTORIES ? matches : [];
  };
}
