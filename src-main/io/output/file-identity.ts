import { opendirSync, realpathSync, statSync, type BigIntStats } from 'node:fs';
import path from 'node:path';

// One file can have many paths, through links, a second mount or a case-insensitive file system.
// All tests of path identity and containment are in this module.

/** What drives without inode numbers, such as some network shares, report for every file. */
const PLACEHOLDER_INODES = [0n, -1n, 2n ** 64n - 1n];

/** Uses bigints, because neighbouring 64-bit inodes can round to the same double. */
export function statIfExists(file: string): BigIntStats | undefined {
  try {
    return statSync(file, { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Resolves symbolic links, even if the last segments of `file` do not exist. */
export function resolveRealPath(file: string): string {
  // The native call resolves mapped drives, but fails on some virtual ones.
  for (const resolve of statIfExists(file) ? [realpathSync.native, realpathSync] : []) {
    try {
      return resolve(file);
    } catch {
      continue;
    }
  }
  const directory = path.dirname(file);
  if (directory === file) return path.resolve(file);
  const joined = path.join(resolveRealPath(directory), path.basename(file));
  // A `..` after a missing directory can lead back to an existing path.
  return joined !== path.resolve(file) && statIfExists(joined) && !statIfExists(file)
    ? resolveRealPath(joined)
    : joined;
}

const foldCase = (name: string): string => name.normalize().toLowerCase();
const hasInode = ({ ino }: BigIntStats): boolean => !PLACEHOLDER_INODES.includes(ino);

const getIdentityKey = (file: string, stats: BigIntStats): string =>
  hasInode(stats) ? `${stats.dev}:${stats.ino}` : foldCase(resolveRealPath(file));

/** A key that is equal for all paths of an existing file or directory. */
export function getFileIdentity(file: string): string | undefined {
  const stats = statIfExists(file);
  return stats && getIdentityKey(file, stats);
}

/** A share that is mounted twice has two device numbers. A copy would have a different ctime. */
function isSameFileOnTwoMounts(
  a: string,
  b: string,
  first: BigIntStats,
  second: BigIntStats,
): boolean {
  return (
    first.dev !== second.dev &&
    first.ino === second.ino &&
    (hasInode(first) || foldCase(path.basename(a)) === foldCase(path.basename(b))) &&
    (['size', 'mtimeNs', 'ctimeNs'] as const).every((field) => first[field] === second[field])
  );
}

function getFirstEntry(directory: string): string | undefined {
  try {
    const listing = opendirSync(directory);
    const name = listing.readSync()?.name;
    listing.closeSync();
    return name && path.join(directory, name);
  } catch {
    return undefined;
  }
}

/**
 * Looks up an existing entry in the opposite case, because any OS can mount either kind of file
 * system.
 */
function isCaseInsensitive(directory: string): boolean {
  for (const file of statIfExists(directory)
    ? [getFirstEntry(directory) ?? directory, directory]
    : []) {
    const name = path.basename(file);
    const other = [name.toUpperCase(), name.toLowerCase()].find((spelling) => spelling !== name);
    if (other)
      return getFileIdentity(path.join(path.dirname(file), other)) === getFileIdentity(file);
  }
  return directory !== path.dirname(directory) && isCaseInsensitive(path.dirname(directory));
}

/** `file` with its stats. If it does not exist, its real path takes its place. */
function locateFile(file: string): [file: string, stats: BigIntStats | undefined] {
  const stats = statIfExists(file);
  if (stats) return [file, stats];
  const realPath = resolveRealPath(file);
  return [realPath, statIfExists(realPath)];
}

/** Whether two paths name the same file or directory, or will once it is created. */
export function isSameFile(one: string, other: string): boolean {
  const [a, first] = locateFile(one);
  const [b, second] = locateFile(other);
  if (first && second)
    return (
      getIdentityKey(a, first) === getIdentityKey(b, second) ||
      isSameFileOnTwoMounts(a, b, first, second)
    );
  if (first || second) return false;
  if (a === b) return true;
  const name = path.basename(a);
  const otherName = path.basename(b);
  const directory = path.dirname(a);
  if (foldCase(name) !== foldCase(otherName) || directory === a) return false;
  return (
    isSameFile(directory, path.dirname(b)) && (name === otherName || isCaseInsensitive(directory))
  );
}

/** Whether `file` is `directory` or is inside it. Neither has to exist. */
export function isPathWithin(directory: string, file: string): boolean {
  for (let ancestor = resolveRealPath(file); ; ancestor = path.dirname(ancestor)) {
    if (isSameFile(directory, ancestor)) return true;
    if (ancestor === path.dirname(ancestor)) return false;
  }
}
