import { existsSync, linkSync, mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { getSystemErrorCode, translateWriteError } from '../bytes/file-errors';
import {
  flushDirectory,
  flushFiles,
  createDirectoryDurably,
  retryOnFileLock,
  renameDurably,
  withDeferredFlushes,
} from './durable';
import { resolveRealPath } from './file-identity';
import {
  createOutputExistsError,
  checkOutputFile,
  checkOutputDirectory,
  type OutputDirectoryOptions,
  type OutputOptions,
} from './output-checks';
import { withTemporaryPath } from './temporary-files';
import { writeNewFile, type FileContent } from './new-file';
import { replaceDirectory } from './replace-directory';

export type { FileContent };

export interface AtomicWriteOptions extends OutputOptions {
  /** Files of an earlier output, which are removed after the new ones are committed. */
  readonly staleFiles?: readonly string[];
}

export interface AtomicDirectoryOptions extends OutputDirectoryOptions {
  /** `populate` flushes each of its files. */
  readonly populateFlushes?: boolean;
}

/** Unlike a rename, a link fails if another process has created `output` since it was checked. */
function linkIfAbsent(temporaryPath: string, output: string): boolean {
  try {
    linkSync(temporaryPath, output);
    return true;
  } catch (error) {
    if (getSystemErrorCode(error) === 'EEXIST' || existsSync(output))
      throw createOutputExistsError(output);
    // The file system may not support hard links.
    return false;
  }
}

async function stageAndCommit(
  [next, ...rest]: readonly (readonly [string, FileContent])[],
  options: AtomicWriteOptions,
): Promise<void> {
  if (!next) return;
  const [output, content] = next;
  const directory = resolveRealPath(path.dirname(output));
  const target = path.join(directory, path.basename(output));
  try {
    await createDirectoryDurably(directory);
    await withTemporaryPath(directory, async (temporaryPath) => {
      await writeNewFile(temporaryPath, content);
      await stageAndCommit(rest, options);
      if (!options.force && linkIfAbsent(temporaryPath, target)) await flushDirectory(directory);
      else await renameDurably(temporaryPath, target);
    });
  } catch (error) {
    throw translateWriteError(output, error);
  }
}

async function removeDurably(file: string): Promise<void> {
  try {
    await retryOnFileLock(() => rmSync(file, { force: true }));
    await flushDirectory(path.dirname(file));
  } catch (error) {
    throw translateWriteError(file, error);
  }
}

/** Writes related files. None appears until all are written, and the first appears last. */
export async function writeFilesAtomic(
  files: readonly (readonly [output: string, content: FileContent])[],
  options: AtomicWriteOptions = {},
): Promise<void> {
  for (const [output] of files) checkOutputFile(output, options);
  await stageAndCommit(files, options);
  for (const file of options.staleFiles ?? []) await removeDurably(file);
}

/**
 * Writes a file atomically and durably. It creates missing directories, and retries while another
 * program has the file locked.
 */
export const writeFileAtomic = (
  output: string,
  content: FileContent,
  options: AtomicWriteOptions = {},
): Promise<void> => writeFilesAtomic([[output, content]], options);

/** `populate` writes into a hidden directory, which is renamed to `output` if it succeeds. */
export async function writeDirectoryAtomic<T>(
  output: string,
  options: AtomicDirectoryOptions,
  populate: (directory: string) => T | Promise<T>,
): Promise<T> {
  checkOutputDirectory(output, options);
  const target = resolveRealPath(output);
  try {
    await createDirectoryDurably(path.dirname(target));
    // An existing directory may be a mount point, so the new content is staged inside it.
    return await withTemporaryPath(
      existsSync(target) ? target : path.dirname(target),
      async (temporaryPath) => {
        mkdirSync(temporaryPath);
        const result = await withDeferredFlushes(temporaryPath, async (flushStaged) => {
          const populated = await populate(temporaryPath);
          if (!options.populateFlushes) await flushFiles(temporaryPath);
          await flushStaged();
          return populated;
        });
        checkOutputDirectory(output, options);
        await replaceDirectory(temporaryPath, target);
        return result;
      },
    );
  } catch (error) {
    throw translateWriteError(output, error);
  }
}
