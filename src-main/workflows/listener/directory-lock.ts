import { mkdirSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { createOwnerMark, isAbandoned } from '../../io/output/owner-mark';

const LOCK_DIRECTORY = '.midplane/listeners';
/** A listener whose process cannot be checked, as on another machine, is detected by its heartbeat. */
const HEARTBEAT_INTERVAL_MS = 2000;
const HEARTBEAT_TIMEOUT_MS = 20_000;

function isLockOwnerRunning(lockFile: string): boolean {
  const name = path.basename(lockFile);
  const stats = statSync(lockFile, { throwIfNoEntry: false });
  if (!stats || isAbandoned(name, Date.now())) return false;
  const isKnownAlive = !isAbandoned(name, 0);
  return isKnownAlive || Date.now() - stats.mtimeMs < HEARTBEAT_TIMEOUT_MS;
}

/**
 * Returns the function that unlocks. Each listener creates its lock file before it looks for others,
 * so of two that start together at least one sees the other.
 */
export function lockQueueDirectory(directory: string): () => void {
  const lockDirectory = path.join(directory, LOCK_DIRECTORY);
  const ownLockFile = path.join(lockDirectory, createOwnerMark());
  mkdirSync(lockDirectory, { recursive: true });
  writeFileSync(ownLockFile, '');
  for (const name of readdirSync(lockDirectory)) {
    const lockFile = path.join(lockDirectory, name);
    if (lockFile === ownLockFile) continue;
    if (isLockOwnerRunning(lockFile)) {
      rmSync(ownLockFile, { force: true });
      throw new InputError(createDiagnostic('listener.directory-in-use', { file: directory }));
    }
    rmSync(lockFile, { force: true });
  }
  const heartbeat = setInterval(() => {
    try {
      utimesSync(ownLockFile, new Date(), new Date());
    } catch {
      // A disk that is briefly unavailable must not stop the listener.
    }
  }, HEARTBEAT_INTERVAL_MS).unref();
  return () => {
    clearInterval(heartbeat);
    rmSync(ownLockFile, { force: true });
  };
}
