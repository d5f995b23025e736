import {
  closeSync,
  fsync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  type Dirent,
} from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { getSystemErrorCode } from '../bytes/file-errors';

// A write survives a power failure if the file is flushed, then renamed, and then its directory is
// flushed. Nothing in a staging directory has to survive until that directory is committed, so
// flushes within one are deferred to `withDeferredFlushes`.

/**
 * The errors on Windows and SMB shares while a virus scanner, indexer or backup has a file open.
 */
const LOCK_ERROR_CODES = ['EPERM', 'EBUSY', 'EACCES'];
/**
 * About four seconds in total. More would outlast longer locks, but delay real permission errors.
 */
const RETRY_DELAYS_MS = [10, 20, 50, 100, 200, 400, 800, 800, 800, 800];
/**
 * Windows cannot flush directories, some network drives cannot flush at all, and a write-only
 * directory cannot be opened.
 */
const FLUSH_UNSUPPORTED_CODES = [
  'EINVAL',
  'ENOTSUP',
  'ENOSYS',
  'EISDIR',
  'EBADF',
  'EPERM',
  'EACCES',
];
/** File systems commit concurrent flushes in one transaction. */
const MAX_CONCURRENT_FLUSHES = 16;

/** Tries `action` again while another program has its file locked. */
export async function retryOnFileLock<T>(action: () => T | Promise<T>): Promise<T> {
  for (const delayMs of RETRY_DELAYS_MS) {
    try {
      return await action();
    } catch (error) {
      if (!LOCK_ERROR_CODES.includes(getSystemErrorCode(error) ?? '')) throw error;
    }
    await sleep(delayMs);
  }
  return action();
}

function ignoreUnsupportedFlush(error: unknown): undefined {
  if (!FLUSH_UNSUPPORTED_CODES.includes(getSystemErrorCode(error) ?? '')) throw error;
}

export const flushAndClose = (handle: FileHandle): Promise<void> =>
  handle
    .sync()
    .catch(ignoreUnsupportedFlush)
    .finally(() => handle.close());

export const flushDescriptor = (descriptor: number): Promise<void> =>
  promisify(fsync)(descriptor).catch(ignoreUnsupportedFlush);

/** The file flushes that were started in each staging directory, by the directory's unique name. */
const deferredFlushes = new Map<string, Promise<void>[]>();

/** The list of the innermost staging directory that is or contains `file`. */
function findDeferredFlushes(file: string): Promise<void>[] | undefined {
  const stagingName = file.split(path.sep).findLast((name) => deferredFlushes.has(name));
  return stagingName === undefined ? undefined : deferredFlushes.get(stagingName);
}

/** Flushes and closes the descriptor of `file`. In a staging directory it only starts the flush. */
export async function flushWrittenFile(file: string, descriptor: number): Promise<void> {
  const flush = flushDescriptor(descriptor).finally(() => closeSync(descriptor));
  const flushes = findDeferredFlushes(file);
  if (!flushes) return flush;
  flush.catch(() => undefined);
  flushes.push(flush);
  // This bounds the number of open descriptors.
  await flushes.at(-MAX_CONCURRENT_FLUSHES);
}

/** Only the flush itself is asynchronous. */
async function flushEntries(directory: string): Promise<void> {
  try {
    const descriptor = openSync(directory, 'r');
    await flushDescriptor(descriptor).finally(() => closeSync(descriptor));
  } catch (error) {
    ignoreUnsupportedFlush(error);
  }
}

/** Makes new directory entries durable. In a staging directory, that is left to its commit. */
export async function flushDirectory(directory: string): Promise<void> {
  if (!findDeferredFlushes(directory)) await flushEntries(directory);
}

/** Windows can flush only a file that is open for writing. */
async function flushFile(file: string): Promise<void> {
  const handle = await open(file, process.platform === 'win32' ? 'r+' : 'r').catch(
    ignoreUnsupportedFlush,
  );
  if (handle) await flushAndClose(handle);
}

function listTree(directory: string, isIncluded: (entry: Dirent) => boolean): string[] {
  return readdirSync(directory, { withFileTypes: true, recursive: true })
    .filter(isIncluded)
    .map(({ parentPath, name }) => path.join(parentPath, name));
}

async function flushConcurrently(
  files: readonly string[],
  flush: (file: string) => Promise<void>,
): Promise<void> {
  for (let first = 0; first < files.length; first += MAX_CONCURRENT_FLUSHES) {
    await Promise.all(files.slice(first, first + MAX_CONCURRENT_FLUSHES).map(flush));
  }
}

/** Flushes every file under `directory`. */
export const flushFiles = (directory: string): Promise<void> =>
  flushConcurrently(
    listTree(directory, (entry) => !entry.isDirectory()),
    flushFile,
  );

/**
 * Runs `action`, whose writes under the temporary path `stagingDirectory` do not wait for the disk.
 * It must await `flushStaged`, which makes them durable, before it commits that directory.
 */
export async function withDeferredFlushes<T>(
  stagingDirectory: string,
  action: (flushStaged: () => Promise<void>) => Promise<T>,
): Promise<T> {
  const isNested = findDeferredFlushes(stagingDirectory) !== undefined;
  const flushes: Promise<void>[] = [];
  async function flushStaged(): Promise<void> {
    // The outer staging directory flushes the entries of all its subdirectories.
    const directories = isNested
      ? []
      : [stagingDirectory, ...listTree(stagingDirectory, (entry) => entry.isDirectory())];
    await Promise.all([...flushes, flushConcurrently(directories, flushEntries)]);
  }
  deferredFlushes.set(path.basename(stagingDirectory), flushes);
  try {
    return await action(flushStaged);
  } finally {
    deferredFlushes.delete(path.basename(stagingDirectory));
    await Promise.allSettled(flushes);
  }
}

/** Creates a directory and its missing ancestors, and flushes their entries. */
export async function createDirectoryDurably(directory: string, mode?: number): Promise<void> {
  const firstCreated = mkdirSync(directory, { recursive: true, mode });
  if (firstCreated === undefined) return;
  const getPathLength = (file: string): number => path.toNamespacedPath(path.resolve(file)).length;
  for (
    let created = path.resolve(directory);
    getPathLength(created) >= getPathLength(firstCreated);
    created = path.dirname(created)
  ) {
    await flushDirectory(path.dirname(created));
  }
}

/** Renames a file or directory whose content is already flushed, and flushes the new entry. */
export async function renameDurably(from: string, to: string): Promise<void> {
  await retryOnFileLock(() => renameSync(from, to));
  await flushDirectory(path.dirname(to));
}
