import { existsSync, lstatSync, readdirSync, renameSync, rmdirSync } from 'node:fs';
import path from 'node:path';

// Node cannot exchange two directories atomically, so a swap uses a hidden journal directory next
// to them. Its subdirectories record the progress, and hold the old and the new entries.

export const SWAP_EXTENSION = '.swap';
/** The new entries, complete and flushed. */
export const NEW_ENTRIES_DIRECTORY = 'new';
/** The old entries while they are being moved out. */
export const OLD_ENTRIES_DIRECTORY = 'old';
/** The old entries, once all have been moved. From then on, recovery completes the swap. */
export const REPLACED_ENTRIES_DIRECTORY = 'replaced';

/** Restores either all old or all new entries from an interrupted journal. It replaces no file. */
export function recoverSwap(journal: string): void {
  const sourceDirectory = path.join(
    journal,
    existsSync(path.join(journal, REPLACED_ENTRIES_DIRECTORY))
      ? NEW_ENTRIES_DIRECTORY
      : OLD_ENTRIES_DIRECTORY,
  );
  if (!lstatSync(sourceDirectory, { throwIfNoEntry: false })?.isDirectory()) return;
  for (const name of readdirSync(sourceDirectory)) {
    const destination = path.join(path.dirname(journal), name);
    const existing = lstatSync(destination, { throwIfNoEntry: false });
    // A script that was run again may have recreated the directory.
    if (existing?.isDirectory() && readdirSync(destination).length === 0) rmdirSync(destination);
    if (!lstatSync(destination, { throwIfNoEntry: false }))
      renameSync(path.join(sourceDirectory, name), destination);
  }
}
