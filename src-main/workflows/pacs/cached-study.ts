import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { NetworkError, type FoundStudy } from '@shared/archive/archive';
import { getNodeLabel } from '@shared/archive/archive-node';
import { createDiagnostic, hasCode, type Diagnostic } from '@shared/diagnostics/diagnostic';
import { openDiskFile } from '../../io/dicom/files/seekable-file';
import { readDicomHeader } from '../../io/dicom/header/read-header';
import { isMidplaneOutput } from '../../io/dicom/write/own-output';
import type { Archive, ArchiveCallOptions } from '../../io/network/archive';
import { INCOMPLETE_FILE_NAME } from '../../io/network/retrieve-study';
import { replaceDirectory } from '../../io/output/replace-directory';
import {
  getCachedStudyDirectory,
  touchCachedStudy,
  withCacheTemporaryPath,
} from '../../io/store/study-cache';

function isOwnOutputFile(file: string): boolean {
  const header = readDicomHeader(openDiskFile(file, statSync(file).size));
  return header !== undefined && isMidplaneOutput(header.set);
}

/** Results that were sent earlier would otherwise be aligned again, and sent as new series. */
function removeOwnOutput(directory: string): void {
  const files = readdirSync(directory).map((name) => path.join(directory, name));
  const ownFiles = files.filter(isOwnOutputFile);
  if (ownFiles.length < files.length) for (const file of ownFiles) rmSync(file);
}

/**
 * The directory of a study in the cache. It is retrieved unless the cache has as many objects as the
 * archive lists. A retrieval that is cancelled, or may lack an image, leaves no files.
 */
export async function retrieveIntoCache(
  archive: Archive,
  study: Pick<FoundStudy, 'studyUid' | 'date' | 'instanceCount'>,
  options: ArchiveCallOptions = {},
): Promise<{ directory: string; warnings: Diagnostic[] }> {
  const openWarnings: Diagnostic[] = [];
  const directory = getCachedStudyDirectory(archive.node, study);
  if (!existsSync(directory) || readdirSync(directory).length !== study.instanceCount) {
    await withCacheTemporaryPath(async (temporaryDirectory) => {
      const { complete, imagesComplete, missing, warnings } = await archive.retrieve(
        study.studyUid,
        temporaryDirectory,
        options,
      );
      if (!imagesComplete) {
        const diagnostic = createDiagnostic('archive.incomplete-study-not-opened', {
          causes: warnings,
        });
        throw new NetworkError(getNodeLabel(archive.node), diagnostic, true);
      }
      openWarnings.push(
        ...warnings.filter(
          (warning) => complete || hasCode(warning, 'archive.series-with-several-patients'),
        ),
      );
      if (!complete) {
        openWarnings.push(
          createDiagnostic('archive.non-images-missing', { missingCount: missing.length }),
        );
      }
      rmSync(path.join(temporaryDirectory, INCOMPLETE_FILE_NAME), { force: true });
      removeOwnOutput(temporaryDirectory);
      await replaceDirectory(temporaryDirectory, directory);
    });
  }
  touchCachedStudy(directory);
  return { directory, warnings: openWarnings };
}
