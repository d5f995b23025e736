// A temporary file's name identifies the process that owns it, so that a later run can remove the
// files of a killed process and keep those of a live one.
import { createHash, randomBytes } from 'node:crypto';
import { utimesSync } from 'node:fs';
import os from 'node:os';
import { getSystemErrorCode } from '../bytes/file-errors';
import { statIfExists } from './file-identity';

/** Applies to an owner that cannot be probed. It is long, because a cluster job can be suspended. */
const HEARTBEAT_TIMEOUT_MS = 24 * 3600 * 1000;
const HEARTBEAT_INTERVAL_MS = 10 * 60_000;
/** The scope, the process ID, the process's start time, a random suffix, and no further field. */
const OWNER_MARK = /\b([0-9a-f]{12})-(\d+)-(\d+)-[0-9a-f]{8}(?![\w-])/;
/** Threads of one process compute start times that differ by far less than this. */
const START_TOLERANCE_MS = 500;

/** On the system's monotonic clock, which neither a clock change nor a suspension shifts. */
const processStartMs = Math.round(Number(process.hrtime.bigint()) / 1e6 - process.uptime() * 1000);

/** Identifies the machine, boot and container within which a process ID is meaningful. */
function computePidScope(): string {
  const bootMinute = Math.round((Date.now() / 1000 - os.uptime()) / 60);
  // Containers can share a host name, and Node has no other way to tell their process IDs apart.
  const pidNamespace = statIfExists('/proc/self/ns/pid')?.ino;
  const scope = [os.hostname(), os.totalmem(), bootMinute, pidNamespace];
  return createHash('sha256').update(String(scope)).digest('hex').slice(0, 12);
}

const pidScope = computePidScope();

/** A unique part of a file name, which identifies this process. */
export function createOwnerMark(): string {
  return [pidScope, process.pid, processStartMs, randomBytes(4).toString('hex')].join('-');
}

/** Undefined if the owner is outside this process's scope, or `name` has no mark. */
function isOwnerAlive(name: string): boolean | undefined {
  const [, scope, pid, startMs] = OWNER_MARK.exec(name) ?? [];
  if (scope !== pidScope) return undefined;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    return getSystemErrorCode(error) !== 'ESRCH';
  }
  // A restarted container gives its new process the ID of the old one.
  return Number(pid) !== process.pid || processStartMs - Number(startMs) < START_TOLERANCE_MS;
}

/** Whether the process that created the file `name`, last modified at `modifiedMs`, has ended. */
export const isAbandoned = (name: string, modifiedMs: number): boolean =>
  !(isOwnerAlive(name) ?? Date.now() - modifiedMs < HEARTBEAT_TIMEOUT_MS);

/** Updates the modification time of `file` periodically, until the returned function is called. */
export function startHeartbeat(file: string): () => void {
  const timer = setInterval(() => {
    try {
      utimesSync(file, new Date(), new Date());
    } catch {
      // The file may not exist yet, or may have been renamed.
    }
  }, HEARTBEAT_INTERVAL_MS).unref();
  return () => clearInterval(timer);
}
