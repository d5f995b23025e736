// Retrieved studies, one directory each. There is no index: a directory's name identifies the source
// node, and its modification time is when the study was last opened.
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, renameSync, utimesSync } from 'node:fs';
import path from 'node:path';
import type { CacheSize } from '@shared/api/archive';
import type { FoundStudy } from '@shared/archive/archive';
import type { ArchiveNode } from '@shared/archive/archive-node';
import { translateWriteError } from '../bytes/file-errors';
import { createDirectoryDurably } from '../output/durable';
import { isPathWithin } from '../output/file-identity';
import { removeAbandonedFiles, withTemporaryPath } from '../output/temporary-files';
import { restrictAccess } from '../output/permissions';
import { getDataPath } from './data-directory';

interface CachedStudy {
  readonly directory: string;
  readonly bytes: number;
  readonly usedMs: number;
}

const STUDY_DIRECTORY_PATTERN = /^Study (?:[\d-]{10} )?([\da-f]{8})-[\da-f]{16}$/;

const getCacheDirectory = (): string => getDataPath('retrieved');
const computeDigest = (text: string, length: number): string =>
  createHash('sha256').update(text).digest('hex').slice(0, length);
const getNodeDigest = ({ address }: ArchiveNode): string => computeDigest(address, 8);

/** The date is the only unhashed text from the archive. It distinguishes entries in the list of recent files. */
export function getCachedStudyDirectory(
  node: ArchiveNode,
  { studyUid, date = '' }: Pick<FoundStudy, 'studyUid' | 'date'>,
): string {
  const datePart = /^\d{4}-\d\d-\d\d$/.test(date) ? `${date} ` : '';
  return path.join(
    getCacheDirectory(),
    `Study ${datePart}${getNodeDigest(node)}-${computeDigest(studyUid, 16)}`,
  );
}

/** The one of `nodes` from which the study that holds `file` was retrieved. */
export function findSourceNode<Node extends ArchiveNode>(
  file: string,
  nodes: readonly Node[],
): Node | undefined {
  const [name] = path.relative(getCacheDirectory(), file).split(path.sep);
  const [, nodeDigest] = name.match(STUDY_DIRECTORY_PATTERN) ?? [];
  return nodes.find((node) => getNodeDigest(node) === nodeDigest);
}

export const touchCachedStudy = (directory: string): void =>
  utimesSync(directory, new Date(), new Date());

/** Runs `action` with a temporary path that only this user can access, and then removes it. */
export async function withCacheTemporaryPath<T>(
  action: (temporaryPath: string) => Promise<T>,
): Promise<T> {
  try {
    await createDirectoryDurably(getCacheDirectory(), 0o700);
    restrictAccess(getCacheDirectory());
  } catch (error) {
    throw translateWriteError(getCacheDirectory(), error);
  }
  return withTemporaryPath(getCacheDirectory(), action);
}

function listCachedStudies(): CachedStudy[] {
  if (!existsSync(getCacheDirectory())) return [];
  restrictAccess(getCacheDirectory());
  return readdirSync(getCacheDirectory(), { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && STUDY_DIRECTORY_PATTERN.test(entry.name))
    .map(({ name }) => {
      const directory = path.join(getCacheDirectory(), name);
      const sizes = readdirSync(directory).map(
        (file) => lstatSync(path.join(directory, file)).size,
      );
      const bytes = sizes.reduce((sum, size) => sum + size, 0);
      return { directory, bytes, usedMs: lstatSync(directory).mtimeMs };
    });
}

/** Removes the oldest studies until the rest fit, but none that holds a path in `open`. */
export async function trimStudyCache(
  limitBytes: number,
  openPaths: readonly string[],
): Promise<CacheSize> {
  removeAbandonedFiles(getCacheDirectory());
  const studies = listCachedStudies().sort((a, b) => a.usedMs - b.usedMs);
  const size = {
    studies: studies.length,
    bytes: studies.reduce((sum, { bytes }) => sum + bytes, 0),
  };
  for (const { directory, bytes } of studies) {
    if (size.bytes <= limitBytes) break;
    if (openPaths.some((file) => isPathWithin(directory, file))) continue;
    // An atomic rename, so that a crash cannot leave a partly deleted study in the cache.
    await withCacheTemporaryPath(async (temporaryPath) => renameSync(directory, temporaryPath));
    size.studies--;
    size.bytes -= bytes;
  }
  return size;
}
