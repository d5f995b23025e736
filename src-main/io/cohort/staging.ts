// A batch writes every file under its hidden state directory first, and then renames it.
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { translateWriteError } from '../bytes/file-errors';
import { createDirectoryDurably, renameDurably } from '../output/durable';
import {
  recoverOutputTransaction,
  withOutputTransaction,
  type OutputTransaction,
} from '../output/output-transaction';
import { removeAbandonedFiles, withTemporaryPath } from '../output/temporary-files';
import { writeNewFile, type FileContent } from '../output/new-file';
import { COMMITS_DIRECTORY, MANIFEST_PATH, RECORDS_DIRECTORY, STAGING_DIRECTORY } from './layout';

/** Each study has its own lock, so that shards do not wait for each other. */
const getLockDirectory = (output: string, studyId: string): string =>
  path.join(output, COMMITS_DIRECTORY, studyId);

export const withStudyTransaction = <Result>(
  output: string,
  studyId: string,
  action: (transaction: OutputTransaction) => Promise<Result>,
): Promise<Result> =>
  withOutputTransaction(output, action, {
    lockDirectory: getLockDirectory(output, studyId),
    stagingParent: path.join(output, STAGING_DIRECTORY),
  });

export const recoverStudyTransaction = (output: string, studyId: string): Promise<void> =>
  recoverOutputTransaction(output, getLockDirectory(output, studyId));

/** Completes what killed runs had committed, and deletes what they had only staged. */
export async function recoverBatchOutput(output: string): Promise<void> {
  const commitsDirectory = path.join(output, COMMITS_DIRECTORY);
  for (const studyId of existsSync(commitsDirectory) ? readdirSync(commitsDirectory) : []) {
    await recoverStudyTransaction(output, studyId);
  }
  removeAbandonedFiles(path.join(output, STAGING_DIRECTORY), () => true);
  removeAbandonedFiles(path.join(output, RECORDS_DIRECTORY));
  removeAbandonedFiles(path.join(output, path.dirname(MANIFEST_PATH)));
}

/** Replaces each file atomically. A kill leaves no temporary file among the visible outputs. */
export async function replaceThroughStaging(
  output: string,
  files: readonly (readonly [name: string, content: FileContent])[],
): Promise<void> {
  const stagingParent = path.join(output, STAGING_DIRECTORY);
  for (const [name, content] of files) {
    const target = path.join(output, name);
    try {
      await createDirectoryDurably(stagingParent);
      await withTemporaryPath(stagingParent, async (stagedFile) => {
        await writeNewFile(stagedFile, content);
        await renameDurably(stagedFile, target);
      });
    } catch (error) {
      throw translateWriteError(target, error);
    }
  }
}
