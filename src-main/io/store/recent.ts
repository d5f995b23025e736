import { existsSync } from 'node:fs';
import { RECENT_FILES_VERSION, type RecentEntry } from '@shared/schemas/user-data';
import { storedRecentFilesSchema } from '../migrations/recent-files';
import { getDataPath } from './data-directory';
import { updateStoredFile, readStoredFile } from './versioned-file';

const MAX_RECENT_FILES = 12;

const filterExisting = (files: RecentEntry[] = []): RecentEntry[] =>
  files
    .filter(({ path }) => existsSync(path))
    .map((file) => ({ ...file, others: file.others?.filter((other) => existsSync(other)) }));

export const readRecentFiles = (): RecentEntry[] =>
  filterExisting(
    readStoredFile(getDataPath('recent.json'), storedRecentFilesSchema).content?.files,
  );

async function updateRecentFiles(change: (files: RecentEntry[]) => RecentEntry[]): Promise<void> {
  await updateStoredFile(getDataPath('recent.json'), storedRecentFilesSchema, (old) => ({
    version: RECENT_FILES_VERSION as typeof RECENT_FILES_VERSION,
    files: change(old?.files ?? []).slice(0, MAX_RECENT_FILES),
  }));
}

export const addRecentFile = (
  path: string,
  series?: string,
  others: string[] = [],
): Promise<void> =>
  updateRecentFiles((files) => [
    {
      path,
      others: others.length > 0 ? others : undefined,
      series,
      openedAt: new Date().toISOString(),
    },
    ...files.filter((file) => file.path !== path),
  ]);

export const clearRecentList = (): Promise<void> => updateRecentFiles(() => []);
