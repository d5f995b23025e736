import { mkdirSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { translateWriteError } from '../../io/bytes/file-errors';
import { SCRATCH_PREFIX } from '../../io/bytes/referenced-file';
import { removeAbandonedFiles } from '../../io/output/temporary-files';
import { startHeartbeat, createOwnerMark } from '../../io/output/owner-mark';

/** Removes the scratch directories of hosts that were killed. */
export const removeStaleScratchDirectories = (): void =>
  removeAbandonedFiles(os.tmpdir(), (name) => name.startsWith(SCRATCH_PREFIX));

/** A private directory (mode 0700) for this run's uploads and exports. It is removed at exit. */
export function createScratchDirectory(): { directory: string; remove(): void } {
  removeStaleScratchDirectories();
  const directory = path.resolve(os.tmpdir(), SCRATCH_PREFIX + createOwnerMark());
  try {
    mkdirSync(directory, { mode: 0o700 });
  } catch (error) {
    throw translateWriteError(directory, error);
  }
  const release = startHeartbeat(directory);
  function remove(): void {
    release();
    process.off('exit', remove);
    rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
  }
  process.once('exit', remove);
  return { directory, remove };
}
