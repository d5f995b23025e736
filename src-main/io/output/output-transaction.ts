// Replaces several outputs as one transaction, which survives a kill and excludes other runs.
//
// A run takes the lock by creating LOCK/<id>, and commits by renaming its staging directory into
// that. Any process may then complete the transaction, even while its owner does: each step is a
// rename to or from a path under <id>, so a repeated step fails with ENOENT and changes nothing.
// No process therefore needs to know whether another is still alive.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createDiagnostic } from '@shared/diagnostics/diagnostic';
import { InputError } from '@shared/errors';
import { getSystemErrorCode, translateWriteError } from '../bytes/file-errors';
import {
  flushDirectory,
  createDirectoryDurably,
  retryOnFileLock,
  withDeferredFlushes,
} from './durable';
import { resolveRealPath, statIfExists } from './file-identity';
import { withTemporaryPath } from './temporary-files';
import { writeFileAtomic } from './atomic-write';

const DEFAULT_LOCK_NAME = '.midplane-commit';
const TRANSACTION_NAME = 'transaction';
const JOURNAL_NAME = 'journal.json';
const STAGED_NAME = 'staged';
/** Receives the old outputs. It is renamed to `EVICTED_NAME` before the first new one is installed. */
const EVICTING_NAME = 'evicting';
const EVICTED_NAME = 'evicted';
/** A lock without a commit is broken after this long. The timeout doubles when a run loses its own. */
const LOCK_TIMEOUT_MS = 2000;
const LOCK_POLL_INTERVAL_MS = 20;

/** Paths are relative to the output directory, and each list is processed in order. */
export interface CommitPlan {
  /** Existing files or directories. All are removed before the first new one appears. */
  readonly evict: readonly string[];
  /** Evicted entries that are kept, each under its new path. */
  readonly preserve?: readonly (readonly [from: string, to: string])[];
  /** Staged files or directories. A file replaces an existing file that was not evicted. */
  readonly install: readonly string[];
}

export interface OutputTransaction {
  /** A hidden directory in which to write the new outputs, under their final relative paths. */
  readonly stagingDirectory: string;
  /** Calls `createPlan` under the lock, and again if the lock was lost, and then applies its plan. */
  commit<Plan extends CommitPlan>(createPlan: () => Plan | Promise<Plan>): Promise<Plan>;
}

export interface TransactionOptions {
  /** Transactions with different locks must not share an output. */
  readonly lockDirectory?: string;
  /** By default the output directory, or its nearest existing ancestor. */
  readonly stagingParent?: string;
}

function findExistingAncestor(directory: string): string {
  const parent = path.dirname(directory);
  return statIfExists(directory) || parent === directory ? directory : findExistingAncestor(parent);
}

/** Returns false if `action` failed with one of `codes`. */
function tolerateErrors(codes: readonly string[], action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (codes.includes(getSystemErrorCode(error) ?? '')) return false;
    throw error;
  }
}

const renameIfPresent = (from: string, to: string): Promise<boolean> =>
  retryOnFileLock(() => tolerateErrors(['ENOENT'], () => fs.renameSync(from, to)));

const removeIfEmpty = (directory: string): boolean =>
  tolerateErrors(['ENOENT', 'ENOTEMPTY', 'EEXIST'], () => fs.rmdirSync(directory));

async function flushParents(files: readonly string[]): Promise<void> {
  const directories = new Set(files.map((file) => path.dirname(file)));
  await Promise.all(
    [...directories].filter((directory) => statIfExists(directory)).map(flushDirectory),
  );
}

