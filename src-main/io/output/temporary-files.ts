import { lstatSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { isAbandoned, startHeartbeat, createOwnerMark } from './owner-mark';
import { SWAP_EXTENSION, recoverSwap } from './swap-journal';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** A directory with more entries is scanned for abandoned files once, not at every write. */
const LARGE_DIRECTORY_ENTRIES = 500;
const activePaths = new Set<string>();
const largeDirectories = new Set<string>();

export const isTemporaryName = (file: string): boolean =>
  /^\.midplane-[\w-]+\.(partial|swap)$/.test(path.basename(file));

/** Matches the metadata files of Finder and Explorer, and Midplane's temporary files. */
export const isIgnorableEntry = (name: string): boolean =>
  /^(\._.*|\.DS_Store|Thumbs\.db|desktop\.ini)$/is.test(name) || isTemporaryName(name);

function removeTemporaryPath(temporaryPath: string): void {
  try {
    // It has usually been renamed already, which `rmSync` is slow to detect.
    if (!lstatSync(temporaryPath, { throwIfNoEntry: false })) return;
    if (temporaryPath.endsWith(SWAP_EXTENSION)) recoverSwap(temporaryPath);
    rmSync(temporaryPath, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // The file is harmless, and a later run retries.
  }
}

function removeIfAbandoned(file: string): void {
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (!stats || !isAbandoned(path.basename(file), stats.mtimeMs)) return;
  // Recovery renames files, so it is never run from another user's journal.
  const isOwnedByUser = stats.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid);
  if (isOwnedByUser || !file.endsWith(SWAP_EXTENSION)) removeTemporaryPath(file);
}

/**
 * Removes the temporary files of ended processes from `directory`, and keeps those of live ones.
 */
export function removeAbandonedFiles(directory: string, isTemporary = isTemporaryName): void {
  try {
    const names = readdirSync(directory);
    if (names.length > LARGE_DIRECTORY_ENTRIES) largeDirectories.add(directory);
    for (const name of names.filter(isTemporary)) removeIfAbandoned(path.join(directory, name));
  } catch {
    // The directory is missing or cannot be listed.
  }
}

function handleSignal(signal: NodeJS.Signals): void {
  // Another handler may keep the process alive and let the write finish.
  if (process.listenerCount(signal) > 1) return;
  [...activePaths].reverse().forEach(removeTemporaryPath);
  process.off(signal, handleSignal).kill(process.pid, signal);
}

/**
 * Calls `action` with an unused path in `directory`, and removes the path afterwards or on a
 * signal.
 */
export async function withTemporaryPath<T>(
  directory: string,
  action: (temporaryPath: string) => Promise<T>,
  extension = '.partial',
): Promise<T> {
  if (!largeDirectories.has(directory)) removeAbandonedFiles(directory);
  // The name is hidden, and independent of the output's name, which may have the maximum length.
  const temporaryPath = path.join(directory, `.midplane-${createOwnerMark()}${extension}`);
  if (activePaths.size === 0) for (const signal of SIGNALS) process.on(signal, handleSignal);
  activePaths.add(temporaryPath);
  const stopHeartbeat = startHeartbeat(temporaryPath);
  try {
    return await action(temporaryPath);
  } finally {
    stopHeartbeat();
    removeTemporaryPath(temporaryPath);
    activePaths.delete(temporaryPath);
    if (activePaths.size === 0) for (const signal of SIGNALS) process.off(signal, handleSignal);
  }
}
