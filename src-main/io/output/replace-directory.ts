import { chmodSync, existsSync, mkdirSync, readdirSync, renameSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import path from 'node:path';
import { flushDirectory, retryOnFileLock, renameDurably } from './durable';
import { isPathWithin, resolveRealPath } from './file-identity';
import { removeAbandonedFiles, isTemporaryName, withTemporaryPath } from './temporary-files';
import {
  NEW_ENTRIES_DIRECTORY,
  OLD_ENTRIES_DIRECTORY,
  REPLACED_ENTRIES_DIRECTORY,
  SWAP_EXTENSION,
} from './swap-journal';

async function moveEntries(names: readonly string[], from: string, to: string): Promise<void> {
  for (const name of names) {
    // On some file systems macOS moves a file's ._ companion along with it.
    if (name.startsWith('._') && !existsSync(path.join(from, name))) continue;
    await retryOnFileLock(() => renameSync(path.join(from, name), path.join(to, name)));
  }
  await flushDirectory(to);
}

/** Commits the swap, and moves the new entries into the target. */
async function finishSwap(journal: string): Promise<void> {
  await renameDurably(
    path.join(journal, OLD_ENTRIES_DIRECTORY),
    path.join(journal, REPLACED_ENTRIES_DIRECTORY),
  );
  const newEntries = path.join(journal, NEW_ENTRIES_DIRECTORY);
  await moveEntries(readdirSync(newEntries), newEntries, path.dirname(journal));
  // Asynchronous removal deletes files concurrently. Any remainder is removed with the journal.
  await rm(path.join(journal, REPLACED_ENTRIES_DIRECTORY), { recursive: true }).catch(
    () => undefined,
  );
}

/**
 * Swaps whole directories, so that no reader sees a mixture. False if `target` cannot be renamed.
 */
function swapDirectories(staged: string, target: string): Promise<boolean> {
  async function swap(journal: string): Promise<boolean> {
    const getJournalPath = (part: string): string =>
      path.join(journal, part, path.basename(target));
    try {
      for (const part of [NEW_ENTRIES_DIRECTORY, OLD_ENTRIES_DIRECTORY])
        mkdirSync(path.join(journal, part), { recursive: true });
      chmodSync(staged, statSync(target).mode);
      renameSync(staged, getJournalPath(NEW_ENTRIES_DIRECTORY));
      renameSync(target, getJournalPath(OLD_ENTRIES_DIRECTORY));
    } catch {
      if (!existsSync(staged)) await renameDurably(getJournalPath(NEW_ENTRIES_DIRECTORY), staged);
      return false;
    }
    await finishSwap(journal);
    return true;
  }
  return withTemporaryPath(path.dirname(target), swap, SWAP_EXTENSION);
}

function swapContents(staged: string, target: string): Promise<void> {
  async function swap(journal: string): Promise<void> {
    mkdirSync(path.join(journal, OLD_ENTRIES_DIRECTORY), { recursive: true });
    await renameDurably(staged, path.join(journal, NEW_ENTRIES_DIRECTORY));
    const oldNames = readdirSync(target).filter((name) => !isTemporaryName(name));
    await moveEntries(oldNames, target, path.join(journal, OLD_ENTRIES_DIRECTORY));
    await finishSwap(journal);
  }
  return withTemporaryPath(target, swap, SWAP_EXTENSION);
}

/**
 * The working directory, another user's, or one with another run's temporary files is not renamed.
 */
const mustSwapInPlace = (target: string, staged: string): boolean =>
  isPathWithin(target, '.') ||
  statSync(target).uid !== statSync(staged).uid ||
  readdirSync(target).some((name) => isTemporaryName(name) && name !== path.basename(staged));

/**
 * Replaces `output` with the flushed directory `staged`. The old content is deleted last. After a
 * kill, the next write in the same directory completes or rolls back the swap.
 */
export async function replaceDirectory(staged: string, output: string): Promise<void> {
  const target = resolveRealPath(output);
  removeAbandonedFiles(path.dirname(target));
  if (!existsSync(target)) return renameDurably(staged, target);
  if (mustSwapInPlace(target, staged) || !(await swapDirectories(staged, target))) {
    await swapContents(staged, target);
  }
}
