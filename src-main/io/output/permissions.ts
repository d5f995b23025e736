// POSIX permissions for patient data that arrives from the network. Windows inherits its ACLs instead.
import { chmodSync, existsSync, statSync } from 'node:fs';

const OTHER_BITS = 0o007;
const GROUP_BITS = 0o070;
const STICKY_BIT = 0o1000;
const SET_GROUP_ID_BIT = 0o2000;

/**
 * Makes a world-accessible file or directory private. Its group keeps access only if it is
 * set-group-ID, since a default group such as `staff` can contain every local user. A path that is
 * already closed to other users is unchanged. Returns false if it stays world-accessible.
 */
export function restrictAccess(target: string): boolean {
  const { mode } = statSync(target);
  if (process.platform === 'win32' || (mode & OTHER_BITS) === 0) return true;
  // A sticky directory, such as /tmp, is shared by design.
  if (mode & STICKY_BIT) return false;
  const removedBits = mode & SET_GROUP_ID_BIT ? OTHER_BITS : OTHER_BITS | GROUP_BITS;
  try {
    chmodSync(target, mode & 0o7777 & ~removedBits);
  } catch {
    // The path has another owner, or its file system has no permissions.
    return false;
  }
  return (statSync(target).mode & OTHER_BITS) === 0;
}

/** The mode of a new file in a restricted directory: the group has the access that it has there. */
export const getPrivateFileMode = (directory: string): number =>
  0o600 | (statSync(directory).mode & 0o060);

/** For a process that writes only into `directory`. Its group keeps access if the directory is shared. */
export function applyPrivateUmask(directory: string): void {
  const mode = existsSync(directory) ? statSync(directory).mode : OTHER_BITS;
  const isShared = (mode & SET_GROUP_ID_BIT) !== 0 || (mode & OTHER_BITS) === 0;
  const mask = isShared && mode & GROUP_BITS ? OTHER_BITS : OTHER_BITS | GROUP_BITS;
  process.umask(process.umask(mask) | mask);
}