/** Undefined once another process has begun to delete the completed transaction. */
function readJournal(transaction: string): CommitPlan | undefined {
  try {
    return JSON.parse(fs.readFileSync(path.join(transaction, JOURNAL_NAME), 'utf8')) as CommitPlan;
  } catch (error) {
    if (getSystemErrorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

async function completeTransaction(holder: string, outputDirectory: string): Promise<void> {
  const transaction = path.join(holder, TRANSACTION_NAME);
  const { evict = [], preserve = [], install = [] } = readJournal(transaction) ?? {};
  const resolveOutput = (name: string): string => path.join(outputDirectory, name);
  const evicting = path.join(transaction, EVICTING_NAME);
  const evicted = path.join(transaction, EVICTED_NAME);

  for (const [index, name] of evict.entries()) {
    await renameIfPresent(resolveOutput(name), path.join(evicting, String(index)));
  }
  await flushParents(evict.map(resolveOutput));
  await renameIfPresent(evicting, evicted);
  if (evict.length > 0) await flushParents([evicted]);

  const renames = [
    ...preserve.map(([from, to]) => [path.join(evicted, String(evict.indexOf(from))), to]),
    ...install.map((name) => [path.join(transaction, STAGED_NAME, name), name]),
  ];
  for (const [source, name] of renames) {
    await createDirectoryDurably(path.dirname(resolveOutput(name)));
    await renameIfPresent(source, resolveOutput(name));
  }
  await flushParents(renames.map(([, name]) => resolveOutput(name)));
  tolerateErrors(['ENOENT', 'ENOTEMPTY'], () => fs.rmSync(holder, { recursive: true }));
  removeIfEmpty(path.dirname(holder));
}

function findLockHolder(lockDirectory: string): string | undefined {
  try {
    return fs.readdirSync(lockDirectory).map((name) => path.join(lockDirectory, name))[0];
  } catch (error) {
    if (getSystemErrorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** A journal that another user wrote, or that is not ours to follow, must not move our files. */
function isOwnCommit(holder: string): boolean {
  const stats = statIfExists(path.join(holder, TRANSACTION_NAME));
  if (!stats || Number(stats.uid) !== (process.getuid?.() ?? Number(stats.uid))) return false;
  const {
    evict = [],
    preserve = [],
    install = [],
  } = readJournal(path.join(holder, TRANSACTION_NAME)) ?? {};
  return [...evict, ...preserve.flat(), ...install].every(
    (name) => !name.split(/[\\/]/).includes('..'),
  );
}

/** Completes a transaction that a killed run committed in `outputDirectory`, if there is one. */
export async function recoverOutputTransaction(
  outputDirectory: string,
  lockDirectory = path.join(outputDirectory, DEFAULT_LOCK_NAME),
): Promise<void> {
  if (!fs.existsSync(lockDirectory)) return;
  try {
    const holder = findLockHolder(lockDirectory);
    if (!holder) removeIfEmpty(lockDirectory);
    else if (isOwnCommit(holder)) await completeTransaction(holder, outputDirectory);
  } catch (error) {
    throw translateWriteError(outputDirectory, error);
  }
}

async function waitForLockRelease(
  outputDirectory: string,
  lockDirectory: string,
  timeoutMs: number,
): Promise<void> {
  const holder = findLockHolder(lockDirectory);
  const deadline = performance.now() + timeoutMs;
  do {
    await recoverOutputTransaction(outputDirectory, lockDirectory);
    if (!holder || findLockHolder(lockDirectory) !== holder) return;
    await sleep(LOCK_POLL_INTERVAL_MS);
  } while (performance.now() < deadline);
  // This fails if the holder has committed, and otherwise makes its commit fail.
  if (removeIfEmpty(holder) || !fs.existsSync(holder) || isOwnCommit(holder)) return;
  throw new InputError(createDiagnostic('study.output-locked', { file: lockDirectory }));
}

/** Returns the holder's directory, which exists for as long as the lock is held. */
async function acquireLock(
  workDirectory: string,
  outputDirectory: string,
  lockDirectory: string,
  timeoutMs: number,
): Promise<string> {
  const id = randomUUID();
  const candidate = path.join(workDirectory, 'lock');
  fs.mkdirSync(path.join(candidate, id), { recursive: true });
  await createDirectoryDurably(path.dirname(lockDirectory));
  for (;;) {
    try {
      fs.renameSync(candidate, lockDirectory);
      return path.join(lockDirectory, id);
    } catch (error) {
      const isHeld = ['ENOTEMPTY', 'EEXIST'].includes(getSystemErrorCode(error) ?? '');
      if (!isHeld && !fs.existsSync(lockDirectory)) throw error;
    }
    await waitForLockRelease(outputDirectory, lockDirectory, timeoutMs);
  }
}

/** A rename that fails after the commit would leave the outputs incomplete until it is repaired. */
function checkRenamesPossible(
  { evict, install }: CommitPlan,
  outputDirectory: string,
  workDirectory: string,
): void {
  const parents = [...evict, ...install].map((name) =>
    path.dirname(path.join(outputDirectory, name)),
  );
  for (const directory of new Set(parents.map(findExistingAncestor))) {
    fs.accessSync(path.join(directory, path.sep), fs.constants.W_OK);
    if (statIfExists(directory)?.dev === statIfExists(workDirectory)?.dev) continue;
    throw new InputError(createDiagnostic('study.output-on-other-device', { file: directory }));
  }
}

async function commitTransaction<Plan extends CommitPlan>(
  workDirectory: string,
  outputDirectory: string,
  lockDirectory: string,
  createPlan: () => Plan | Promise<Plan>,
  flushStaged: () => Promise<void>,
): Promise<Plan> {
  for (let timeoutMs = LOCK_TIMEOUT_MS; ; timeoutMs *= 2) {
    const holder = await acquireLock(workDirectory, outputDirectory, lockDirectory, timeoutMs);
    try {
      const plan = await createPlan();
      checkRenamesPossible(plan, outputDirectory, workDirectory);
      const { evict, preserve, install } = plan;
      const journal = JSON.stringify({ evict, preserve, install });
      await writeFileAtomic(path.join(workDirectory, JOURNAL_NAME), journal, { force: true });
      await flushStaged();
      if (!(await renameIfPresent(workDirectory, path.join(holder, TRANSACTION_NAME)))) {
        fs.accessSync(path.join(workDirectory, STAGED_NAME));
        continue;
      }
      await flushParents([lockDirectory, holder, path.join(holder, TRANSACTION_NAME)]);
      await completeTransaction(holder, outputDirectory);
      return plan;
    } finally {
      if (removeIfEmpty(holder)) removeIfEmpty(lockDirectory);
    }
  }
}

/** Runs `action` with a new transaction. Unless it commits, `outputDirectory` is left unchanged. */
export async function withOutputTransaction<Result>(
  outputDirectory: string,
  action: (transaction: OutputTransaction) => Promise<Result>,
  {
    lockDirectory = path.join(outputDirectory, DEFAULT_LOCK_NAME),
    stagingParent = findExistingAncestor(resolveRealPath(outputDirectory)),
  }: TransactionOptions = {},
): Promise<Result> {
  try {
    fs.mkdirSync(stagingParent, { recursive: true });
    return await withTemporaryPath(stagingParent, (workDirectory) => {
      const stagingDirectory = path.join(workDirectory, STAGED_NAME);
      fs.mkdirSync(stagingDirectory, { recursive: true });
      fs.mkdirSync(path.join(workDirectory, EVICTING_NAME));
      return withDeferredFlushes(workDirectory, (flushStaged) =>
        action({
          stagingDirectory,
          commit: (createPlan) =>
            commitTransaction(
              workDirectory,
              outputDirectory,
              lockDirectory,
              createPlan,
              flushStaged,
            ),
        }),
      );
    });
  } catch (error) {
    throw translateWriteError(outputDirectory, error);
  }
}
